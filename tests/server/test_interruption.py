"""Cancel requests and timeouts."""

from tests.runner import wire
from tests.runner.blocking import comes_to_wait
from tests.runner.wire import query
from tests.server import ServerTest

ENDLESS = "DO $$ BEGIN LOOP END LOOP; END $$"


class InterruptionTest(ServerTest):
    settings = ["firn.partitions=1"]

    def waiting_client(self) -> wire.Client:
        self.client.run("CREATE TABLE t (a int PRIMARY KEY)")
        self.client.run("BEGIN; INSERT INTO t VALUES (1)")
        waiter = self.connect()
        waiter.send(query("INSERT INTO t VALUES (1)"))
        self.assertTrue(comes_to_wait(waiter, self.connect()))
        return waiter

    def test_cancel_reaches_a_busy_thread(self) -> None:
        self.client.send(query(ENDLESS))
        while not self.client.has_input():
            self.client.cancel()
        self.assert_fails(self.client.answer(), "57014", "EZ")

    def test_cancel_ends_a_wait(self) -> None:
        waiter = self.waiting_client()
        waiter.cancel()
        self.assert_fails(waiter.answer(), "57014", "EZ")
        self.assertEqual(waiter.run("SELECT 1").rows, [["1"]])

    def test_cancel_needs_the_secret(self) -> None:
        waiter = self.waiting_client()
        waiter.cancel(waiter.secret ^ 1)
        self.client.run("ROLLBACK")
        self.assertEqual(waiter.answer().tags, ["INSERT 0 1"])

    def test_cancel_of_an_idle_session_is_forgotten(self) -> None:
        self.client.cancel()
        self.assertEqual(self.value("SELECT count(*) FROM generate_series(1, 100000)"), "100000")

    def test_replies_before_a_wait_are_not_held_back(self) -> None:
        self.waiting_client()
        other = self.connect()
        self.assertEqual(other.ask(query("SELECT 1"), query("INSERT INTO t VALUES (1)")).rows, [["1"]])

    def test_statement_timeout(self) -> None:
        self.client.run("SET statement_timeout = 50")
        self.assert_fails(self.client.ask(query(ENDLESS)), "57014")

    def test_few_rows_of_much_work_notice_a_timeout(self) -> None:
        self.client.run("SET statement_timeout = 50")
        work = "md5(repeat(repeat('x', 1000), 3000 + n))"
        for sql in [
            f"SELECT max({work}) FROM generate_series(1, 200) n",
            f"DO $$ DECLARE t text; BEGIN FOR n IN 1..200 LOOP t := {work}; END LOOP; END $$",
        ]:
            self.assert_fails(self.client.ask(query(sql)), "57014")

    def test_idle_timeouts(self) -> None:
        for state, sql in [
            ("25P03", "BEGIN; SET idle_in_transaction_session_timeout = 20"),
            ("57P05", "SET idle_session_timeout = 20"),
        ]:
            client = self.connect()
            client.run(sql)
            self.assert_fails(client.answer(), state, "E")
            self.assert_closed(client)
