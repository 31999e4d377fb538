"""SIGHUP and pg_reload_conf(): what follows the file, and what does not."""

import shutil
import signal
import subprocess
import unittest

from tests.runner import wire
from tests.server import only_on_firn
from tests.system.test_faults import wait_until
from tools.harness.servers import POSTGRES_BIN, Firn


class ConfiguredFirn(Firn):
    def initialize(self) -> None:
        self.config = self.directory / "firn.conf"
        self.config.write_text("lock_timeout = 1s\napp.colour = red\n")

    def command(self) -> list[str]:
        return [*super().command(), "--config", str(self.config)]

    def reload(self, text: str, client: wire.Client | None = None) -> str:
        """Returns what it logs."""
        self.config.write_text(text)
        start = len(self.log.read_text())
        if client:
            client.run("SELECT pg_reload_conf()")
        else:
            self.process.send_signal(signal.SIGHUP)
        wait_until(lambda: "the configuration" in self.log.read_text()[start:])
        return self.log.read_text()[start:]


@only_on_firn
class ReloadTest(unittest.TestCase):
    def setUp(self) -> None:
        self.server = self.enterContext(ConfiguredFirn(["firn.partitions=2", "work_mem=7MB"]))
        self.client = self.connect()

    def connect(self, **parameters: str) -> wire.Client:
        return self.enterContext(wire.Client(self.server.port).log_in(**parameters))

    def shown(self, name: str, *clients: wire.Client) -> list[str | None]:
        return [client.run(f"SHOW {name}").rows[0][0] for client in clients]

    def test_sessions_follow_unless_they_chose_a_value(self) -> None:
        chose, reset, undone, in_block = (self.connect() for _ in range(4))
        at_login = self.connect(lock_timeout="1s")
        chose.run("SET lock_timeout = '1s'")
        reset.run("SET lock_timeout = '1s'; RESET ALL")
        undone.run("BEGIN; SET lock_timeout = '9s'; ROLLBACK")
        in_block.run("BEGIN")
        self.assertIn('lock_timeout is now "2s"', self.server.reload("lock_timeout = 2s"))
        self.assertEqual(self.shown("lock_timeout", self.client, reset, undone, self.connect()), ["2s"] * 4)
        self.assertEqual(self.shown("lock_timeout", chose, at_login, in_block), ["1s"] * 3)
        chose.run("RESET lock_timeout")
        in_block.run("COMMIT")
        self.assertEqual(self.shown("lock_timeout", chose, in_block), ["2s"] * 2)

    def test_a_removed_line_goes_back_to_the_default(self) -> None:
        self.server.reload("work_mem = 9MB\nmax_wal_size = 5MB\napp.shape = round", self.client)
        for name, value in ("lock_timeout", "0"), ("app.colour", ""), ("app.shape", "round"), ("max_wal_size", "5MB"):
            self.assertEqual(self.shown(name, self.client), [value])
        self.assertEqual(self.shown("work_mem", self.client), ["7MB"], "--set overrides the file")

    def test_what_needs_a_restart_stays(self) -> None:
        self.assertIn("max_connections cannot be changed", self.server.reload("max_connections = 5"))
        self.assertEqual(self.shown("max_connections", self.client, self.connect()), ["2048"] * 2)
        self.assertEqual(self.client.ask(wire.query("SET ssl = on")).error["C"], "55P02")

    def test_a_mistake_changes_nothing(self) -> None:
        self.assertIn("firn.conf, line 2", self.server.reload("lock_timeout = 2s\nport = many"))
        self.assertIn("as the certificate", self.server.reload("lock_timeout = 2s\nssl = on"))
        self.assertEqual(self.shown("lock_timeout", self.client, self.connect()), ["1s"] * 2)

    def test_only_a_superuser_may_ask(self) -> None:
        self.client.run("CREATE ROLE clerk; SET ROLE clerk")
        self.assertEqual(self.client.ask(wire.query("SELECT pg_reload_conf()")).error["C"], "42501")

    def test_a_new_certificate_serves_new_connections(self) -> None:
        def verifies(name: str) -> bool:
            conninfo = f"{self.server.conninfo} sslmode=verify-ca sslrootcert={self.server.directory / name}"
            return subprocess.run([POSTGRES_BIN / "psql", "-Xc", "", conninfo], capture_output=True).returncode == 0

        def install(name: str) -> None:
            request = f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={name} -out {name}"
            command = ["openssl", *request.split(), "-keyout", "data/server.key"]
            subprocess.run(command, cwd=self.server.directory, check=True, capture_output=True)
            shutil.copy(self.server.directory / name, self.server.data / "server.crt")
            self.server.reload("ssl = on")

        install("first")
        self.assertTrue(verifies("first"))
        command = [POSTGRES_BIN / "psql", "-XAt", f"{self.server.conninfo} sslmode=require"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1) as older:
            older.stdin.write("SELECT 1;\n")
            self.assertEqual(older.stdout.readline(), "1\n")
            install("second")
            self.assertEqual((verifies("first"), verifies("second")), (False, True))
            self.assertEqual(older.communicate("SELECT 2;\n")[0], "2\n")
