"""TPC-C's consistency conditions hold in every snapshot that is taken while transactions run."""

import unittest

from tests.system import SMALL_CHUNKS, SMALL_DATASET
from tools.harness import chbench
from tools.harness.servers import Firn

# The cap keeps the data small, and so the checks frequent.
LOAD = ("--transaction-streams=4", "--depth=4", "--rate=3000", "--warmup=0", "--duration=2")


class ConsistencyTest(unittest.TestCase):
    def setUp(self) -> None:
        self.server = self.enterContext(Firn([SMALL_CHUNKS]))
        chbench.call(self.server, "load", *SMALL_DATASET)

    def assert_consistent_under_load(self, *options: str) -> None:
        report = chbench.run(self.server, *LOAD, "--check-snapshots", "--freshness=0.2", *options)
        self.assertEqual(report["violated_conditions"], 0)
        self.assertGreater(report["checked_snapshots"], 1)
        self.assertGreater(report["transactions"]["new_order"]["count"], 0)
        self.assertGreater(report["queries_per_second"], 0)

    def test_forked_snapshots(self) -> None:
        self.assert_consistent_under_load("--set=firn.snapshot=fork")

    def test_live_snapshots(self) -> None:
        self.assert_consistent_under_load("--set=firn.snapshot=live")

    def test_compiled_transactions_at_repeatable_read(self) -> None:
        self.assert_consistent_under_load("--set=firn.execution=llvm", "--transaction-isolation=repeatable read")

    def test_the_check_notices_a_lost_line(self) -> None:
        self.server.sql("DELETE FROM order_line WHERE ol_w_id = 1 AND ol_d_id = 2 AND ol_o_id = 3 AND ol_number = 4")
        with self.assertRaisesRegex(RuntimeError, "FAILED: condition 6"):
            chbench.call(self.server, "check")
