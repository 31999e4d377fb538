"""Rows leave while their query runs, and the query waits for a client that does not read."""

import unittest

from tests.runner import wire
from tests.server import only_on_firn
from tools.harness.servers import Firn

ENDLESS = "SELECT a.n, b.n, c.n, repeat('x', 500) FROM numbers a, numbers b, numbers c"
PLACES = {
    "no table": ("", "SELECT n, repeat('x', 500) FROM generate_series(1, 9000000000000000000) n"),
    "live": ("", ENDLESS),
    "query session": ("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY", ENDLESS),
    "copy": ("", f"COPY ({ENDLESS}) TO STDOUT (FORMAT binary)"),
}
ROWS_OF_MANY_PAUSES = 40_000


@only_on_firn
class StreamingTest(unittest.TestCase):
    def setUp(self) -> None:
        self.server = self.enterContext(Firn(["firn.partitions=2", "temp_file_limit=100MB"]))
        self.other = self.connect()
        self.other.run("CREATE TABLE numbers AS SELECT n FROM generate_series(1, 10000) n")

    def connect(self) -> wire.Client:
        return self.enterContext(wire.Client(self.server.port).log_in())

    def start_reading(self, setup: str, query: str) -> wire.Client:
        reader = self.connect()
        reader.run(setup)
        reader.send(wire.query(query))
        self.assertIn(reader.answer(until="DdE").kinds[-1], "Dd")
        return reader

    def test_endless_result_flows_until_it_is_cancelled(self) -> None:
        for place, (setup, query) in PLACES.items():
            with self.subTest(place):
                reader = self.start_reading(setup, query)
                self.assertLessEqual({reader.receive().kind for _ in range(ROWS_OF_MANY_PAUSES)}, {"D", "d"})
                reader.cancel()
                self.assertEqual(reader.answer().error["C"], "57014")
                self.assertEqual(reader.run("ROLLBACK; SELECT count(*) FROM numbers").rows, [["10000"]])

    def test_paused_queries_hold_nobody_up(self) -> None:
        for setup, query in PLACES.values():
            self.start_reading(setup, query)
        self.assertEqual(self.other.run("UPDATE numbers SET n = -n").tags, ["UPDATE 10000"])
        forked = self.other.run("SET firn.snapshot = fork; SET firn.analytic_cost = 0; SELECT min(n) FROM numbers")
        self.assertEqual(forked.rows, [["-10000"]])
        self.assertEqual(self.other.run("CHECKPOINT").tags, ["CHECKPOINT"])

    def test_paused_query_keeps_its_snapshot(self) -> None:
        reader = self.start_reading("", "SELECT a.n, repeat('x', 500) FROM numbers a, generate_series(1, 6)")
        self.other.run("UPDATE numbers SET n = -n")
        self.other.run("VACUUM FREEZE numbers")
        rest = reader.answer()
        self.assertEqual((min(int(row[0]) for row in rest.rows) > 0, rest.tags), (True, ["SELECT 60000"]))

    def test_paused_query_ends_with_its_connection(self) -> None:
        for setup, query in PLACES.values():
            self.start_reading(setup or "BEGIN; LOCK numbers IN SHARE MODE", query).close()
        self.assertEqual(self.other.run("DROP TABLE numbers").tags, ["DROP TABLE"])

    def test_errors_follow_the_rows_before_them(self) -> None:
        reader = self.connect()
        reader.run("SET client_encoding = LATIN1; SET firn.analytic_cost = 0")
        for state, column in {
            "22012": "1 / (20000 - n)",
            "22P05": "chr(CASE n WHEN 20000 THEN 8364 ELSE 65 END)",
        }.items():
            with self.subTest(state):
                answer = reader.ask(
                    wire.query(f"SELECT {column}, repeat('x', 500) FROM generate_series(1, 10000000) n")
                )
                self.assertEqual((answer.error["C"], answer.kinds[:2], answer.kinds[-3:]), (state, "TD", "DEZ"))
                self.assertEqual(reader.run("SELECT 1").rows, [["1"]])
