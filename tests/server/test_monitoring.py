"""pg_stat_statements, the log of slow statements, the Prometheus endpoint, and what systemd is told."""

import http.client
import os
import socket
import unittest
from unittest import mock

from tests.runner import wire
from tests.server import ServerTest, only_on_firn
from tools.harness.servers import TIMEOUT_S, Firn, free_port


@only_on_firn
class StatementsTest(ServerTest):
    settings = ["firn.partitions=2", "pg_stat_statements.max=100"]  # noqa: RUF012

    def setUp(self) -> None:
        super().setUp()
        self.client.run("CREATE EXTENSION IF NOT EXISTS pg_stat_statements; CREATE TABLE t (a int, b text)")
        self.client.run("SELECT pg_stat_statements_reset()")

    def entries(self, pattern: str, columns: str = "query, calls, rows") -> list[list[str | None]]:
        return self.client.run(f"SELECT {columns} FROM pg_stat_statements WHERE query ~ '{pattern}' ORDER BY 1").rows

    def test_statements_are_summed_by_template(self) -> None:
        self.client.run("INSERT INTO t VALUES (1, 'a'), (2, 'b');")
        self.client.run("CREATE INDEX ON t (a)")
        self.connect().run("insert  into T values (3.0, $$c$$) /* note */, (1e1, E'\\n')")
        self.client.ask(wire.query("INSERT INTO t VALUES (1, 'a'), ('no number', 'b')"))
        self.assertEqual(self.entries("^INSERT"), [["INSERT INTO t VALUES ($1, $2), ($3, $4)", "2", "4"]])

        for order in 1, 2, 2:
            self.client.run(f"SELECT a, b FROM t ORDER BY {order} LIMIT 3")
        self.assertEqual(
            self.entries("^SELECT a"),
            [
                ["SELECT a, b FROM t ORDER BY 1 LIMIT $1", "1", "3"],
                ["SELECT a, b FROM t ORDER BY 2 LIMIT $1", "2", "6"],
            ],
        )

    def test_times(self) -> None:
        for seconds in 0.02, 0.1:
            self.client.run(f"SELECT pg_sleep({seconds})")
        columns = ", ".join(f"{figure}_exec_time" for figure in ("min", "max", "total", "mean", "stddev"))
        shortest, longest, total, mean, deviation = map(float, self.entries("^SELECT pg_sleep", columns)[0])
        self.assertTrue(shortest >= 20 and longest >= 100)
        for figure, expected in (total, shortest + longest), (mean, total / 2), (deviation, (longest - shortest) / 2):
            self.assertAlmostEqual(figure, expected, places=3)

    def test_passwords_and_the_texts_of_others_stay_hidden(self) -> None:
        self.client.run("SET log_min_duration_statement = 0")
        self.client.run("CREATE ROLE reader PASSWORD 'hunter2' -- was hunter1")
        self.client.run(
            "DO $$ BEGIN ALTER ROLE reader PASSWORD 'hunter3'; END $$; ALTER ROLE reader PASSWORD U&'hunter4'"
        )
        self.assertIn("statement: CREATE ROLE reader PASSWORD $1\n", self.server.log.read_text())
        self.assertNotIn("hunter", self.server.log.read_text())
        self.assertEqual(self.entries("hunter"), [])

        self.client.run("SET ROLE reader")
        self.client.run("SELECT 'mine'")
        visible = "SELECT DISTINCT query, queryid IS NULL FROM pg_stat_statements ORDER BY 1"
        self.assertEqual(self.client.run(visible).rows, [["<insufficient privilege>", "t"], ["SELECT $1", "f"]])
        for statement in "SELECT pg_stat_statements_reset()", "SET pg_stat_statements.track = none":
            self.assert_fails(self.client.ask(wire.query(statement)), "42501")
        self.client.run("RESET ROLE; GRANT pg_read_all_stats TO reader; SET ROLE reader")
        self.assertEqual(self.entries("^<"), [])

    def test_resetting_one_and_turning_it_off(self) -> None:
        self.client.run("SELECT a FROM t; SELECT b FROM t")
        self.entries("^SELECT a", "calls, pg_stat_statements_reset(0, dbid, queryid)")
        self.client.run("SET pg_stat_statements.track = none; SELECT a FROM t; SELECT b FROM t")
        self.assertEqual(self.entries("^SELECT . FROM t"), [["SELECT b FROM t", "1", "0"]])

    def test_the_least_called_make_room(self) -> None:
        self.client.run("SHOW port; SHOW port; SHOW port")
        self.client.run(";".join(f"SET app.name{i} = on" for i in range(300)))
        self.assertEqual(self.entries("^SHOW", "calls"), [["3"]])
        self.assertLessEqual(int(self.value("SELECT count(*) FROM pg_stat_statements")), 100)
        self.assertEqual(self.value("SELECT dealloc > 0 FROM pg_stat_statements_info"), "t")

    def test_only_slow_statements_are_logged(self) -> None:
        self.client.run("SET log_min_duration_statement = '1h'; SELECT 'quick'")
        self.client.run("SET log_min_duration_statement = 20;SELECT 'slow',\npg_sleep(0.02)")
        log = self.server.log.read_text()
        self.assertRegex(log, r"duration: [\d.]+ ms  session: \d+ postgres@\w+  statement: SELECT 'slow',\\x0apg_sleep")
        self.assertNotIn("quick", log)


@only_on_firn
class EndpointTest(unittest.TestCase):
    def setUp(self) -> None:
        self.port = free_port()
        self.server = self.enterContext(Firn([f"firn.metrics_port={self.port}"]))

    def request(self, method: str, path: str) -> tuple[int, str]:
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=TIMEOUT_S)
        self.addCleanup(connection.close)
        connection.request(method, path)
        response = connection.getresponse()
        return response.status, response.read().decode()

    def metrics(self) -> dict[str, float]:
        samples = (line.split() for line in self.request("GET", "/metrics")[1].splitlines() if line[0] != "#")
        return {name.removeprefix("firn_"): float(value) for name, value in samples}

    def test_figures_follow_the_work(self) -> None:
        client = self.enterContext(wire.Client(self.server.port).log_in())
        client.run("CREATE TABLE t (a int PRIMARY KEY)")
        before = self.metrics()
        for statement in [f"INSERT INTO t VALUES ({i})" for i in (1, 2, 3, 3)] + ["BEGIN", "ROLLBACK", "BEGIN"]:
            client.ask(wire.query(statement))
        after = self.metrics()
        growth = {name: after[name] - before[name] for name in after}
        self.assertEqual([growth[f"{name}_total"] for name in ("commits", "writing_commits", "aborts")], [3, 3, 2])
        self.assertEqual(growth["statement_duration_seconds_count"], 6)
        self.assertEqual(growth['statement_duration_seconds_bucket{le="+Inf"}'], 6)
        self.assertEqual(growth["plan_cache_misses_total"], 3)
        self.assertEqual(after['sessions{state="idle_in_transaction"}'], 1)
        for name in "log_durable_bytes_total", 'memory_bytes{use="data"}', "statement_duration_seconds_sum":
            self.assertGreater(growth[name], 0, name)

    def test_hits_of_the_reuse_layer_are_counted_in_snapshots_too(self) -> None:
        client = self.enterContext(wire.Client(self.server.port).log_in())
        client.run("CREATE TABLE t AS SELECT i FROM generate_series(1, 1000) i")
        client.run("SET firn.reuse_admission = keepall; SET firn.analytic_cost = 0; SET firn.snapshot = fork")
        hits = []
        for _ in range(2):
            client.run("SELECT sum(i) FROM t")
            hits.append(self.metrics()["reuse_hits_total"])
        self.assertEqual(hits, [0, 1])
        self.assertGreater(self.metrics()['memory_bytes{use="reuse"}'], 0)

    def test_other_requests(self) -> None:
        silent = self.enterContext(socket.create_connection(("127.0.0.1", self.port), TIMEOUT_S))
        self.assertEqual(self.request("GET", "/")[0], 404)
        self.assertEqual(self.request("DELETE", "/metrics")[0], 405)
        self.assertEqual(self.request("GET", "/metrics?name=x")[0], 200)
        silent.sendall(b"x" * 8192)
        self.assertIn(b" 431 ", silent.recv(100))

    def test_the_service_manager_is_told(self) -> None:
        path = str(self.server.directory / "notify")
        manager = self.enterContext(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        manager.bind(path)
        manager.settimeout(TIMEOUT_S)
        with mock.patch.dict(os.environ, NOTIFY_SOCKET=path), Firn():
            self.assertEqual(manager.recv(100), b"READY=1")
        self.assertEqual(manager.recv(100), b"STOPPING=1")
