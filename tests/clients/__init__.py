"""Debian's own clients, unmodified. Each test lets one do the same on firn and on PostgreSQL, and compares."""

import atexit
import contextlib
import functools
import os
import subprocess
import unittest
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from tools.harness.servers import POSTGRES_BIN, TIMEOUT_S, Firn, Postgres, Server

FOLDER = Path(__file__).parent
ROLES = "CREATE ROLE clerk LOGIN; CREATE ROLE auditor; GRANT auditor TO clerk"


@functools.cache
def servers() -> tuple[Server, Server]:
    """firn and PostgreSQL, started once for all tests."""
    stack = contextlib.ExitStack()
    atexit.register(stack.close)
    firn = stack.enter_context(Firn(["firn.partitions=2"]))
    postgres = stack.enter_context(Postgres(["fsync=off", "jit=off", "timezone=UTC"]))
    for server in firn, postgres:
        server.sql(ROLES)
    return firn, postgres


@dataclass
class Database:
    server: Server
    name: str

    @property
    def conninfo(self) -> str:
        return f"{self.server.conninfo} dbname={self.name}"

    @property
    def address(self) -> str:
        """What follows the scheme in a URL."""
        return f"postgres@127.0.0.1:{self.server.port}/{self.name}"

    def run(self, program: str, *arguments: str, stdin: str = "") -> str:
        """Runs one of PostgreSQL's programs on this database. Returns all that it prints, errors too."""
        place = {"PGHOST": "127.0.0.1", "PGPORT": str(self.server.port), "PGUSER": "postgres", "PGDATABASE": self.name}
        return output_of([str(POSTGRES_BIN / program), *arguments], stdin, {**os.environ, **place})

    def psql(self, script: str, *options: str) -> str:
        return self.run("psql", "--no-psqlrc", "--quiet", "--set", "ON_ERROR_STOP=1", *options, stdin=script)


def output_of(command: list[str], stdin: str = "", environment: dict[str, str] | None = None) -> str:
    done = subprocess.run(
        command,
        input=stdin,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env=environment,
        timeout=TIMEOUT_S,
    )
    if done.returncode != 0:
        raise AssertionError(f"{command[0]} failed:\n{done.stdout[-3000:]}")
    return done.stdout


class ClientTest(unittest.TestCase):
    """Each test gets the database of shop.sql on both servers."""

    maxDiff = None

    def setUp(self) -> None:
        self.firn, self.postgres = (self.create_database(server, "shop") for server in servers())
        for database in self.firn, self.postgres:
            database.psql((FOLDER / "shop.sql").read_text())

    def create_database(self, server: Server, name: str) -> Database:
        server.sql(f"CREATE DATABASE {name}")
        self.addCleanup(server.sql, f"DROP DATABASE {name} WITH (FORCE)")
        return Database(server, name)

    def assert_alike(self, session: Callable[[Database], object]) -> None:
        expected = session(self.postgres)
        self.assertTrue(expected)
        self.assertEqual(expected, session(self.firn))
