"""firn and PostgreSQL as child processes, each on a free loopback port with a temporary data directory."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Self

ROOT = Path(__file__).resolve().parents[2]
FIRN = Path(os.environ.get("FIRN", ROOT / "build" / "firn")).resolve()
POSTGRES_BIN = Path("/usr/lib/postgresql/15/bin")
# /tmp may be in memory, where commits would not be durable.
SCRATCH = os.environ.get("TMPDIR", "/var/tmp")
TIMEOUT_S = 120


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


class Server:
    """Runs from the start to the end of a `with` block, which also removes its files."""

    stop_signal: signal.Signals = signal.SIGTERM
    user: str | None = None
    process: subprocess.Popen[bytes]

    def __init__(self, settings: Iterable[str] = ()) -> None:
        self.settings = list(settings)
        self.directory = Path(tempfile.mkdtemp(prefix="firn-", dir=SCRATCH)).resolve()
        self.data = self.directory / "data"
        self.log = self.directory / "server.log"
        self.port = free_port()
        self.conninfo = f"host=127.0.0.1 port={self.port} user=postgres dbname=postgres"

    def command(self) -> list[str]:
        raise NotImplementedError

    def initialize(self) -> None:
        """Makes the data directory, for a server that does not do so itself."""

    def __enter__(self) -> Self:
        try:
            self.initialize()
            self.start()
        except BaseException:
            shutil.rmtree(self.directory)
            raise
        return self

    def __exit__(self, _type: object, error: BaseException | None, _traceback: object) -> None:
        self.stop()
        if error:
            error.add_note(self.log_tail())
        shutil.rmtree(self.directory)

    def start(self) -> None:
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(self.command(), stdout=log, stderr=log, cwd=self.directory, user=self.user)
        deadline = time.monotonic() + TIMEOUT_S
        while subprocess.call([POSTGRES_BIN / "pg_isready", "--quiet", "--dbname", self.conninfo]) != 0:
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.kill()
                raise RuntimeError(f"the server did not start\n{self.log_tail()}")
            time.sleep(0.05)

    def stop(self) -> None:
        self.process.send_signal(self.stop_signal)
        try:
            self.process.wait(TIMEOUT_S)
        except subprocess.TimeoutExpired:
            self.kill()

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def log_tail(self) -> str:
        return "\n".join(["The server's log ends with:", *self.log.read_text(errors="replace").splitlines()[-20:]])

    def sql(self, statement: str) -> str:
        """Runs one statement, and returns its rows as psql prints them without decoration."""
        command = [str(POSTGRES_BIN / "psql"), "-XAtq", "--dbname", self.conninfo, "--command", statement]
        return subprocess.check_output(command, text=True).strip()


class Firn(Server):
    binary = FIRN

    def command(self) -> list[str]:
        options = [word for setting in self.settings for word in ("--set", setting)]
        return [str(self.binary), "--data-dir", str(self.data), "--port", str(self.port), *options]


class Postgres(Server):
    stop_signal = signal.SIGINT  # does not wait for clients
    user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root

    def initialize(self) -> None:
        if self.user:
            shutil.chown(self.directory, self.user)
        # firn compares text by bytes, as the C locale does.
        options = ["--username=postgres", "--auth=trust", "--locale=C", "--encoding=UTF8", "--no-sync"]
        command = [str(POSTGRES_BIN / "initdb"), *options, str(self.data)]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, cwd=self.directory, user=self.user)

    def command(self) -> list[str]:
        settings = [f"port={self.port}", "listen_addresses=127.0.0.1", "unix_socket_directories=", *self.settings]
        return [str(POSTGRES_BIN / "postgres"), "-D", str(self.data), *(f"--{setting}" for setting in settings)]
