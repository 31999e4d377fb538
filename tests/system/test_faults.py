"""A process that dies, or a statement that wants too much memory, costs only its own work."""

import os
import signal
import subprocess
import time
import unittest
from collections.abc import Callable
from pathlib import Path

from tests.runner.wire import Client, ServerError, query
from tools.harness.servers import POSTGRES_BIN, TIMEOUT_S, Firn

SETTINGS = ["firn.memory_limit=64MB", "firn.analytic_cost=0", "firn.auto_freeze=off"]
TOTAL = "SELECT sum(n) FROM numbers"


def children_of(pid: int) -> list[int]:
    return [int(child) for task in Path(f"/proc/{pid}/task").glob("*/children") for child in task.read_text().split()]


def is_running(pid: int) -> bool:
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def wait_until(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + TIMEOUT_S
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)


class FaultTest(unittest.TestCase):
    def setUp(self) -> None:
        self.server = self.enterContext(Firn(SETTINGS))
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

    def test_a_killed_compiler_is_replaced(self) -> None:
        (keeper,) = children_of(self.server.process.pid)
        (compiler,) = children_of(keeper)
        os.kill(compiler, signal.SIGKILL)
        # In this mode a statement waits for its machine code.
        self.assertEqual(self.ask(f"SET firn.execution = llvm; {TOTAL}"), "500500")
        wait_until(lambda: children_of(keeper) not in ([], [compiler]))

    def test_the_vm_goes_on_without_any_compiler(self) -> None:
        (keeper,) = children_of(self.server.process.pid)
        os.kill(keeper, signal.SIGKILL)
        self.assertEqual(self.ask(f"SET firn.execution = llvm; {TOTAL}"), "500500")

    def test_no_child_outlives_the_server(self) -> None:
        snapshot = self.start_query_session()
        children = children_of(self.server.process.pid)
        children += [grandchild for child in children for grandchild in children_of(child)]
        self.assertIn(snapshot, children)
        self.server.kill()
        wait_until(lambda: not any(map(is_running, children)))

    def test_an_endless_sort_meets_the_memory_limit(self) -> None:
        endless = "WITH RECURSIVE t (n) AS (SELECT 1 UNION ALL SELECT n FROM t) SELECT n FROM t ORDER BY n"
        self.assertIn("53200", self.ask(endless))
        self.assertEqual(self.ask(TOTAL), "500500")

    def test_old_versions_meet_the_memory_limit(self) -> None:
        self.assertEqual(self.ask(f"BEGIN ISOLATION LEVEL REPEATABLE READ; {TOTAL}"), "500500")
        with Client(self.server.port).log_in() as writer:
            with self.assertRaises(ServerError) as caught:
                for _ in range(5000):
                    writer.run("UPDATE numbers SET n = n + 1")
            self.assertEqual(caught.exception.state, "53200")
            self.assertEqual(self.ask(f"{TOTAL}; COMMIT"), "500500")
            wait_until(lambda: not writer.ask(query("UPDATE numbers SET n = 1")).error)
        self.assertEqual(self.ask(TOTAL), "1000")

    def test_a_transaction_s_undo_meets_the_memory_limit(self) -> None:
        self.assertIn("53200", self.ask("DO 'BEGIN LOOP UPDATE numbers SET n = n + 1; END LOOP; END'"))
        self.assertEqual(self.ask(TOTAL), "500500")

    def test_a_snapshot_that_outgrows_the_memory_limit_gives_way_to_writers(self) -> None:
        fill = "INSERT INTO wide SELECT repeat('x', 10000) FROM generate_series(1, 400)"
        self.server.sql("CREATE TABLE wide (t text)")
        for _ in range(10):
            self.server.sql(fill)
        snapshot = self.start_query_session()
        self.server.sql("TRUNCATE wide")
        for _ in range(10):
            self.server.sql(fill)
        wait_until(lambda: not is_running(snapshot))
        self.assertIn("53200", self.ask(TOTAL))
