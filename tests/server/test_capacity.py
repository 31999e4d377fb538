"""Huge results, slow readers and many connections."""

import os
import re
import resource
import unittest
from pathlib import Path

from tests.runner import wire
from tests.server import only_on_firn
from tools.harness.servers import Firn

ROWS = 40_000
LARGE = "SELECT n, repeat('x', 5000) FROM numbers"  # 200 MB.
PLACES = ["SET firn.analytic_cost = 1000000000000", "SET firn.snapshot = live", "SET firn.snapshot = fork"]

measures_memory = unittest.skipIf(os.environ.get("FIRN_SANITIZERS"), "a sanitizer's own memory would be counted")


@only_on_firn
class CapacityTest(unittest.TestCase):
    def start(self, *settings: str) -> wire.Client:
        self.server = self.enterContext(Firn(["firn.partitions=2", *settings]))
        return self.connect()

    def start_with_numbers(self, *settings: str) -> wire.Client:
        client = self.start("firn.memory_limit=64MB", "firn.analytic_cost=0", "firn.chunk_rows=4096", *settings)
        client.run(f"CREATE TABLE numbers AS SELECT n FROM generate_series(1, {ROWS}) n")
        return client

    def connect(self) -> wire.Client:
        return self.enterContext(wire.Client(self.server.port).log_in())

    def memory_mb(self, measure: str) -> float:
        status = Path(f"/proc/{self.server.process.pid}/status").read_text()
        return int(re.findall(rf"{measure}:\s*(\d+) kB", status)[0]) / 1024

    @measures_memory
    def test_slow_reader_takes_no_memory_and_holds_nobody_up(self) -> None:
        other = self.start_with_numbers()
        before_mb = self.memory_mb("VmHWM")
        for place in PLACES:
            with self.subTest(place), self.connect() as reader:
                reader.run(place)
                reader.send(wire.query(LARGE))
                first = reader.answer(until="DE").of_kind("D")
                self.assertEqual(other.run("UPDATE numbers SET n = n WHERE n = 1").tags, ["UPDATE 1"])
                rest = reader.answer()
                numbers = [int(row.row()[0]) for row in first + rest.of_kind("D")]
                self.assertEqual((sorted(numbers), rest.tags), (list(range(1, ROWS + 1)), [f"SELECT {ROWS}"]))
                self.assertLess(self.memory_mb("VmHWM") - before_mb, 80)

    def test_order_row_limits_and_copy_reach_across_the_file(self) -> None:
        client = self.start_with_numbers()
        ordered = "SELECT n, repeat('x', 200) FROM (SELECT n FROM numbers ORDER BY n DESC) sorted"
        expected = [str(n) for n in range(ROWS, 0, -1)]
        for place in PLACES:
            client.run(f"RESET ALL; {place}")
            pages = client.ask(wire.parse(ordered), wire.bind(), *[wire.execute(limit=15_000)] * 3, wire.SYNC)
            self.assertEqual(([row[0] for row in pages.rows], pages.tags), (expected, ["SELECT 10000"]))
            copied = client.run(f"COPY ({ordered}) TO STDOUT").of_kind("d")
            self.assertEqual([line.body.split()[0].decode() for line in copied], expected)

    @measures_memory
    def test_result_past_the_limit(self) -> None:
        client = self.start_with_numbers("temp_file_limit=10MB")
        for place in PLACES:
            client.run(f"RESET ALL; {place}")
            first_page = client.ask(wire.parse(LARGE), wire.bind(), wire.execute(limit=10), wire.SYNC)
            self.assertEqual(first_page.error["C"], "53400")
            self.assertEqual(client.run("SELECT count(*) FROM numbers").rows, [[str(ROWS)]])

    @measures_memory
    def test_idle_connections_are_cheap(self) -> None:
        resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
        self.start().run("CREATE TABLE t (a int PRIMARY KEY)")
        before_mb = self.memory_mb("VmRSS")
        for number in range(2000):
            self.connect().run(f"SET synchronous_commit = off; INSERT INTO t VALUES ({number}) RETURNING a")
        self.assertLess(self.memory_mb("VmRSS") - before_mb, 150)

    def test_busy_connections_are_all_served(self) -> None:
        first = self.start()
        first.run("CREATE TABLE t AS SELECT n AS k, 0 AS total FROM generate_series(0, 49) n")
        clients = [self.connect() for _ in range(500)]
        for _ in range(4):
            for number, client in enumerate(clients):
                update = f"UPDATE t SET total = total + 1 WHERE k = {number % 50}"
                client.send(wire.query("BEGIN"), wire.query(update), wire.query("COMMIT"))
            for client in clients:
                self.assertEqual([client.answer().tags for _ in range(3)], [["BEGIN"], ["UPDATE 1"], ["COMMIT"]])
        self.assertEqual(first.run("SELECT min(total), max(total) FROM t").rows, [["40", "40"]])
