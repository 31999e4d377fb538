"""Storage adapts by itself, and a database or a query that outgrows its memory goes on giving the same answers."""

import unittest

from tests.system.test_faults import wait_until
from tools.harness.servers import Firn

TOTALS = "SELECT count(*), sum(n), sum(length(note)) FROM t"


def chunks(server: Firn, value: str) -> str:
    return server.sql(f"SELECT {value} FROM firn_chunks WHERE name = 't'")


def fill(server: Firn, rows: int) -> None:
    server.sql("CREATE TABLE t (k int PRIMARY KEY, n bigint, note text)")
    # In statements that are too small to count as a bulk load.
    for first in range(0, rows, 8000):
        server.sql(f"INSERT INTO t SELECT i, i % 7, md5(i::text) FROM generate_series({first}, {first + 7999}) i")


class AdaptationTest(unittest.TestCase):
    def test_cold_columns_freeze_beside_a_hot_one(self) -> None:
        for observer in ("counters", "pages"):
            settings = ["firn.chunk_rows=8192", "firn.freeze_after=750ms", f"firn.access_observer={observer}"]
            with self.subTest(observer), Firn(settings) as server:
                fill(server, 16000)

                def is_partly_frozen(server: Firn = server) -> bool:
                    server.sql("UPDATE t SET n = n WHERE k % 10 = 0")
                    return (
                        chunks(server, "count(*) FILTER (WHERE column_states[3] = 'frozen' AND state <> 'frozen')")
                        != "0"
                    )

                wait_until(is_partly_frozen)
                server.sql("CHECKPOINT")
                server.kill()
                server.start()
                self.assertEqual(server.sql(TOTALS), "16000|47995|512000")

    def test_blocks_past_the_budget_stay_on_disk(self) -> None:
        with Firn(["firn.chunk_rows=8192", "firn.block_memory=1MB"]) as server:
            fill(server, 80000)
            expected = server.sql(TOTALS)
            server.sql("VACUUM FREEZE t")
            wait_until(lambda: chunks(server, "sum(resident_bytes) <= 2^20 AND sum(frozen_bytes) > 2^21") == "t")
            self.assertEqual(server.sql(TOTALS), expected)
            plan = server.sql("EXPLAIN ANALYZE SELECT count(*) FROM t WHERE n > 7")
            self.assertIn("Blocks Skipped: 10 of 10", plan)

    def test_joins_groups_and_sorts_spill(self) -> None:
        numbers = "generate_series(1, 400000)"
        with Firn(["firn.memory_limit=8MB", "firn.spill_limit=1GB"]) as server:
            for query, expected in (
                (f"SELECT count(*) FROM {numbers} a JOIN {numbers} b ON a = b + 1", "399999"),
                (f"SELECT max(n) FROM (SELECT count(*) n FROM {numbers} a GROUP BY a / 2) t", "2"),
                (f"SELECT a FROM {numbers} a ORDER BY -a OFFSET 399999", "1"),
            ):
                self.assertEqual(server.sql(query), expected)
                self.assertIn("Spilled to Disk", server.sql(f"EXPLAIN ANALYZE {query}"))
