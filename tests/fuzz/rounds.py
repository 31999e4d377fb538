"""A round makes one random schema on both servers, and compares their answers to some statements."""

import os
import struct
from collections import Counter
from dataclasses import dataclass, field
from random import Random

from tests.fuzz.schema import random_tables
from tests.fuzz.statements import Statement, Statements
from tests.runner import wire
from tests.runner.wire import Answer, Client

FLOAT8, NUMERIC = 701, 1700
Row = tuple[bytes | None, ...]


@dataclass(frozen=True)
class Round:
    seed: int
    number: int
    mode: str
    size: int
    firn_port: int
    postgres_port: int


@dataclass
class Outcome:
    compared: int = 0
    skipped: int = 0  # PostgreSQL refused them, or took too long.
    differences: list[str] = field(default_factory=list)
    history: list[str] = field(default_factory=list)  # What made the tables as they are.


def column_types(description: bytes) -> list[int]:
    types, at = [], 2
    while at < len(description):
        at = description.index(0, at) + 1
        types.append(struct.unpack_from("!I", description, at + 6)[0])
        at += 18
    return types


def plain_number(text: bytes) -> bytes:
    """Which of 1.0 and 1.00, or of 0 and -0, stands for a group is up to the plan."""
    return b"0" if text == b"-0" else text.rstrip(b"0").rstrip(b".") if b"." in text else text


def rows_of(answer: Answer) -> list[Row]:
    rows: list[Row] = []
    numbers: list[bool] = []
    for message in answer.messages:
        if message.kind == "T":
            numbers = [each in (FLOAT8, NUMERIC) for each in column_types(message.body)]
        elif message.kind == "D":
            values = zip(message.row(), numbers, strict=True)
            rows.append(tuple(plain_number(value) if value and is_number else value for value, is_number in values))
    return rows


def difference(statement: Statement, expected: Answer, actual: Answer) -> str | None:
    if actual.error:
        return f"error {actual.error['C']}: {actual.error['M']}"
    headings = [(one.tags, [column_types(each.body) for each in one.of_kind("T")]) for one in (expected, actual)]
    wanted, found = rows_of(expected), rows_of(actual)
    missing, surplus = Counter(wanted) - Counter(found), Counter(found) - Counter(wanted)
    if missing or surplus:
        return f"missing {list(missing)[:3]}, surplus {list(surplus)[:3]}"
    if statement.is_ordered and wanted != found:
        return "the rows are in another order"
    return None if headings[0] == headings[1] else f"expected tags and types {headings[0]}, got {headings[1]}"


def compare(statement: Statement, postgres: Client, firn: Client, outcome: Outcome) -> None:
    expected = postgres.ask(wire.query(statement.sql))
    end = "ROLLBACK"
    if expected.error:
        outcome.skipped += 1
    else:
        outcome.compared += 1
        actual = firn.ask(wire.query(statement.sql))
        if problem := difference(statement, expected, actual):
            outcome.differences.append(f"{statement.sql};\n    {problem}")
        elif statement.commits:
            end = "COMMIT"
            outcome.history.append(f"{statement.sql}; COMMIT")
        if actual.status != "I":
            firn.run(end)
    if expected.status != "I":
        postgres.run(end)


def play(plan: Round) -> Outcome:
    random = Random(f"{plan.seed} {plan.number}")
    tables = random_tables(random)
    statements = Statements(random, tables).stream()
    outcome = Outcome(history=[sql for table in tables for sql in table.statements])
    schema = f"fuzz_{os.getpid()}"
    with Client(plan.postgres_port).log_in() as postgres, Client(plan.firn_port).log_in() as firn:
        for client in (postgres, firn):
            client.run(f"DROP SCHEMA IF EXISTS {schema} CASCADE; CREATE SCHEMA {schema}; SET search_path = {schema}")
            for sql in outcome.history:
                client.run(sql)
        # Without statistics PostgreSQL takes the tables for large, and would compile most queries.
        postgres.run("SET jit = off; SET synchronous_commit = off; SET statement_timeout = '100ms'")
        while outcome.compared < plan.size:
            statement = next(statements)
            try:
                compare(statement, postgres, firn, outcome)
            except OSError as error:
                error.add_note(f"round {plan.number} [{plan.mode}]: {statement.sql}")
                raise
        for client in (postgres, firn):
            client.run(f"RESET statement_timeout; DROP SCHEMA {schema} CASCADE")
    return outcome
