"""Standbys under TPC-C: their reads are consistent, and in synchronous mode a failover loses no acknowledged commit.

FIRN_FAILOVER_ROUNDS sets the number of failovers, and FIRN_FAILOVER_SEED repeats a run's choices.
"""

import os
import random
import shutil
import time

from tests.system import SMALL_CHUNKS, SMALL_DATASET
from tests.system.replicas import ReplicaTest, catch_up, under_load, wait_until
from tools.harness import chbench

ROUNDS = int(os.environ.get("FIRN_FAILOVER_ROUNDS", "2"))
SEED = int(os.environ.get("FIRN_FAILOVER_SEED", random.randrange(2**32)))
TOTALS = "SELECT count(*), sum(ol_amount), count(ol_delivery_d), (SELECT sum(s_ytd) FROM stock) FROM order_line"


class FailoverTest(ReplicaTest):
    def test_a_standby_that_joins_under_load_is_consistent_and_keeps_up(self) -> None:
        primary = self.start(SMALL_CHUNKS)
        chbench.call(primary, "load", *SMALL_DATASET)
        link = self.open_wire(primary)
        with under_load(primary):
            standby = self.start(source=link.conninfo)
            for snapshot in "live", "fork":
                chbench.call(standby, "check", f"--set=firn.snapshot={snapshot}")
                link.cut()
            catch_up(primary, standby)
        end_of_load = time.monotonic()
        catch_up(primary, standby)
        self.assertLess(time.monotonic() - end_of_load, 1)
        self.assert_same(primary, standby, TOTALS)

    def test_no_acknowledged_commit_is_lost(self) -> None:
        choices = random.Random(SEED)
        primary = self.start(SMALL_CHUNKS, "synchronous_standby_names=*")
        standby = self.start("synchronous_standby_names=*", source=primary.conninfo)
        chbench.call(primary, "load", "--warehouses=2", "--shrink=100")
        ledger = f"--ledger={primary.directory / 'ledger'}"
        for number in range(ROUNDS):
            try:
                with under_load(primary, ledger, f"--seed={choices.randrange(2**32)}"):
                    if choices.random() < 0.3:
                        choices.choice((primary, standby)).sql("CHECKPOINT")
                    time.sleep(choices.uniform(0, 0.3))
                    primary.kill()
                self.assertEqual(standby.sql("SELECT pg_promote()"), "t")
                shutil.rmtree(primary.data)
                primary, standby = standby, primary
                standby.source = primary.conninfo
                standby.start()
                wait_until(lambda node=primary: node.sql("SELECT sync_state FROM pg_stat_replication") == "sync")
                self.assertIn("Every acknowledged commit is present", chbench.call(primary, "check", ledger))
            except Exception as error:
                error.add_note(f"In round {number} with FIRN_FAILOVER_SEED={SEED}. {primary.log_tail()}")
                raise
