"""What the protocol adds to cursors, and COPY to triggers."""

import struct

from tests.runner import wire
from tests.runner.wire import SYNC, bind, describe, execute, parse
from tests.server import ServerTest


class CursorTest(ServerTest):
    def setUp(self) -> None:
        super().setUp()
        self.client.run("BEGIN")
        self.ask = self.client.ask

    def test_binary_cursor_in_a_simple_query(self) -> None:
        answer = self.ask(wire.query("DECLARE c BINARY CURSOR FOR SELECT 7; FETCH c; SELECT 8"))
        self.assertEqual([row.row() for row in answer.of_kind("D")], [[struct.pack("!i", 7)], [b"8"]])

    def test_cursor_with_a_parameter_is_a_portal(self) -> None:
        declare = parse("DECLARE c CURSOR FOR SELECT generate_series(1, $1::int)")
        self.assertEqual(self.ask(declare, bind([b"3"]), execute(), describe("P", "c"), SYNC).kinds, "12CTZ")
        answer = self.ask(parse("FETCH c"), bind(), describe("P"), execute(), execute("c"), SYNC)
        self.assertEqual((answer.kinds, answer.rows), ("12TDCDDCZ", [["1"], ["2"], ["3"]]))

    def test_prepared_fetch_follows_its_cursor(self) -> None:
        self.client.run("DECLARE c CURSOR FOR SELECT 1")
        self.ask(parse("FETCH c", "next"), SYNC)
        self.client.run("CLOSE c; DECLARE c CURSOR FOR SELECT 'a', 'b'")
        self.assertEqual(self.ask(bind([], "next"), execute(), SYNC).rows, [["a", "b"]])

    def test_copy_of_many_batches_is_one_statement_to_triggers(self) -> None:
        self.client.run("""
            CREATE TABLE t (a int); CREATE TABLE log (n bigint);
            CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS
              'BEGIN INSERT INTO log SELECT count(*) FROM t; RETURN NULL; END';
            CREATE TRIGGER b BEFORE INSERT ON t EXECUTE FUNCTION note();
            CREATE TRIGGER a AFTER INSERT ON t EXECUTE FUNCTION note()""")
        self.ask(wire.query("COPY t FROM STDIN"), wire.message("d", b"1\n" * 20_000), wire.message("c"))
        self.assertEqual(self.client.run("SELECT n FROM log ORDER BY n").rows, [["0"], ["20000"]])
