"""Passwords and TLS, as libpq meets them, and what a broken client is told."""

import base64
import ssl
import stat
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path

from tests.runner import wire
from tests.server import only_on_firn
from tools.harness.servers import POSTGRES_BIN, Firn

SSL_REQUEST = wire.packet(80877103)
PASSWORD = "correct horse"


def sasl_start(mechanism: str, text: bytes) -> bytes:
    return wire.message("p", wire.string(mechanism) + struct.pack("!i", len(text)) + text)


@only_on_firn
class LoginTest(unittest.TestCase):
    def setUp(self) -> None:
        self.files = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (self.files / "password").write_bytes(b"\xef\xbb\xbf" + PASSWORD.encode() + b"\r\n")

    def start(self, *settings: str) -> None:
        self.server = self.enterContext(Firn([f"firn.password_file={self.files}/password", *settings]))
        self.local = self.enterContext(wire.Client(f"/tmp/.s.PGSQL.{self.server.port}").log_in())

    def start_with_tls(self, *settings: str) -> None:
        self.certificate, key = self.files / "server.crt", self.files / "server.key"
        command = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=127.0.0.1"]
        subprocess.run([*command, "-out", self.certificate, "-keyout", key], check=True, capture_output=True)
        self.start("ssl=on", f"ssl_cert_file={self.certificate}", f"ssl_key_file={key}", *settings)

    def psql(self, options: str = "", password: str = PASSWORD, sql: str = "SELECT user") -> str:
        command = [POSTGRES_BIN / "psql", "-XAtw", "-d", f"{self.server.conninfo} {options}"]
        ended = subprocess.run(command, input=sql, capture_output=True, text=True, env={"PGPASSWORD": password})
        return (ended.stdout + ended.stderr).strip()

    def challenged(self, user: str = "postgres") -> wire.Client:
        client = self.enterContext(wire.Client(self.server.port))
        client.send(wire.startup({"user": user}))
        self.assertEqual(client.receive(), ("R", struct.pack("!i", 10) + b"SCRAM-SHA-256\0\0"))
        return client

    def test_passwords(self) -> None:
        self.start()
        self.local.run("""CREATE USER a PASSWORD 'one'; CREATE USER none_set; CREATE ROLE no_login PASSWORD 'one';
            CREATE USER expired PASSWORD 'one' VALID UNTIL '2001-01-01';
            CREATE USER composed PASSWORD U&'cafe\\0301\\00A0\\2168'; CREATE USER emoji PASSWORD U&'\\2168\\+01F600'""")
        self.assertEqual(self.psql(), "postgres")
        for user, password in [("a", "one"), ("composed", "caf\xe9 IX"), ("emoji", "\u2168\U0001f600")]:
            self.assertEqual(self.psql(f"user={user}", password), user)
        for user, password in [("a", "two"), ("none_set", "one"), ("expired", "one"), ("nobody", "one")]:
            self.assertIn(f'password authentication failed for user "{user}"', self.psql(f"user={user}", password))
        self.assertIn("not permitted to log in", self.psql("user=no_login", "one"))

        self.assertEqual(self.psql("user=a", "one", "ALTER USER a PASSWORD 'changed'"), "ALTER ROLE")
        self.server.kill()
        self.server.start()
        self.assertEqual(self.psql("user=a", "changed"), "a")
        self.assertNotIn("changed", self.server.log.read_text())
        stored = b"".join(path.read_bytes() for path in self.server.data.rglob("*") if path.is_file())
        self.assertNotIn(PASSWORD.encode(), stored)

    def test_unknown_role_looks_like_any_other(self) -> None:
        self.start()
        salts = []
        for user in ("nobody", "nobody", "somebody", "postgres"):
            client = self.challenged(user)
            client.send(sasl_start("SCRAM-SHA-256", b"n,,n=,r=abc"))
            _, salt, iterations = client.receive().body[4:].split(b",")
            self.assertEqual((len(base64.b64decode(salt[2:])), iterations), (16, b"i=4096"))
            salts.append(salt)
        self.assertEqual(salts[0], salts[1])
        self.assertEqual(len(set(salts)), 3)

    def test_broken_exchanges(self) -> None:
        self.start("authentication_timeout=1s")
        first = sasl_start("SCRAM-SHA-256", b"n,,n=,r=abc")
        for messages in [
            [wire.query("SELECT 1")],
            [b"p\x7f\xff\xff\xff"],
            [sasl_start("PLAIN", b"n,,n=,r=abc")],
            [sasl_start("SCRAM-SHA-256-PLUS", b"p=tls-server-end-point,,n=,r=abc")],
            [sasl_start("SCRAM-SHA-256", b"")],
            [first, wire.message("p", b"c=biws,r=abc,p=" + base64.b64encode(bytes(32)))],
            [first, wire.message("p", b"")],
        ]:
            self.assertEqual(self.challenged().ask(*messages).error["C"], "08P01", messages)
        self.assertRaises(ConnectionError, self.challenged().receive)

    def test_names_cannot_forge_log_lines(self) -> None:
        self.start()
        self.psql("user='x\nforged\x1b[2J'")
        self.assertIn('for user "x\\x0aforged\\x1b[2J"', self.server.log.read_text())

    def test_tls(self) -> None:
        self.start_with_tls()
        verified = f"sslmode=verify-full sslrootcert={self.certificate}"
        for options in ("channel_binding=require", "channel_binding=disable", "sslmode=disable"):
            self.assertEqual(self.psql(f"{verified} {options}"), "postgres")
        self.assertIn("authentication failed", self.psql("channel_binding=require", "wrong"))
        large = "x" * 3_000_000
        self.assertEqual(self.psql(verified, sql=f"SELECT '{large}' FROM generate_series(1, 3)").split(), [large] * 3)

    def test_tls_can_be_required(self) -> None:
        self.start_with_tls("firn.require_tls=on")
        self.assertEqual(self.psql("sslmode=require"), "postgres")
        self.assertIn("only connections with TLS", self.psql("sslmode=disable"))

    def test_tampering_before_tls(self) -> None:
        self.start_with_tls()
        with wire.Client(self.server.port) as client:
            self.assertEqual(client.ask(SSL_REQUEST, wire.startup({"user": "postgres"})).error["C"], "08P01")
        with wire.Client(self.server.port) as client:
            client.send(SSL_REQUEST)
            self.assertEqual(client.receive_bytes(1), b"S")
            context = ssl.create_default_context(cafile=self.certificate)
            context.check_hostname = False
            client.socket = context.wrap_socket(client.socket)
            client.send(wire.startup({"user": "postgres"}))
            self.assertIn(b"SCRAM-SHA-256-PLUS", client.receive().body)
            self.assertEqual(client.ask(sasl_start("SCRAM-SHA-256", b"y,,n=,r=abc")).error["C"], "28000")

    def test_data_directory_is_kept_private(self) -> None:
        self.start()
        self.server.stop()
        self.server.data.chmod(0o755)
        self.server.start()
        self.assertEqual(stat.S_IMODE(self.server.data.stat().st_mode), 0o700)
