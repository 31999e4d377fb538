"""COPY in and out, in the three formats."""

import struct
import tempfile
from pathlib import Path

from tests.runner import wire
from tests.runner.wire import COPY_DONE, SYNC, query
from tests.server import ServerTest, only_on_firn

BINARY_HEADER = b"PGCOPY\n\xff\r\n\0" + bytes(8)
BINARY_TRAILER = b"\xff\xff"
AWKWARD_TEXTS = [None, "", "\\N", "\\.", 'a "b"', "a,b;c|d", "tab\t", "line\nbreak\r\n", "back\\slash", "\b\f\v", "é€"]


class CopyCase(ServerTest):
    table = "t (a int PRIMARY KEY, b text)"

    def setUp(self) -> None:
        super().setUp()
        self.client.run(f"CREATE TABLE {self.table}")

    def load(self, data: bytes, options: str = "", piece_bytes: int = 1 << 20) -> wire.Answer:
        """Replaces the rows of t."""
        self.client.run("DELETE FROM t")
        pieces = [wire.message("d", data[i : i + piece_bytes]) for i in range(0, len(data), piece_bytes)]
        return self.client.ask(query(f"COPY t FROM STDIN {f'({options})' if options else ''}"), *pieces, COPY_DONE)

    def dump(self, options: str = "FORMAT text") -> bytes:
        answer = self.client.run(f"COPY (SELECT * FROM t ORDER BY 1) TO STDOUT ({options})")
        return b"".join(each.body for each in answer.of_kind("d"))

    def rows(self) -> list[list[str | None]]:
        return self.client.run("SELECT * FROM t ORDER BY 1").rows


class CopyTest(CopyCase):
    def test_text_escapes(self) -> None:
        answer = self.load(b"1\t\\N\n2\t\\\\N\n3\t\\101\\x42\\q\\t\\\n.\n4\t\n\\.\n")
        self.assertEqual((answer.kinds, answer.tags), ("GCZ", ["COPY 4"]))
        self.assertEqual(self.rows(), [["1", None], ["2", "\\N"], ["3", "ABq\t\n."], ["4", ""]])
        self.assertEqual(self.dump(), b"1\t\\N\n2\t\\\\N\n3\tABq\\t\\n.\n4\t\n")

    def test_csv_tells_null_from_empty_text(self) -> None:
        data = b'1,\n2,""\n'
        for options, values in [
            ("", [None, ""]),
            (", FORCE_NULL (b)", [None, None]),
            (", FORCE_NOT_NULL (b)", ["", ""]),
        ]:
            self.load(data, "FORMAT csv" + options)
            self.assertEqual([b for _, b in self.rows()], values)
        self.load(data, "FORMAT csv")
        self.assertEqual(self.dump("FORMAT csv"), data)
        self.assertEqual(self.dump("FORMAT csv, HEADER, FORCE_QUOTE *"), b'a,b\n"1",\n"2",""\n')

    def test_round_trips_however_the_data_is_cut(self) -> None:
        expected = [[str(i), text] for i, text in enumerate(AWKWARD_TEXTS)]
        rows = (
            wire.fields([struct.pack("!i", i), None if b is None else b.encode()]) for i, b in enumerate(AWKWARD_TEXTS)
        )
        binary = BINARY_HEADER + b"".join(rows) + BINARY_TRAILER
        self.load(binary, "FORMAT binary")
        self.assertEqual(self.dump("FORMAT binary"), binary)
        for options in [
            "FORMAT binary",
            "FORMAT text, DELIMITER '|', NULL 'nil'",
            "FORMAT csv, HEADER",
            "FORMAT csv, QUOTE '|', ESCAPE '\\', ENCODING 'WIN1252'",
        ]:
            for piece_bytes in (1, 7, 1000):
                with self.subTest(options=options, piece_bytes=piece_bytes):
                    self.assertEqual(self.load(self.dump(options), options, piece_bytes).error, {})
                    self.assertEqual(self.rows(), expected)

    def test_many_batches(self) -> None:
        data = b"".join(b"%d\tvalue number %d\n" % (i, i) for i in range(30_000))
        self.assertEqual(self.load(data).tags, ["COPY 30000"])
        self.assertTrue(self.dump() == data)

    def test_failure_loads_nothing_and_names_the_place(self) -> None:
        answer = self.load(b"".join(b"%d\tx\n" % i for i in range(20_000)) + b"oops\tx\n" * 50_000, piece_bytes=5000)
        self.assert_fails(answer, "22P02", "GEZ")
        self.assertEqual(answer.error["W"], 'COPY t, line 20001, column a: "oops"')
        self.assertEqual(self.rows(), [])

    def test_bad_data(self) -> None:
        one = struct.pack("!i", 1)
        for state, options, data in [
            ("22P04", "", b"1\n"),
            ("22P04", "", b"1\ta\tb\n"),
            ("22P04", "", b"1\ta\n2\tb\rc\n"),
            ("22P04", "", b"1\ta\\.b\n"),
            ("22021", "", b"1\t\\xff\n"),
            ("22021", "", b"1\ta\0b\n"),
            ("23505", "", b"1\ta\n1\tb\n"),
            ("23502", "", b"\\N\ta\n"),
            ("22P04", "FORMAT csv", b'1,"open\n'),
            ("22P04", "FORMAT csv, HEADER MATCH", b"b,a\n"),
            ("22P04", "FORMAT binary", b"1\tthis is not the binary format\n"),
            ("22P04", "FORMAT binary", BINARY_HEADER + wire.fields([one])),
            ("22P04", "FORMAT binary", BINARY_HEADER + wire.fields([one, b"text"])[:-1]),
            ("22P04", "FORMAT binary", BINARY_HEADER + BINARY_TRAILER + b"more"),
            ("22P03", "FORMAT binary", BINARY_HEADER + wire.fields([one + one, None])),
        ]:
            with self.subTest(data=data):
                self.assert_fails(self.load(data, options), state, "GEZ")

    def test_client_gives_up(self) -> None:
        answer = self.client.ask(query("COPY t FROM STDIN"), wire.message("d", b"1\ta\n"), wire.message("f", b"no\0"))
        self.assert_fails(answer, "57014", "GEZ")
        self.assertEqual(self.rows(), [])

    def test_extended_protocol(self) -> None:
        self.client.send(wire.parse("COPY t FROM STDIN"), wire.bind(), wire.describe("P"), wire.execute(), SYNC)
        self.assertEqual(self.client.answer(until="G").kinds, "12nG")
        self.assertEqual(self.client.ask(wire.message("d", b"1\ta\n"), COPY_DONE, SYNC).tags, ["COPY 1"])
        answer = self.client.ask(wire.parse("COPY t TO STDOUT"), wire.bind(), wire.describe("P"), wire.execute(), SYNC)
        self.assertEqual(answer.kinds, "12nHdcCZ")

    def test_among_other_statements(self) -> None:
        answer = self.client.ask(query("COPY t FROM STDIN; SELECT b FROM t"), wire.message("d", b"1\ta\n"), COPY_DONE)
        self.assertEqual((answer.kinds, answer.rows), ("GCTDCZ", [["a"]]))

    @only_on_firn
    def test_files_on_the_server(self) -> None:
        directory = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.load(b"".join(b"%d\ta,b\n" % i for i in range(10_000)))
        self.assertEqual(self.client.run(f"COPY t TO '{directory}/t.csv' (FORMAT csv)").tags, ["COPY 10000"])
        self.assertIn('9999,"a,b"', (directory / "t.csv").read_text().splitlines())
        answer = self.client.run(f"DELETE FROM t; COPY t FROM '{directory}/t.csv' (FORMAT csv)")
        self.assertEqual(answer.tags, ["DELETE 10000", "COPY 10000"])
        for state, source in [("58P01", f"'{directory}/x'"), ("42809", f"'{directory}'"), ("42602", "'t.csv'")]:
            self.assert_fails(self.client.ask(query(f"COPY t FROM {source}")), state, "EZ")
