"""What the tests of standbys and backups share."""

import contextlib
import socket
import subprocess
import threading
import time
import unittest
from collections.abc import Callable, Iterable, Iterator

from tests.runner import wire
from tools.harness import chbench, servers
from tools.harness.servers import FIRN, TIMEOUT_S, Firn


class Node(Firn):
    """A primary, or with `source` a standby. It may change between starts."""

    def __init__(self, settings: Iterable[str] = (), source: str | None = None) -> None:
        super().__init__(["unix_socket_directories=", *settings])
        self.source = source
        self.options: list[str] = []

    def command(self) -> list[str]:
        return super().command() + self.options + (["--standby-of", self.source] if self.source else [])

    def log_text(self) -> str:
        return self.log.read_text(errors="replace")


class Wire:
    """Passes connections on to a port, until it is cut or falls silent."""

    def __init__(self, target: int) -> None:
        self.target = target
        self.port = servers.free_port()
        self.conninfo = f"host=127.0.0.1 port={self.port} user=postgres"
        self.listener = socket.create_server(("127.0.0.1", self.port))
        self.sockets: list[socket.socket] = []
        self.is_silent = False
        self.budget_bytes = float("inf")  # after which each new connection is cut
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                near, _ = self.listener.accept()
                self.sockets.append(near)
                with contextlib.suppress(ConnectionRefusedError):
                    far = socket.create_connection(("127.0.0.1", self.target))
                    self.sockets.append(far)
                    for ends in (near, far), (far, near):
                        threading.Thread(target=self.pass_on, args=ends, daemon=True).start()

    def pass_on(self, source: socket.socket, sink: socket.socket) -> None:
        left_bytes = self.budget_bytes
        with contextlib.suppress(OSError):
            while (piece := source.recv(1 << 14)) and (left_bytes := left_bytes - len(piece)) > 0:
                if not self.is_silent:
                    sink.sendall(piece)
            if not self.is_silent:
                sink.shutdown(socket.SHUT_RDWR)

    def cut(self) -> None:
        sockets, self.sockets = self.sockets, []
        for each in sockets:
            with contextlib.suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()

    def close(self) -> None:
        self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()
        self.cut()


def firn(*arguments: object) -> subprocess.CompletedProcess[str]:
    command = [str(FIRN), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, timeout=TIMEOUT_S)


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + TIMEOUT_S
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("the condition did not come true")
        time.sleep(0.01)


def value(node: Firn, sql: str) -> str | None:
    with wire.Client(node.port).log_in() as client:
        return client.run(sql).rows[0][0]


def catch_up(primary: Firn, standby: Firn) -> None:
    position = value(primary, "SELECT pg_current_wal_lsn()")
    wait_until(lambda: value(standby, f"SELECT pg_last_wal_replay_lsn() >= '{position}'") == "t")


@contextlib.contextmanager
def under_load(primary: Firn, *options: object) -> Iterator[None]:
    """TPC-C's transactions commit all through the block, which may kill the server."""
    orders = "SELECT sum(d_next_o_id) FROM district"
    before = int(primary.sql(orders))
    fixed = ["--quiet", "--query-streams=0", "--depth=4", "--rate=500", "--warmup=0", f"--duration={5 * TIMEOUT_S}"]
    command = chbench.command_line(primary, "run", *fixed, *options)
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as driver:
        try:
            wait_until(lambda: driver.poll() is not None or int(primary.sql(orders)) > before + 20)
            yield
            if primary.process.poll() is not None:
                driver.wait(TIMEOUT_S)  # it writes its ledger and ends
            elif driver.poll() is not None:
                raise AssertionError(f"the load ended early: {driver.communicate()[0]}")
        finally:
            driver.kill()


class ReplicaTest(unittest.TestCase):
    def start(self, *settings: str, source: str | None = None) -> Node:
        return self.enterContext(Node(settings, source))

    def connect(self, node: Firn, database: str = "postgres") -> wire.Client:
        return self.enterContext(wire.Client(node.port).log_in(database))

    def open_wire(self, node: Firn) -> Wire:
        return self.enterContext(contextlib.closing(Wire(node.port)))

    def assert_fails(self, client: wire.Client, sql: str, state: str) -> None:
        self.assertEqual(client.ask(wire.query(sql)).error.get("C"), state, sql)

    def assert_same(self, one: Firn, other: Firn, *queries: str) -> None:
        for query in queries:
            self.assertEqual(one.sql(query), other.sql(query), query)
