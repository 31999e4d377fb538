"""Starting and stopping the firn program, and its limits on connections."""

import signal
import subprocess
import unittest
from pathlib import Path

from tests.runner import wire
from tests.runner.blocking import comes_to_wait
from tests.server import only_on_firn
from tools.harness.servers import FIRN, ROOT, TIMEOUT_S, Firn


@only_on_firn
class ProcessTest(unittest.TestCase):
    def connect(self, server: Firn) -> wire.Client:
        return self.enterContext(wire.Client(server.port).log_in())

    def refusal(self, directory: Path, *arguments: str) -> str:
        command = [str(FIRN), "--data-dir", str(directory / "other"), *arguments]
        ended = subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT_S)
        self.assertEqual(ended.returncode, 1)
        return ended.stderr

    def test_signals_stop_it_cleanly_whatever_clients_do(self) -> None:
        for stop_signal in (signal.SIGTERM, signal.SIGINT):
            with self.subTest(signal=stop_signal), Firn(["firn.partitions=2"]) as server:
                holder, waiter, busy, deaf = (self.connect(server) for _ in range(4))
                self.enterContext(wire.Client(server.port))
                holder.run("CREATE TABLE t (a int PRIMARY KEY); INSERT INTO t VALUES (1)")
                holder.run("BEGIN; INSERT INTO t VALUES (2)")
                waiter.send(wire.query("BEGIN; INSERT INTO t VALUES (2)"))
                self.assertTrue(comes_to_wait(waiter, busy))
                deaf.send(wire.query("SELECT repeat('x', 1000) FROM generate_series(1, 20000)"))
                deaf.answer(until="D")
                busy.send(wire.query("DO $$ BEGIN LOOP END LOOP; END $$"))

                server.process.send_signal(stop_signal)
                self.assertEqual(server.process.wait(TIMEOUT_S), 0)
                self.assertEqual(holder.answer().error["C"], "57P01")
                self.assertFalse(Path(f"/tmp/.s.PGSQL.{server.port}").exists())
                server.start()
                self.assertEqual(self.connect(server).run("SELECT a FROM t").rows, [["1"]])

    def test_acknowledged_commits_survive_a_kill(self) -> None:
        with Firn() as server:
            client = self.connect(server)
            client.run("CREATE TABLE t (a int PRIMARY KEY)")
            client.send(*(wire.query(f"INSERT INTO t VALUES ({i})") for i in range(1000)))
            for _ in range(300):
                client.answer()
            server.kill()
            server.start()
            with wire.Client(f"/tmp/.s.PGSQL.{server.port}").log_in() as client:
                self.assertEqual(client.run("SELECT count(*) FROM t WHERE a < 300").rows, [["300"]])

    def test_reasons_not_to_start(self) -> None:
        with Firn() as server:
            self.assertIn("trusts everyone", server.log.read_text())
            config = server.directory / "bad.conf"
            config.write_text("\nmax_connections = many\n")
            for reason, arguments in [
                ("already in use", ["--config", str(ROOT / "conf" / "firn.conf"), "--port", str(server.port)]),
                ("not a loopback address", ["--set", "listen_addresses=*"]),
                ("bad.conf, line 2", ["--config", str(config)]),
                ("cannot read", ["--config", str(server.directory / "missing.conf")]),
                ("unknown option", ["--verbose"]),
            ]:
                self.assertIn(reason, self.refusal(server.directory, *arguments))

    def test_limits(self) -> None:
        with Firn(["max_connections=3", "authentication_timeout=1s", "firn.max_message_size=64kB"]) as server:
            silent = self.enterContext(wire.Client(server.port))
            self.assertRaises(ConnectionError, silent.receive)
            first, second, _ = (self.connect(server) for _ in range(3))
            self.assertRaisesRegex(wire.ServerError, "53300", self.connect, server)

            self.assertEqual(first.ask(b"Q" + (70_000).to_bytes(4)).error["C"], "54000")
            self.assertRaises(ConnectionError, first.receive)
            self.connect(server).run("CREATE TABLE t (a text)")
            endless_row = [wire.message("d", b"x" * 40_000)] * 2
            self.assertEqual(second.ask(wire.query("COPY t FROM STDIN"), *endless_row).error["C"], "54000")
