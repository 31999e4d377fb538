"""LISTEN and NOTIFY, and what DISCARD ALL leaves of a session."""

from tests.runner import wire
from tests.runner.blocking import comes_to_wait
from tests.server import ServerTest


def heard(answer: wire.Answer) -> list[str]:
    return [":".join(each.body[4:].decode().split("\0")[:2]) for each in answer.of_kind("A")]


class NotificationTest(ServerTest):
    def setUp(self) -> None:
        super().setUp()
        self.listener = self.connect()
        self.listener.run("LISTEN a; LISTEN a; LISTEN last")

    def all_heard(self) -> list[str]:
        self.client.run("NOTIFY last")
        messages: list[str] = []
        while "last:" not in messages:
            messages += heard(self.listener.answer(until="A"))
        return messages[:-1]

    def test_idle_listener_is_told_at_once(self) -> None:
        self.client.run("NOTIFY a, 'Zoë'")
        self.assertEqual(self.listener.receive(), ("A", self.client.pid.to_bytes(4) + "a\0Zoë\0".encode()))

    def test_in_order_and_once_for_each_transaction(self) -> None:
        self.client.run("NOTIFY a, '1'; NOTIFY b; SELECT pg_notify('a', '2'), pg_notify('a', NULL); NOTIFY a, '1'")
        self.client.run("NOTIFY a, '1'")
        self.assertEqual(self.all_heard(), ["a:1", "a:2", "a:", "a:1"])

    def test_what_is_rolled_back_is_not_sent(self) -> None:
        self.client.run("BEGIN; NOTIFY a, 'aborted'; ROLLBACK")
        self.client.run("BEGIN; NOTIFY a, 'kept'; SAVEPOINT s; NOTIFY a, 'undone'; ROLLBACK TO s; COMMIT")
        self.client.run("DO $$ BEGIN PERFORM pg_notify('a', 'caught'); RAISE 'x'; EXCEPTION WHEN OTHERS THEN END $$")
        self.client.ask(wire.query("NOTIFY a, 'failed'; SELECT 1 / 0"))
        self.assertEqual(self.all_heard(), ["a:kept"])

    def test_statement_that_had_to_wait_notifies_once(self) -> None:
        waiter = self.connect()
        self.client.run("CREATE TABLE t AS SELECT 1 AS n")
        self.client.run("BEGIN; UPDATE t SET n = 2")
        waiter.send(wire.query("DO $$ BEGIN PERFORM pg_notify('a', random()::text); UPDATE t SET n = 3; END $$"))
        self.assertTrue(comes_to_wait(waiter, self.connect()))
        self.client.run("COMMIT")
        self.assertFalse(waiter.answer().error)
        self.assertEqual(len(self.all_heard()), 1)

    def test_held_back_during_the_listeners_transaction(self) -> None:
        self.listener.run("BEGIN")
        self.client.run("NOTIFY a, 'other'")
        self.assertEqual(heard(self.listener.run("NOTIFY a, 'own'")), [])
        self.assertEqual(heard(self.listener.run("COMMIT")), ["a:other", "a:own"])

    def test_listening_is_transactional_and_stays_in_its_database(self) -> None:
        self.listener.run("BEGIN; LISTEN b; UNLISTEN a; ROLLBACK")
        self.assertEqual(sorted(self.listener.run("SELECT pg_listening_channels()").rows), [["a"], ["last"]])
        with wire.Client(self.port).log_in() as elsewhere:
            elsewhere.run("NOTIFY a, 'elsewhere'")
        self.listener.run("UNLISTEN *; LISTEN last")
        self.client.run("NOTIFY a")
        self.assertEqual(self.all_heard(), [])

    def test_more_than_the_socket_holds(self) -> None:
        self.client.run("SELECT count(pg_notify('a', lpad(n::text, 7000))) FROM generate_series(1, 2000) n")
        self.assertEqual([int(each[2:]) for each in self.all_heard()], list(range(1, 2001)))

    def test_limits(self) -> None:
        for arguments in ("'', ''", "NULL, ''", "repeat('c', 64), ''", "'a', repeat('x', 8000)"):
            self.assert_fails(self.client.ask(wire.query(f"SELECT pg_notify({arguments})")), "22023")

    def test_discard_all(self) -> None:
        self.listener.run("""CREATE TEMP TABLE t (); PREPARE p AS SELECT 1; SET timezone = 'Asia/Tokyo';
            SELECT pg_advisory_lock(1); SET SESSION AUTHORIZATION pg_monitor""")
        self.assertEqual(self.listener.run("DISCARD ALL").parameters["session_authorization"], "postgres")
        self.assertEqual(self.listener.run("SELECT pg_listening_channels()").rows, [])
        self.assertNotEqual(self.listener.run("SHOW timezone").rows, [["Asia/Tokyo"]])
        self.assert_fails(self.listener.ask(wire.query("TABLE t")), "42P01")
        self.assert_fails(self.listener.ask(wire.query("EXECUTE p")), "26000")
        self.assertEqual(self.value("SELECT pg_try_advisory_lock(1)"), "t")
