"""A standby has what its primary has, refuses writes, and finds its way back after every kind of break."""

import os
import random
import signal
import subprocess
import time
from pathlib import Path

from tests.runner import wire
from tests.system.replicas import Node, ReplicaTest, catch_up, firn, value, wait_until
from tools.harness.servers import POSTGRES_BIN

ROWS = "SELECT * FROM t ORDER BY 1"
CHANGES = int(os.environ.get("FIRN_STANDBY_CHANGES", "400"))
SEED = int(os.environ.get("FIRN_STANDBY_SEED", random.randrange(2**32)))


class StandbyTest(ReplicaTest):
    def start_primary(self, *settings: str) -> Node:
        self.primary = self.start("firn.partitions=2", "firn.chunk_rows=64", *settings)
        self.primary.sql("CREATE TABLE t (k int PRIMARY KEY, v text)")
        self.primary.sql("INSERT INTO t SELECT i, repeat('x', i % 40) FROM generate_series(1, 256) i")
        return self.primary

    def start_pair(self, *standby_settings: str) -> tuple[Node, Node]:
        primary = self.start_primary()
        return primary, self.start(*standby_settings, source=primary.conninfo)

    def assert_follows(self, standby: Node) -> None:
        self.primary.sql("INSERT INTO t SELECT max(k) + 1, 'newest' FROM t")
        catch_up(self.primary, standby)
        self.assert_same(self.primary, standby, ROWS)


class FollowingTest(StandbyTest):
    def test_definitions_roles_and_databases_arrive(self) -> None:
        primary, standby = self.start_pair()
        for statement in (
            "CREATE TABLE u (id serial, w int, note text, PRIMARY KEY (w, id))",
            "INSERT INTO u (w, note) SELECT i % 5, 'note ' || i FROM generate_series(1, 300) i",
            "CREATE INDEX ON u (note); UPDATE u SET note = note || '!' WHERE w = 2",
            "ALTER TABLE t ADD COLUMN n numeric DEFAULT 1.5; ALTER TABLE t ALTER k TYPE bigint",
            "CREATE VIEW both_counts AS SELECT (SELECT count(*) FROM t) + (SELECT count(*) FROM u) AS n",
            "CREATE FUNCTION twice(a int) RETURNS int LANGUAGE sql AS 'SELECT 2 * a'",
            "CREATE ROLE reader LOGIN; GRANT SELECT ON u TO reader",
            "CREATE TABLE gone (a int); INSERT INTO gone VALUES (1); DROP TABLE gone",
            "BEGIN; DELETE FROM u; ROLLBACK",
            "CREATE DATABASE second",
        ):
            primary.sql(statement)
        catch_up(primary, standby)
        lookups = "SELECT id FROM u WHERE note = 'note 7!'", "SELECT twice(n::int) FROM both_counts"
        self.assert_same(primary, standby, ROWS, "TABLE u ORDER BY id", *lookups)
        self.assert_same(primary, standby, "SELECT relname FROM pg_class ORDER BY 1")
        reader = self.enterContext(wire.Client(standby.port).log_in(user="reader"))
        self.assertEqual(reader.run("SELECT count(*) FROM u").rows, [["300"]])
        self.assert_fails(reader, "TABLE t", "42501")
        self.assert_fails(reader, "SELECT pg_promote()", "42501")

        visitor = self.connect(standby, "second")
        primary.sql("DROP DATABASE second")
        self.assertEqual(visitor.receive().diagnostic()["C"], "57P01")
        standby.sql("SELECT pg_promote()")
        self.assertGreater(int(standby.sql("INSERT INTO u (w) VALUES (1) RETURNING id")), 300)
        self.assert_fails(self.connect(standby), "INSERT INTO t VALUES (7)", "23505")

    def test_random_changes_freezes_and_restarts(self) -> None:
        choices = random.Random(SEED)
        primary, standby = self.start_pair("firn.freeze_after=1ms")
        primary.sql("CREATE TABLE r (w int, k int, a int, s text, PRIMARY KEY (w, k)); CREATE INDEX ON r (a)")
        # Each keeps to rows of its own, so that their transactions overlap and never wait.
        writers = [self.connect(primary) for _ in range(3)]
        for step in range(CHANGES):
            own, low = choices.randrange(len(writers)), choices.randrange(300)
            high = low + choices.choice((0, 5, 150))
            rows = f"w = {own} AND k BETWEEN {low} AND {high}"
            insert = f"INSERT INTO r SELECT {own}, i, i, repeat('s', i % 30) FROM generate_series({low}, {high}) i"
            statements = [f"{insert} ON CONFLICT DO NOTHING", f"DELETE FROM r WHERE {rows}", "BEGIN", "COMMIT"] * 2
            statements += [f"UPDATE r SET {change} WHERE {rows}" for change in ("a = a + 1", f"s = s || '{step}'")]
            writers[own].run(choices.choice([*statements, "ROLLBACK"]))
            if choices.random() < 0.05:
                choices.choice((primary, standby)).sql(choices.choice(("VACUUM FREEZE", "CHECKPOINT")))
            if choices.random() < 0.005:
                standby.kill()
                standby.start()
        for writer in writers:
            writer.run("COMMIT")
        catch_up(primary, standby)
        lookups = "SELECT i, (SELECT count(*) FROM r WHERE a = i) FROM generate_series(0, 500) i ORDER BY i"
        queries = "TABLE r ORDER BY w, k", lookups
        with self.subTest(seed=SEED):
            self.assert_same(primary, standby, *queries)
            standby.sql("SELECT pg_promote()")
            for node in primary, standby:
                node.sql("INSERT INTO r SELECT i % 3, 1000 + i, i, 'new' FROM generate_series(1, 500) i")
            self.assert_same(primary, standby, *queries)

    def test_writes_are_refused_until_the_promotion(self) -> None:
        primary = self.start_primary()
        primary.sql("CREATE SEQUENCE s")
        temporary = self.connect(primary)
        temporary.run("CREATE TEMP TABLE mine (a int)")
        standby = self.start(source=primary.conninfo)
        sessions = [self.connect(standby) for _ in range(12)]  # one of them has the id of `temporary`
        client = sessions[0]
        for sql in (
            "INSERT INTO t VALUES (0)",
            "SELECT * FROM t FOR UPDATE",
            "SELECT nextval('s')",
            "CREATE TEMP TABLE x (a int)",
            "CREATE DATABASE x",
            "LISTEN x",
            "NOTIFY x",
        ):
            self.assert_fails(client, sql, "25006")
        self.assert_fails(client, "SET TRANSACTION READ WRITE", "0A000")
        self.assert_fails(client, "SELECT pg_current_wal_lsn()", "55000")
        for session in sessions:
            self.assert_fails(session, "TABLE mine", "42P01")
        state = "SELECT pg_is_in_recovery(), "
        state += "current_setting('transaction_read_only'), current_setting('in_hot_standby')"
        self.assertEqual(client.run(state).rows, [["t", "on", "on"]])

        self.assertEqual(standby.sql("SELECT pg_promote()"), "t")
        answer = client.run(state)
        self.assertEqual((answer.rows, answer.parameters), ([["f", "off", "off"]], {"in_hot_standby": "off"}))
        client.run("INSERT INTO t VALUES (0); CREATE TEMP TABLE x (a int)")
        self.assertEqual(standby.sql("SELECT count(*) FROM pg_class WHERE relname = 'mine'"), "0")
        self.assert_fails(client, "SELECT pg_promote()", "55000")

    def test_views_and_target_session_attrs(self) -> None:
        primary, standby = self.start_pair()
        self.assert_follows(standby)
        caught_up = "replay_lsn = pg_current_wal_lsn() AND replay_lag = '0'"
        view = f"SELECT application_name, state, sync_state, client_addr, {caught_up} FROM pg_stat_replication"
        wait_until(lambda: primary.sql(view) == "standby|streaming|async|127.0.0.1|t")
        self.assertEqual(standby.sql("SELECT sender_port FROM pg_stat_wal_receiver"), str(primary.port))
        self.assertEqual(standby.sql("SELECT now() - pg_last_xact_replay_timestamp() BETWEEN '0' AND '2 min'"), "t")
        for wanted, first, chosen in (
            ("read-write", standby, primary),
            ("primary", standby, primary),
            ("read-only", primary, standby),
            ("standby", primary, standby),
        ):
            hosts = f"host=127.0.0.1,127.0.0.1 port={first.port},{chosen.port} user=postgres"
            hosts += f" target_session_attrs={wanted}"
            port = subprocess.check_output([POSTGRES_BIN / "psql", "-XAt", hosts, "-c", "SHOW port"], text=True)
            self.assertEqual(int(port), chosen.port)

    def test_a_standby_of_a_standby_follows_it_through_its_promotion(self) -> None:
        _, middle = self.start_pair()
        last = self.start(source=middle.conninfo)
        self.assert_follows(last)
        middle.sql("SELECT pg_promote()")
        self.primary = middle
        self.assert_follows(last)

    def test_login_needs_password_and_attribute_and_may_use_tls(self) -> None:
        primary = self.start_primary()
        primary.sql("CREATE ROLE copier LOGIN REPLICATION PASSWORD 'c'; CREATE ROLE plain LOGIN PASSWORD 'p'")
        primary.sql("INSERT INTO t VALUES (0, repeat('long', 300000)); ALTER ROLE postgres PASSWORD 'super'")
        primary.stop()
        certificate, key = primary.data / "server.crt", primary.data / "server.key"
        command = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=127.0.0.1"]
        subprocess.run([*command, "-out", certificate, "-keyout", key], check=True, capture_output=True)
        primary.settings += ["ssl=on", "firn.require_tls=on"]
        primary.start()
        source = f"{primary.conninfo} sslmode=verify-full sslrootcert={certificate}"
        for login, message in ("copier password=x", "password authentication"), ("plain password=p", "may not connect"):
            refused = firn("--data-dir", primary.directory / "refused", "--standby-of", f"{source} user={login}")
            self.assertEqual(refused.returncode, 1)
            self.assertIn(message, refused.stderr)
        standby = self.start(source=f"{source} user=copier password=c")
        for node in primary, standby:
            node.conninfo += " password=super"
        primary.sql("UPDATE t SET v = v || 'er'")
        wait_until(lambda: standby.sql("SELECT length(v) FROM t WHERE k = 0") == "1200002")


class ReaderTest(StandbyTest):
    CHURN = "DELETE FROM t WHERE k % 2 = 0", "INSERT INTO t SELECT -i, 'new' FROM generate_series(1, 300) i"

    def start_primary(self, *settings: str) -> Node:
        return super().start_primary("firn.auto_freeze=off", *settings)  # a chunk that has frozen reuses no slot

    def open_reader(self, standby: Node, snapshot: str = "live") -> tuple[wire.Client, list[list[str | None]]]:
        self.assert_follows(standby)
        reader = self.connect(standby)
        reader.run(f"SET firn.snapshot = {snapshot}; SET firn.analytic_cost = 0")
        reader.run("BEGIN ISOLATION LEVEL REPEATABLE READ")
        return reader, reader.run(ROWS).rows

    def test_readers_keep_their_snapshots_and_hold_nothing_up(self) -> None:
        primary, standby = self.start_pair("max_standby_streaming_delay=-1")
        readers = [self.open_reader(standby, snapshot) for snapshot in ("live", "fork")]
        for statement in self.CHURN:
            primary.sql(statement)
        self.assert_follows(standby)
        for reader, rows in readers:
            self.assertEqual(reader.run(ROWS).rows, rows)
            self.assertEqual(reader.run("SELECT k, pg_is_in_recovery() FROM t WHERE k = 2").rows, [["2", "t"]])

    def test_without_feedback_replay_waits_for_a_reader_of_a_reused_slot(self) -> None:
        primary, standby = self.start_pair("max_standby_streaming_delay=-1", "hot_standby_feedback=off")
        reader, rows = self.open_reader(standby)
        for statement in self.CHURN:
            primary.sql(statement)
        position = primary.sql("SELECT pg_current_wal_lsn()")
        wait_until(lambda: standby.sql("SELECT pg_last_wal_receive_lsn()") >= position)
        self.assertEqual(reader.run(ROWS).rows, rows)
        self.assertLess(standby.sql("SELECT pg_last_wal_replay_lsn()"), position)
        reader.run("COMMIT")
        self.assert_follows(standby)

    def test_a_reader_that_stays_in_the_way_is_ended(self) -> None:
        primary, standby = self.start_pair("max_standby_streaming_delay=100ms", "hot_standby_feedback=off")
        for statements in self.CHURN, ("ALTER TABLE t ALTER k TYPE bigint",):
            reader, _ = self.open_reader(standby)
            for statement in statements:
                primary.sql(statement)
            self.assertEqual(reader.receive().diagnostic()["C"], "57P01")
            self.assert_follows(standby)


class BreakTest(StandbyTest):
    def test_restarts_of_either_side(self) -> None:
        primary, standby = self.start_pair()
        for node, end in (standby, Node.kill), (primary, Node.kill), (standby, Node.stop), (primary, Node.stop):
            self.assert_follows(standby)
            end(node)
            if node is standby:
                primary.sql("UPDATE t SET v = v || '+'")
                primary.sql("CHECKPOINT")
            node.start()
        self.assert_follows(standby)
        self.assertNotIn("copied again", standby.log_text())

    def test_cut_and_silent_links(self) -> None:
        primary = self.start_primary("wal_sender_timeout=2s")
        link = self.open_wire(primary)
        standby = self.start("wal_receiver_timeout=2s", source=link.conninfo)
        self.assert_follows(standby)
        link.cut()
        self.assert_follows(standby)
        link.is_silent = True
        primary.sql("UPDATE t SET v = 'unheard'")
        wait_until(lambda: "has not answered" in standby.log_text() and "has not answered" in primary.log_text())
        link.is_silent = False
        self.assert_follows(standby)

    def test_the_log_is_bounded_and_a_late_standby_copies_again(self) -> None:
        primary = self.start_primary("wal_keep_size=1MB")
        standby = self.start(source=primary.conninfo)
        self.assert_follows(standby)
        standby.stop()
        last_segment = max(Path(primary.data, "log").glob("*.log"))
        while last_segment.exists():
            primary.sql("UPDATE t SET v = repeat(md5(random()::text), 128)")
            primary.sql("CHECKPOINT")
        standby.start()
        wait_until(lambda: standby.log_text().count("ready to accept") == 3)
        self.assert_follows(standby)
        self.assertFalse((standby.data / "incoming").exists())

    def test_a_standby_without_a_source_stays_one(self) -> None:
        primary, standby = self.start_pair()
        self.assert_follows(standby)
        standby.stop()
        standby.source = None
        standby.start()
        self.assertEqual(standby.sql("SELECT pg_is_in_recovery(), pg_promote(), pg_is_in_recovery()"), "t|t|f")
        standby.sql("DELETE FROM t WHERE k = 1")
        standby.kill()
        standby.start()
        self.assertEqual(standby.sql("SELECT pg_is_in_recovery(), min(k) FROM t"), "f|2")
        self.assertEqual(primary.sql("SELECT min(k) FROM t"), "1")


class RolesTest(StandbyTest):
    def assert_refused(self, node: Node, source: Node, message: str) -> None:
        rows = node.sql(ROWS)
        node.stop()
        refused = firn("--data-dir", node.data, "--port", node.port, "--standby-of", source.conninfo)
        self.assertEqual(refused.returncode, 1)
        self.assertIn(message, refused.stderr)
        self.assertIn("start the standby on an empty one", refused.stderr)
        node.start()
        self.assertEqual((node.sql(ROWS), node.sql("SELECT pg_is_in_recovery()")), (rows, "f"))

    def test_a_stopped_primary_becomes_its_successors_standby(self) -> None:
        primary, standby = self.start_pair()
        for _ in range(2):
            self.assert_follows(standby)
            primary.sql("SET synchronous_commit = off; INSERT INTO t SELECT min(k) - 1, 'last' FROM t")
            primary.stop()
            standby.sql("SELECT pg_promote()")
            primary.source = standby.conninfo
            primary.start()
            self.primary, primary, standby = standby, standby, primary
        self.assert_follows(standby)
        self.assertEqual(standby.sql("SELECT min(k) FROM t"), "-1")

    def test_a_diverged_primary_and_a_stranger_are_refused(self) -> None:
        primary, standby = self.start_pair()
        standby.sql("SELECT pg_promote()")
        primary.sql("INSERT INTO t VALUES (1000, 'only here')")
        standby.sql("INSERT INTO t VALUES (2000, repeat('only there', 100))")
        self.assert_refused(primary, standby, "history has diverged")
        self.assert_refused(self.start_primary(), standby, "another database system")


class SynchronousTest(StandbyTest):
    def require(self, names: str) -> None:
        self.primary.stop()
        self.primary.settings.append(f"synchronous_standby_names={names}")
        self.primary.start()

    def send_waiting_commit(self, key: int) -> wire.Client:
        client = self.connect(self.primary)
        client.send(wire.query(f"INSERT INTO t VALUES ({key})"))
        time.sleep(0.5)
        self.assertFalse(client.has_input())
        return client

    def test_a_commit_waits_for_enough_of_the_named_standbys(self) -> None:
        primary = self.start_primary()
        self.require("ANY 2 (a, b)")
        for name in "a", "other":
            self.start(source=f"{primary.conninfo} application_name={name}")
        client = self.send_waiting_commit(0)
        self.start(source=f"{primary.conninfo} application_name=B")
        self.assertEqual(client.answer().tags, ["INSERT 0 1"])
        states = "SELECT string_agg(sync_state, ' ' ORDER BY lower(application_name)) FROM pg_stat_replication"
        self.assertEqual(primary.sql(states), "quorum quorum async")

    def test_remote_apply_waits_until_readers_see_the_commit(self) -> None:
        primary, standby = self.start_pair("max_standby_streaming_delay=-1")
        self.require("*")
        client, reader = self.connect(primary), self.connect(standby)
        reader.run("BEGIN; TABLE t")
        client.run("TRUNCATE t")
        client.send(wire.query("SET synchronous_commit = remote_apply; INSERT INTO t VALUES (0)"))
        time.sleep(0.5)
        self.assertFalse(client.has_input())
        reader.run("COMMIT")
        client.answer()
        self.assertEqual(value(standby, "SELECT sum(k + 1) FROM t"), "1")

    def test_a_reload_releases_waiting_commits_and_a_stop_drops_them(self) -> None:
        primary = self.start_primary()
        primary.stop()
        configuration = primary.directory / "firn.conf"
        configuration.write_text("synchronous_standby_names = '*'")
        primary.options = ["--config", str(configuration)]
        primary.start()
        client = self.send_waiting_commit(0)
        primary.stop()
        self.assertEqual(primary.process.returncode, 0)
        self.assertRaises(ConnectionError, client.receive)
        primary.start()
        client = self.send_waiting_commit(-1)
        configuration.write_text("")
        primary.process.send_signal(signal.SIGHUP)
        self.assertEqual(client.answer().tags, ["INSERT 0 1"])
