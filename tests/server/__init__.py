"""Tests of the server as clients see it: the protocol, COPY, and starting and stopping.

With FIRN_TEST_PORT set, they run against the PostgreSQL on that loopback port, leaving out what is firn's own.
"""

import os
import unittest
from typing import ClassVar

from tests.runner import wire
from tools.harness.servers import Firn

REFERENCE_PORT = int(os.environ.get("FIRN_TEST_PORT", "0"))
DATABASE = f"server_test_{os.getpid()}"
only_on_firn = unittest.skipIf(REFERENCE_PORT, "firn's own behaviour")


class ServerTest(unittest.TestCase):
    """One server for the class. Each test gets an empty database, and `client` connected to it."""

    settings: ClassVar[list[str]] = ["firn.partitions=2"]
    server: ClassVar[Firn]
    port: ClassVar[int]

    @classmethod
    def setUpClass(cls) -> None:
        if not REFERENCE_PORT:
            cls.server = cls.enterClassContext(Firn(cls.settings))
        cls.port = REFERENCE_PORT or cls.server.port

    def setUp(self) -> None:
        administrator = self.enterContext(wire.Client(self.port).log_in())
        administrator.run(f"CREATE DATABASE {DATABASE}")
        self.addCleanup(administrator.run, f"DROP DATABASE {DATABASE} WITH (FORCE)")
        self.client = self.connect()

    def open_socket(self) -> wire.Client:
        return self.enterContext(wire.Client(self.port))

    def connect(self, **parameters: str) -> wire.Client:
        return self.open_socket().log_in(DATABASE, **parameters)

    def value(self, sql: str) -> str | None:
        [[value]] = self.client.run(sql).rows
        return value

    def assert_fails(self, answer: wire.Answer, state: str, kinds: str | None = None) -> None:
        self.assertEqual(answer.error.get("C"), state, answer.error)
        if kinds is not None:
            self.assertEqual(answer.kinds, kinds)

    def assert_closed(self, client: wire.Client) -> None:
        self.assertRaises(ConnectionError, client.receive)
