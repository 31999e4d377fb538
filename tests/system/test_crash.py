"""After kill -9 under load and a restart, the data is consistent and holds every acknowledged commit.

FIRN_CRASH_ROUNDS sets the number of crashes, and FIRN_CRASH_SEED repeats a run's choices.
"""

import os
import random
import subprocess
import time
import unittest

from tests.system import SMALL_CHUNKS, SMALL_DATASET
from tools.harness import chbench
from tools.harness.servers import TIMEOUT_S, Firn

ROUNDS = int(os.environ.get("FIRN_CRASH_ROUNDS", "3"))
SEED = int(os.environ.get("FIRN_CRASH_SEED", random.randrange(2**32)))
# Checks take longer as the data grows.
ROUNDS_FOR_EACH_LOAD = 10


class CrashTest(unittest.TestCase):
    def setUp(self) -> None:
        self.server = self.enterContext(Firn([SMALL_CHUNKS]))
        self.ledger_path = self.server.directory / "ledger"
        self.ledger = f"--ledger={self.ledger_path}"
        chbench.call(self.server, "load", *SMALL_DATASET)

    def orders_taken(self) -> int:
        return int(self.server.sql("SELECT sum(d_next_o_id) FROM district"))

    def crash_under_load(self, choices: random.Random, checkpoint: bool) -> None:
        options = ["--quiet", "--rate=10000", f"--duration={TIMEOUT_S}", f"--seed={choices.randrange(2**32)}"]
        orders_before = self.orders_taken()
        command = chbench.command_line(self.server, "run", self.ledger, *options)
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as driver:
            try:
                while driver.poll() is None and self.orders_taken() < orders_before + 100:
                    time.sleep(0.05)
                if checkpoint:
                    self.server.sql("CHECKPOINT")
                time.sleep(choices.uniform(0, 0.5))
                ended_early = driver.poll() is not None
            finally:
                self.server.kill()
            output, _ = driver.communicate()
        self.assertFalse(ended_early, output)
        self.assertEqual(driver.returncode, 2, output)

    def test_acknowledged_commits_survive(self) -> None:
        choices = random.Random(SEED)
        for crash in range(ROUNDS):
            try:
                if crash > 0 and crash % ROUNDS_FOR_EACH_LOAD == 0:
                    self.ledger_path.unlink()
                    chbench.call(self.server, "load", *SMALL_DATASET)
                self.crash_under_load(choices, checkpoint=crash % 2 == 1)
                self.server.start()
                self.assertIn("Every acknowledged commit is present", chbench.call(self.server, "check", self.ledger))
            except Exception as error:
                error.add_note(f"In round {crash} with FIRN_CRASH_SEED={SEED}. {self.server.log_tail()}")
                raise

    def test_the_ledger_notices_lost_commits(self) -> None:
        chbench.run(self.server, self.ledger, "--warmup=0", "--duration=0.5", "--query-streams=0", "--no-check")
        chbench.call(self.server, "load", *SMALL_DATASET)
        with self.assertRaisesRegex(RuntimeError, "was acknowledged"):
            chbench.call(self.server, "check", self.ledger)
