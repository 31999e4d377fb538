"""The 22 queries give exactly PostgreSQL's answers, however firn stores and runs them."""

import unittest

from tests.system import SMALL_CHUNKS, SMALL_DATASET
from tools.harness import chbench
from tools.harness.servers import Firn, Postgres, Server


def make_changes(server: Server) -> None:
    """Inserts, updates and deletes through the transactions, with fixed inputs so that every server ends up alike."""
    for call in (
        "tpcc_new_order(1, 4, 7, '2024-01-01', '{1, 20, 300}', '{1, 2, 1}', '{5, 10, 1}')",
        "tpcc_payment(1, 3, 2, 5, NULL, 'BARBARBAR', 4321.09, '2024-01-02')",
        "tpcc_delivery(1, 9, '2024-01-03')",
        "tpcc_delivery(2, 1, '2024-01-04')",
    ):
        server.sql(f"SELECT * FROM {call}")


class AnswersTest(unittest.TestCase):
    expected: chbench.Answers
    expected_after_changes: chbench.Answers

    @classmethod
    def setUpClass(cls) -> None:
        with Postgres(["fsync=off", "jit=off"]) as server:
            chbench.call(server, "load", *SMALL_DATASET)
            cls.expected, _ = chbench.query(server)
            make_changes(server)
            cls.expected_after_changes, _ = chbench.query(server)

    def assert_answers(self, server: Server, expected: chbench.Answers) -> None:
        for settings in chbench.QUERY_MODES:
            with self.subTest(settings=settings):
                answers, _ = chbench.query(server, settings)
                self.assertEqual(chbench.differences(expected, answers), [])

    def test_every_query_selects_rows(self) -> None:
        for number, (_header, *rows) in self.expected.items():
            with self.subTest(query=number):
                self.assertNotIn(rows, ([], ["NULL"]))

    def test_hot_chunks(self) -> None:
        with Firn([SMALL_CHUNKS, chbench.STAY_HOT]) as server:
            chbench.call(server, "load", "--no-freeze", *SMALL_DATASET)
            self.assert_answers(server, self.expected)

    def test_frozen_blocks_before_and_after_transactions(self) -> None:
        with Firn([SMALL_CHUNKS]) as server:
            chbench.call(server, "load", *SMALL_DATASET)
            self.assert_answers(server, self.expected)
            make_changes(server)
            self.assert_answers(server, self.expected_after_changes)
