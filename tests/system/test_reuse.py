"""Entries are made, shared, brought up to date and evicted as docs/reuse.md says, and no answer changes."""

import os
import signal
import subprocess
import sys
import threading
import unittest
from contextlib import ExitStack

from tests.runner import wire
from tests.system.test_faults import wait_until
from tools.harness.servers import ROOT, Firn

TOTALS = "SELECT region, count(*), sum(amount), min(amount) FROM sale GROUP BY 1 ORDER BY 1"
QUERY_SESSION = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"


class ReuseTest(unittest.TestCase):
    def start(self, *settings: str) -> None:
        stack = self.enterContext(ExitStack())
        self.server = stack.enter_context(Firn(["firn.chunk_rows=1024", "firn.analytic_cost=0", *settings]))
        self.client = self.connect()
        self.client.run("CREATE TABLE sale (id int PRIMARY KEY, region int, day int, amount numeric(8, 2), note text)")
        self.client.run("INSERT INTO sale SELECT i, i % 5, i % 30, i % 997, 'x' FROM generate_series(1, 8192) i")
        self.client.run("VACUUM FREEZE sale")

    def connect(self) -> wire.Client:
        return self.enterContext(wire.Client(self.server.port).log_in())

    def check(self, sql: str, client: wire.Client | None = None) -> None:
        client = client or self.client
        rows = client.run(sql).rows
        self.assertEqual(rows, client.run(f"SET firn.reuse = off; {sql}; RESET firn.reuse").rows)

    def reused(self, sql: str, client: wire.Client | None = None) -> list[str]:
        lines = (line or "" for (line,) in (client or self.client).run(f"EXPLAIN ANALYZE {sql}").rows)
        found = [line.split("Reused: ")[1] for line in lines if "Reused: " in line]
        self.check(sql, client)
        return found

    def value(self, sql: str) -> int:
        return int(self.client.run(sql).rows[0][0] or 0)

    def test_random_steps(self) -> None:
        command = [sys.executable, "-m", "tests.reuse", "--seed", "1", "--steps", "5000"]
        run = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        self.assertEqual(run.returncode, 0, run.stdout)

    def test_only_what_repeats_is_kept(self) -> None:
        self.start()
        self.check(TOTALS)
        self.assertEqual(self.value("SELECT count(*) FROM firn_cache"), 0)
        self.check(TOTALS)
        self.assertEqual(self.reused(TOTALS), ["result of sale (rows added: 0, subtracted: 0)"])
        for _ in range(3):
            self.client.run("SELECT sum(amount * random()) FROM sale")
            self.client.run("SELECT max(now() + day * interval '1 s') FROM sale")
        self.assertEqual(self.value("SELECT count(*) FROM firn_cache"), 2)

    def test_changes_are_worked_in(self) -> None:
        self.start("firn.reuse_admission=keepall")
        self.check(TOTALS)
        self.client.run("UPDATE sale SET note = 'not read'")
        self.assertEqual(self.reused(TOTALS), ["result of sale (rows added: 0, subtracted: 0)"])
        self.client.run("UPDATE sale SET amount = -1 WHERE id = 7; DELETE FROM sale WHERE id IN (997, 5000)")
        self.client.run("INSERT INTO sale VALUES (0, 9, 0, 1)")
        self.assertEqual(self.reused(TOTALS), ["groups of sale (rows added: 2, subtracted: 3)"])
        self.client.run("VACUUM FREEZE sale")
        self.client.run("INSERT INTO sale VALUES (-1, 9, 0, 1)")
        self.assertEqual(self.reused(TOTALS), ["groups of sale (rows added: 1, subtracted: 0)"])
        self.client.run("DELETE FROM sale WHERE id = 7")
        self.assertEqual(self.reused(TOTALS), ["groups of sale (rows added: 0, subtracted: 1)"])
        self.assertEqual(self.value("SELECT computations FROM firn_cache WHERE kind = 'groups'"), 1)

    def test_an_entry_outlives_a_merge(self) -> None:
        self.start("firn.reuse_admission=keepall", "firn.freeze_after=500ms")
        sums = "SELECT region, sum(amount) FROM sale GROUP BY 1 ORDER BY 1"
        self.check(sums)
        for last in (400, 800):
            self.client.run(f"DELETE FROM sale WHERE id <= {last}")
            self.check(sums)
        wait_until(lambda: self.value("SELECT count(*) FROM firn_chunks WHERE name = 'sale' AND chunk = 0") == 0)
        self.assertEqual(self.reused(sums), ["groups of sale (rows added: 224, subtracted: 224)"])

    def test_snapshots_and_live_reads_share_entries(self) -> None:
        self.start("firn.reuse_admission=keepall")
        old = self.connect()
        old.run(QUERY_SESSION)
        self.check(TOTALS, old)
        self.client.run("DELETE FROM sale WHERE id = 1")
        self.assertEqual(self.reused(TOTALS), ["groups of sale (rows added: 0, subtracted: 1)"])
        self.assertEqual(self.reused(TOTALS, old), ["groups of sale (rows added: 1, subtracted: 0)"])

    def test_subsumption(self) -> None:
        self.start("firn.reuse_admission=keepall")
        self.check("SELECT region, day, sum(amount), max(id) FROM sale WHERE day < 20 GROUP BY 1, 2 ORDER BY 1, 2")
        narrower = "SELECT region, max(id) FROM sale WHERE day <= 10 GROUP BY 1 ORDER BY 1"
        self.assertIn("from a wider entry", self.reused(narrower)[0])
        self.assertEqual(self.reused(narrower.replace("max(id)", "sum(amount)").replace("10", "20")), [])

    def test_one_entry_serves_a_template(self) -> None:
        self.start()
        template = "SELECT region, avg(amount) FROM sale WHERE day IN (0, {}) GROUP BY 1 ORDER BY 1"
        for day in range(1, 4):
            self.check(template.format(day))
        self.assertEqual(self.reused(template.format(9)), ["wide groups of sale (rows added: 0, subtracted: 0)"])

    def test_a_sum_of_choices_keeps_its_decimals(self) -> None:
        self.start()
        template = "SELECT sum(CASE WHEN region = 1 THEN amount ELSE 0 END) FROM sale WHERE day = {}"
        for day in range(1, 4):
            self.check(template.format(day))
        for day, total in ((5, "0"), (6, self.client.run("SELECT sum(amount) FROM sale WHERE day = 6").rows[0][0])):
            self.assertEqual(self.reused(template.format(day)), ["wide groups of sale (rows added: 0, subtracted: 0)"])
            self.assertEqual(self.client.run(template.format(day)).rows[0][0], total)

    def test_parameters_tell_entries_apart(self) -> None:
        self.start("firn.reuse_admission=keepall")
        self.client.run("PREPARE below AS SELECT count(*) FROM sale WHERE id + 0 <= $1")
        for last in (5, 9, 5, 9):
            self.assertEqual(self.value(f"EXECUTE below({last})"), last)
        self.assertEqual(self.value("SELECT sum(hits) FROM firn_cache"), 2)

    def test_an_entry_grants_no_privilege(self) -> None:
        self.start("firn.reuse_admission=keepall")
        self.check(TOTALS)
        self.client.run("CREATE ROLE guest; SET ROLE guest")
        self.assertEqual(self.client.ask(wire.query(TOTALS)).error["C"], "42501")
        self.assertEqual(self.value("SELECT count(*) FROM firn_cache"), 0)

    def test_the_budget_holds(self) -> None:
        for eviction in ("benefit", "lru"):
            self.start("firn.reuse_admission=keepall", "firn.reuse_memory=200kB", f"firn.reuse_eviction={eviction}")
            for groups in range(900, 930):
                self.check(TOTALS)
                self.check(f"SELECT id % {groups}, count(*) FROM sale GROUP BY 1 ORDER BY 1")
            self.assertLessEqual(self.value("SELECT sum(size_bytes) FROM firn_cache"), 200 * 1024)
            self.assertGreater(self.value("SELECT used_bytes FROM firn_cache_memory"), 100 * 1024)
            self.assertGreater(self.value("SELECT max(hits) FROM firn_cache"), 0)

    def test_a_snapshot_may_be_killed_at_any_point(self) -> None:
        self.start("firn.reuse_admission=keepall", "firn.reuse_memory=300kB")
        victim = self.connect()
        batch = ";".join(f"SELECT id % {groups}, sum(amount) FROM sale GROUP BY 1" for groups in range(2, 300))
        for number in range(20):
            victim.run(f"{QUERY_SESSION}; {TOTALS}")
            pid = self.value("SELECT pid FROM firn_snapshots ORDER BY age_ms LIMIT 1")
            killer = threading.Timer(0.002 * number, os.kill, (pid, signal.SIGKILL))
            killer.start()
            while not victim.ask(wire.query(batch)).error:
                pass
            killer.join()
            victim.run("ROLLBACK")
            self.client.run(f"UPDATE sale SET amount = amount + 1 WHERE id = {number + 1}")
            self.check(TOTALS)
        self.assertNotEqual(self.reused(TOTALS), [])
