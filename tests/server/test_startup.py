"""Opening a connection, and the settings that come with it."""

import struct

from tests.runner import wire
from tests.server import DATABASE, ServerTest, only_on_firn

SSL_REQUEST = 80877103
GSS_REQUEST = 80877104
LOGIN = {"user": "postgres", "database": DATABASE}


class StartupTest(ServerTest):
    def test_greeting_reports_what_drivers_look_for(self) -> None:
        reported = self.client.greeting.parameters
        self.assertRegex(reported["server_version"], r"^15\.")
        expected = {
            "client_encoding": "UTF8",
            "DateStyle": "ISO, MDY",
            "integer_datetimes": "on",
            "standard_conforming_strings": "on",
            "session_authorization": "postgres",
        }
        self.assertLessEqual(expected.items(), reported.items())

    @only_on_firn
    def test_encryption_is_declined(self) -> None:
        client = self.open_socket()
        for request in (GSS_REQUEST, SSL_REQUEST):
            client.send(wire.packet(request))
            self.assertEqual(client.receive_bytes(1), b"N")
        self.assertEqual(client.log_in().run("SELECT 1").rows, [["1"]])

    @only_on_firn
    def test_unix_socket(self) -> None:
        with wire.Client(f"/tmp/.s.PGSQL.{self.port}").log_in() as client:
            self.assertEqual(client.run("SELECT 1").rows, [["1"]])

    def test_query_right_behind_the_startup_packet(self) -> None:
        client = self.open_socket()
        client.ask(wire.startup(LOGIN), wire.query("SELECT 7"))
        self.assertEqual(client.answer().rows, [["7"]])

    def test_newer_minor_version_is_negotiated_down(self) -> None:
        answer = self.open_socket().ask(wire.startup({**LOGIN, "_pq_.new": "1"}, wire.PROTOCOL_3 + 2))
        self.assertEqual(answer.messages[0], ("v", struct.pack("!ii", wire.PROTOCOL_3, 1) + b"_pq_.new\0"))
        self.assertEqual(answer.status, "I")

    def test_refusals(self) -> None:
        for state, packet in [
            ("3D000", wire.startup({**LOGIN, "database": "missing"})),
            ("28000", wire.startup({"database": DATABASE})),
            ("28000", wire.startup({**LOGIN, "user": "nobody"})),
            ("42704", wire.startup({**LOGIN, "no_such_setting": "1"})),
            ("22023", wire.startup({**LOGIN, "DateStyle": "never"})),
            ("55P02", wire.startup({**LOGIN, "port": "1"})),
            ("0A000", wire.startup(LOGIN, 4 << 16)),
        ]:
            with self.subTest(packet=packet):
                client = self.open_socket()
                self.assert_fails(client.ask(packet), state)
                self.assert_closed(client)

    @only_on_firn
    def test_another_protocol_is_refused_at_once(self) -> None:
        self.assert_fails(self.open_socket().ask(b"GET / HTTP/1.1\r\n\r\n"), "08P01")

    def test_startup_settings_are_the_targets_of_reset(self) -> None:
        client = self.connect(extra_float_digits="3", options=r"-c lock_timeout=2s --search-path=a,\ b")
        client.run("SET extra_float_digits = 0; SET lock_timeout = 0; RESET ALL")
        shown = client.run("SHOW extra_float_digits; SHOW lock_timeout; SHOW search_path").rows
        self.assertEqual(shown, [["3"], ["2s"], ["a, b"]])

    def test_changes_are_reported_and_so_is_their_rollback(self) -> None:
        self.assertEqual(self.client.run("BEGIN; SET DateStyle = German").parameters, {"DateStyle": "German, DMY"})
        self.assertEqual(self.client.run("SET DateStyle = German").parameters, {})
        self.assertEqual(self.client.run("ROLLBACK").parameters, {"DateStyle": "ISO, MDY"})

    def test_client_encoding(self) -> None:
        client = self.connect(client_encoding="latin1")
        answer = client.ask(wire.query(b"SELECT upper('a') || '\xe9', octet_length('\xe9')"))
        self.assertEqual(answer.of_kind("D")[0].row(), [b"A\xe9", b"2"])
        self.assert_fails(client.ask(wire.query("SELECT chr(8364)")), "22P05", "TEZ")


class AddressTest(ServerTest):
    def test_both_ends_of_the_connection_are_known(self) -> None:
        client = [str(part) for part in self.client.socket.getsockname()]
        own_row = "SELECT host(client_addr), client_port FROM pg_stat_activity WHERE pid = pg_backend_pid()"
        self.assertEqual(self.client.run(own_row).rows, [client])
        ends = "SELECT host(inet_client_addr()), inet_client_port(), host(inet_server_addr()), inet_server_port()"
        self.assertEqual(self.client.run(ends).rows, [[*client, "127.0.0.1", str(self.port)]])
