"""A process that dies, or a statement that wants too much memory, costs only its own work."""

import os
import signal
import subprocess
import time
import unittest
from pathlib import Path

from tools.harness.servers import POSTGRES_BIN, TIMEOUT_S, Firn

TOTAL = "SELECT sum(n) FROM numbers"


def children_of(pid: int) -> list[int]:
    return [int(child) for task in Path(f"/proc/{pid}/task").glob("*/children") for child in task.read_text().split()]


def is_running(pid: int) -> bool:
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


class FaultTest(unittest.TestCase):
    def setUp(self) -> None:
        self.server = self.enterContext(Firn(["firn.memory_limit=64MB", "firn.analytic_cost=0"]))
        self.server.sql("CREATE TABLE numbers AS SELECT n FROM generate_series(1, 1000) n")
        command = [POSTGRES_BIN / "psql", "-XAtq", "--set=VERBOSITY=sqlstate", "--dbname", self.server.conninfo]
        pipe = subprocess.PIPE
        self.psql = self.enterContext(
            subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT, text=True)
        )

    def ask(self, statement: str) -> str:
        print(f"{statement};", file=self.psql.stdin, flush=True)
        return self.psql.stdout.readline().strip()

    def start_query_session(self) -> int:
        self.assertEqual(self.ask(f"BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; {TOTAL}"), "500500")
        return int(self.server.sql("SELECT pid FROM firn_snapshots"))

    def test_a_killed_snapshot_fails_only_its_session(self) -> None:
        os.kill(self.start_query_session(), signal.SIGKILL)
        self.assertIn("40001", self.ask(TOTAL))
        self.assertEqual(self.ask(f"ROLLBACK; {TOTAL}"), "500500")

    def test_the_vm_goes_on_without_the_compiler(self) -> None:
        (compiler,) = children_of(self.server.process.pid)
        os.kill(compiler, signal.SIGKILL)
        self.assertEqual(self.ask(f"SET firn.execution = llvm; {TOTAL}"), "500500")

    def test_no_child_outlives_the_server(self) -> None:
        snapshot = self.start_query_session()
        children = children_of(self.server.process.pid)
        self.assertIn(snapshot, children)
        self.server.kill()
        deadline = time.monotonic() + TIMEOUT_S
        while any(map(is_running, children)):
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)

    def test_an_endless_result_meets_the_memory_limit(self) -> None:
        self.assertIn("53200", self.ask("WITH RECURSIVE t (n) AS (SELECT 1 UNION ALL SELECT n FROM t) SELECT n FROM t"))
        self.assertEqual(self.ask(TOTAL), "500500")
