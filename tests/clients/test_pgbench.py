"""pgbench makes its tables, and its transactions keep the books balanced in each protocol mode."""

from tests.clients import ClientTest

TOTALS = """SELECT count(*), sum(delta) = ALL (SELECT sum(abalance) FROM pgbench_accounts
                                               UNION ALL SELECT sum(tbalance) FROM pgbench_tellers
                                               UNION ALL SELECT sum(bbalance) FROM pgbench_branches)
            FROM pgbench_history"""


class PgbenchTest(ClientTest):
    def test_all_modes(self) -> None:
        self.firn.run("pgbench", "--initialize", "--foreign-keys")
        for mode in "simple", "extended", "prepared":
            report = self.firn.run("pgbench", "--protocol", mode, "--client=3", "--transactions=50", "--no-vacuum")
            self.assertIn("actually processed: 150/150", report)
        self.assertEqual(self.firn.psql(TOTALS, "-At"), "450|t\n")
        for script in "simple-update", "select-only":
            self.assertIn("actually processed: 10/10", self.firn.run("pgbench", "--builtin", script))
