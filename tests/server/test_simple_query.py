"""The Query message, and what all messages share: framing, errors and notices."""

import struct

from tests.runner import wire
from tests.runner.wire import query
from tests.server import ServerTest, only_on_firn


class SimpleQueryTest(ServerTest):
    def test_each_statement_gets_its_own_answer(self) -> None:
        answer = self.client.run("CREATE TABLE t (a int); INSERT INTO t VALUES (1), (NULL); SELECT a FROM t ORDER BY a")
        self.assertEqual(answer.kinds, "CCTDDCZ")
        self.assertEqual(answer.tags, ["CREATE TABLE", "INSERT 0 2", "SELECT 2"])
        self.assertEqual(answer.rows, [["1"], [None]])

    def test_empty_query(self) -> None:
        for text in ("", " ; ", "-- nothing"):
            self.assertEqual(self.client.run(text).kinds, "IZ")

    def test_row_description(self) -> None:
        [description] = self.client.run("SELECT 'x'::varchar(5) AS v").of_kind("T")
        self.assertEqual(description.body, b"\0\1v\0" + struct.pack("!ihihih", 0, 0, 1043, -1, 9, 0))

    def test_error_undoes_the_whole_query(self) -> None:
        self.client.run("CREATE TABLE t (a int PRIMARY KEY)")
        answer = self.client.ask(query("INSERT INTO t VALUES (1); INSERT INTO t VALUES (1); INSERT INTO t VALUES (2)"))
        self.assert_fails(answer, "23505", "CEZ")
        self.assertEqual(answer.error["n"], "t_pkey")
        self.assertEqual(self.value("SELECT count(*) FROM t"), "0")

    def test_transaction_status(self) -> None:
        statuses = [self.client.ask(query(sql)).status for sql in ("BEGIN", "SELECT nothing", "SELECT 1", "ROLLBACK")]
        self.assertEqual(statuses, ["T", "E", "E", "I"])

    def test_position_counts_characters_of_the_whole_query(self) -> None:
        for text, culprit in [("SELECT 'äö€'; SELECT missing", "missing"), ("SELECT 'äö€' FROM FROM2 )", ")")]:
            self.assertEqual(self.client.ask(query(text)).error["P"], str(text.index(culprit) + 1))

    def test_notices_obey_client_min_messages(self) -> None:
        self.assertEqual(self.client.run("DROP TABLE IF EXISTS missing").kinds, "NCZ")
        self.client.run("SET client_min_messages = warning")
        self.assertEqual(self.client.run("DROP TABLE IF EXISTS missing").kinds, "CZ")
        self.assertEqual(self.client.run("ROLLBACK").messages[0].diagnostic()["C"], "25P01")

    def test_invalid_utf8(self) -> None:
        self.assert_fails(self.client.ask(query(b"SELECT '\xff'")), "22021", "EZ")

    def test_malformed_body_leaves_the_session_usable(self) -> None:
        self.assert_fails(self.client.ask(wire.message("Q", b"SELECT 1")), "08P01", "EZ")
        self.assertEqual(self.value("SELECT 1"), "1")

    def test_message_that_arrives_byte_by_byte(self) -> None:
        for byte in query("SELECT 42"):
            self.client.send(bytes([byte]))
        self.assertEqual(self.client.answer().rows, [["42"]])

    def test_large_message_and_value(self) -> None:
        text = "abcdefg" * 500_000
        self.assertTrue(self.value(f"SELECT '{text}'") == text)

    @only_on_firn
    def test_broken_framing_ends_the_session_before_any_body_arrives(self) -> None:
        for kind, size, state in [
            (b"?", 4, "08P01"),
            (b"Q", 3, "08P01"),
            (b"Q", 2**31 - 1, "54000"),
            (b"S", 2**20, "54000"),
        ]:
            client = self.connect()
            self.assert_fails(client.ask(kind + struct.pack("!i", size)), state, "E")
            self.assert_closed(client)

    def test_requests_before_terminate_are_served(self) -> None:
        client = self.connect()
        self.assertEqual(client.ask(query("CREATE TABLE t (a int)"), wire.message("X")).tags, ["CREATE TABLE"])
        self.assert_closed(client)

    def test_lost_connection_rolls_back(self) -> None:
        self.client.run("CREATE TABLE t (a int PRIMARY KEY)")
        with self.connect() as other:
            other.run("BEGIN; INSERT INTO t VALUES (1)")
        self.assertEqual(self.client.run("INSERT INTO t VALUES (1)").tags, ["INSERT 0 1"])

    def test_slow_reader_holds_up_no_one(self) -> None:
        readers = [self.connect() for _ in range(2)]
        for reader in readers:
            reader.send(query("SELECT i, repeat('x', 1000) FROM generate_series(1, 20000) AS i"))
            reader.answer(until="D")
        self.assertEqual([self.connect().run("SELECT 1").rows for _ in range(2)], [[["1"]]] * 2)
        readers[0].close()
        self.assertEqual([row[0] for row in readers[1].answer().rows], [str(i) for i in range(2, 20001)])
