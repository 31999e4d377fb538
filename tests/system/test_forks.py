"""Forks under full load never hang, and each child sees a consistent state. FIRN_FORKS sets their number."""

import os
import signal
import subprocess
import unittest
from concurrent.futures import ThreadPoolExecutor

from tests.runner.wire import Client
from tests.system import SMALL_DATASET
from tools.harness import chbench
from tools.harness.servers import Firn

FORKS = int(os.environ.get("FIRN_FORKS", "40"))
CLIENTS = 2
# One of TPC-C's consistency conditions.
IMBALANCE = "SELECT (SELECT sum(w_ytd) FROM warehouse) - (SELECT sum(d_ytd) FROM district)"


def fork_until_done(port: int, children: set[str]) -> None:
    with Client(port).log_in() as client:
        client.run("SET firn.analytic_cost = 0")
        for _ in range(2 * FORKS):
            client.run("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
            assert float(client.run(IMBALANCE).rows[0][0]) == 0
            children.update(pid for (pid,) in client.run("SELECT pid FROM firn_snapshots").rows)
            client.run("COMMIT")
            if len(children) >= FORKS:
                return
    raise AssertionError("most queries fell back on a live read")


class ForkTest(unittest.TestCase):
    def test_forks_beside_transactions_and_checkpoints(self) -> None:
        with Firn(["max_wal_size=256MB"]) as server:
            chbench.call(server, "load", *SMALL_DATASET)
            options = ["--quiet", "--query-streams=0", "--warmup=0", "--duration=86400"]
            command = chbench.command_line(server, "run", *options)
            with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as driver:
                try:
                    with ThreadPoolExecutor(CLIENTS) as pool:
                        list(pool.map(fork_until_done, [server.port] * CLIENTS, [set()] * CLIENTS))
                    self.assertIsNone(driver.poll())
                finally:
                    driver.send_signal(signal.SIGINT)
                output, _ = driver.communicate()
            self.assertEqual(driver.returncode, 0, output)
