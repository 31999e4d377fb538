"""Plays the records of one file against a server, in a database of their own."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from tests.runner import wire
from tests.runner.blocking import comes_to_wait
from tests.runner.judge import mismatch
from tests.runner.script import Action, Record

DATABASE = f"sql_test_{os.getpid()}"
OBSERVER = "observer"  # No record can name it, since it lacks the @.


@dataclass
class Target:
    port: int
    labels: set[str]  # For skipif and onlyif.
    crash_and_restart: Callable[[], None]


class Player:
    def __init__(self, target: Target) -> None:
        self.target = target
        self.clients: dict[str, wire.Client] = {}
        self.waiting: set[str] = set()

    def play(self, records: list[Record]) -> Iterator[tuple[Record, str]]:
        """Yields the records that fail. Raises OSError or ServerError if the server is left unusable."""
        self.administer(f"DROP DATABASE IF EXISTS {DATABASE} WITH (FORCE)", f"CREATE DATABASE {DATABASE}")
        try:
            for record in records:
                try:
                    if record.applies_to(self.target.labels) and (problem := self.step(record)):
                        yield record, problem
                        if len(self.clients) > 1:
                            break  # An interleaving that has gone astray might wait for ever.
                except (OSError, wire.ServerError) as error:
                    error.add_note(f"at line {record.line}")
                    raise
            else:
                if self.waiting:
                    yield records[-1], f"the file ends while {', '.join(sorted(self.waiting))} still waits"
        finally:
            self.disconnect()
        self.administer(f"DROP DATABASE {DATABASE} WITH (FORCE)")

    def step(self, record: Record) -> str | None:
        if record.action is Action.RESTART:
            self.target.crash_and_restart()
            self.disconnect()
            return None
        name = record.connection
        if (name in self.waiting) != (record.action is Action.RESUME):
            return "this connection still waits" if name in self.waiting else "no statement waits on this connection"
        client = self.client(name)
        self.waiting.discard(name)
        if record.sql:
            client.send(wire.query(record.sql))
        if record.action is not Action.BLOCK:
            return mismatch(record, client.answer())
        if comes_to_wait(client, self.client(OBSERVER)):
            self.waiting.add(name)
            return None
        answer = client.answer()
        return f"expected it to wait, got {answer.error.get('M') or ', '.join(answer.tags)}"

    def client(self, name: str) -> wire.Client:
        if name not in self.clients:
            self.clients[name] = wire.Client(self.target.port).log_in(DATABASE, TimeZone="UTC", DateStyle="ISO, MDY")
        return self.clients[name]

    def disconnect(self) -> None:
        for client in self.clients.values():
            client.close()
        self.clients.clear()
        self.waiting.clear()

    def administer(self, *statements: str) -> None:
        with wire.Client(self.target.port).log_in() as client:
            for statement in statements:
                client.run(statement)
