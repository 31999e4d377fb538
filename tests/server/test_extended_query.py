"""Parse, Bind, Execute and their pipelines."""

import struct

from tests.runner import wire
from tests.runner.wire import FLUSH, SYNC, bind, close, describe, execute, parse
from tests.server import ServerTest

INT8, INT4, TEXT = 20, 23, 25


def int4(number: int) -> bytes:
    return struct.pack("!i", number)


class ExtendedQueryTest(ServerTest):
    def setUp(self) -> None:
        super().setUp()
        self.client.run("CREATE TABLE t (a int PRIMARY KEY, b text); INSERT INTO t VALUES (1, 'x'), (2, 'y'), (3, 'z')")
        self.ask = self.client.ask
        self.ask(parse("SELECT a FROM t ORDER BY a", "all"), parse("INSERT INTO t VALUES ($1)", "add"), SYNC)

    def test_unnamed_statement(self) -> None:
        answer = self.ask(
            parse("SELECT b, $2::int FROM t WHERE a = $1"), bind([b"2", None]), describe("P"), execute(), SYNC
        )
        self.assertEqual((answer.kinds, answer.rows), ("12TDCZ", [["y", None]]))

    def test_empty_statement(self) -> None:
        self.assertEqual(self.ask(parse(""), describe("S"), bind(), describe("P"), execute(), SYNC).kinds, "1tn2nIZ")

    def test_describe_lists_inferred_parameters(self) -> None:
        for declared, expected in [([], [INT4, TEXT]), ([0], [INT4, TEXT]), ([INT8, 0], [INT8, TEXT])]:
            answer = self.ask(parse("SELECT a FROM t WHERE a = $1 AND b = $2", types=declared), describe("S"), SYNC)
            self.assertEqual(answer.kinds, "1tTZ")
            self.assertEqual(answer.messages[1].body, wire.counted("I", expected))

    def test_one_format_code_applies_to_all(self) -> None:
        binary = bind([int4(5), int4(-6)], formats=[1], result_formats=[1])
        answer = self.ask(parse("SELECT $1::int, $2::int"), binary, execute(), SYNC)
        self.assertEqual(answer.of_kind("D")[0].row(), [int4(5), int4(-6)])

    def test_formats_may_be_mixed(self) -> None:
        mixed = bind([b"5", int4(6)], formats=[0, 1], result_formats=[1, 0])
        answer = self.ask(parse("SELECT $1::int, $2::int"), mixed, execute(), SYNC)
        self.assertEqual(answer.of_kind("D")[0].row(), [int4(5), b"6"])

    def test_bad_requests(self) -> None:
        for state, messages in [
            ("08P01", [bind([], "add")]),
            ("08P01", [bind([b"9"], "add", formats=[0, 0])]),
            ("08P01", [bind([], "all", result_formats=[0, 0])]),
            ("08P01", [wire.message("B", b"\0add\0\0\0\0\1\0\0\0\x09x")]),
            ("08P01", [describe("X")]),
            ("22023", [bind([b"9"], "add", formats=[2])]),
            ("22P02", [bind([b"nine"], "add")]),
            ("22P03", [bind([b"12345"], "add", formats=[1])]),
            ("22021", [bind([b"\xff"], "add")]),
            ("26000", [bind([], "missing")]),
            ("34000", [execute("missing")]),
            ("42P05", [parse("SELECT 1", "all")]),
            ("42P03", [bind([], "all", "p"), bind([], "all", "p")]),
            ("42601", [parse("SELECT 1; SELECT 2")]),
            ("55000", [bind([b"9"], "add"), execute(), execute()]),
        ]:
            with self.subTest(messages=messages):
                self.assert_fails(self.ask(*messages, SYNC), state)
        self.assertEqual(self.value("SELECT count(*) FROM t"), "3")

    def test_row_limit_suspends_the_portal(self) -> None:
        answer = self.ask(bind([], "all"), execute(limit=2), execute(limit=2), execute(), SYNC)
        self.assertEqual((answer.kinds, answer.tags), ("2DDsDCCZ", ["SELECT 1", "SELECT 0"]))
        self.assertEqual(self.ask(bind([], "all"), execute(limit=3), execute(), SYNC).kinds, "2DDDsCZ")

    def test_portals_are_suspended_side_by_side_until_their_transaction_ends(self) -> None:
        self.client.run("BEGIN")
        self.ask(bind([], "all", "p"), execute("p", 1), bind([], "all", "q"), execute("q", 2), SYNC)
        self.assertEqual(self.ask(execute("p", 1), execute("q", 1), execute("p", 1), SYNC).rows, [["2"], ["3"], ["3"]])
        self.client.run("COMMIT")
        self.assert_fails(self.ask(execute("p"), SYNC), "34000")

    def test_sync_closes_portals_outside_a_block(self) -> None:
        self.ask(bind([], "all", "p"), SYNC)
        self.assert_fails(self.ask(execute("p"), SYNC), "34000")

    def test_close(self) -> None:
        self.assertEqual(self.ask(close("S", "missing"), close("P", "missing"), SYNC).kinds, "33Z")
        self.assert_fails(self.ask(bind([], "all", "p"), close("P", "p"), execute("p"), SYNC), "34000", "23EZ")
        self.assert_fails(self.ask(close("S", "all"), bind([], "all"), SYNC), "26000", "3EZ")

    def test_flush_sends_without_committing(self) -> None:
        self.client.send(bind([b"4"], "add"), execute(), FLUSH)
        self.assertEqual(self.client.answer(until="C").kinds, "2C")
        other = self.connect()
        self.assertEqual(other.run("SELECT count(*) FROM t").rows, [["3"]])
        self.ask(SYNC)
        self.assertEqual(other.run("SELECT count(*) FROM t").rows, [["4"]])

    def test_error_undoes_the_batch_and_skips_its_rest(self) -> None:
        batch = [part for key in (b"4", b"1", b"5") for part in (bind([key], "add"), execute())]
        self.assert_fails(
            self.ask(*batch, wire.query("SELECT 1"), SYNC, bind([b"6"], "add"), execute(), SYNC), "23505", "2C2EZ"
        )
        self.assertEqual(self.client.answer().kinds, "2CZ")
        self.assertEqual(self.client.run("SELECT a FROM t WHERE a > 3").rows, [["6"]])

    def test_error_in_bind_fails_the_block(self) -> None:
        self.client.run("BEGIN")
        self.assertEqual(self.ask(bind([b"nine"], "add"), SYNC).status, "E")
        self.assert_fails(self.ask(bind([], "all"), execute(), SYNC), "25P02", "EZ")
        self.assertEqual(self.ask(parse("COMMIT"), bind(), execute(), SYNC).tags, ["ROLLBACK"])

    def test_changed_result_shape_is_refused_at_bind(self) -> None:
        self.ask(parse("SELECT * FROM t", "star"), SYNC)
        self.client.run("DROP TABLE t; CREATE TABLE t (a int, b text, c int)")
        self.assert_fails(self.ask(bind([], "star"), execute(), SYNC), "0A000", "EZ")
        self.assertEqual(self.ask(bind([], "all"), execute(), SYNC).tags, ["SELECT 0"])

    def test_long_pipeline_is_answered_in_order(self) -> None:
        self.client.run("CREATE TABLE spread (w int, k int, PRIMARY KEY (w, k))")
        self.ask(parse("INSERT INTO spread VALUES ($1, $2) RETURNING k", "put"), SYNC)
        keys = range(1500)
        # Runs of one partition key make the connection move between threads while replies are outstanding.
        self.client.send(*(bind([b"%d" % (k // 300), b"%d" % k], "put") + execute() + SYNC for k in keys))
        self.assertEqual([self.client.answer().rows for _ in keys], [[[str(k)]] for k in keys])
