"""Compares firn's answers to random queries with PostgreSQL's."""

import argparse
import sys
from collections import Counter
from contextlib import ExitStack
from random import Random

from tests.fuzz.queries import Generator
from tests.fuzz.tables import setup_statements
from tests.runner import wire
from tests.runner.wire import Client, ServerError
from tools.harness.servers import Firn, Postgres

DATABASE = "firn_fuzz"
Rows = Counter[tuple[str | None, ...]]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python3 -m tests.fuzz", description=__doc__)
    parser.add_argument("--seed", type=int, default=Random().randrange(10**6), help="default: a random one")
    parser.add_argument("--queries", type=int, default=1000)
    parser.add_argument("--port", type=int, help="use the firn on this loopback port instead of starting one")
    parser.add_argument("--postgres-port", type=int, help="likewise for PostgreSQL")
    return parser.parse_args()


def connect(port: int, setup: list[str]) -> Client:
    with Client(port).log_in() as client:
        client.run(f"DROP DATABASE IF EXISTS {DATABASE}")
        client.run(f"CREATE DATABASE {DATABASE}")
    client = Client(port).log_in(DATABASE)
    for statement in setup:
        client.run(statement)
    return client


def answer(client: Client, query: str) -> Rows | ServerError:
    try:
        result = client.ask(wire.query(query))
    except OSError as error:
        error.add_note(query)
        raise
    if result.status != "I":
        client.run("ROLLBACK")
    return ServerError(result.error) if result.error else Counter(map(tuple, result.rows))


def difference(expected: Rows, actual: Rows | ServerError) -> str | None:
    if isinstance(actual, ServerError):
        return str(actual)
    if actual == expected:
        return None
    return f"missing {list(expected - actual)[:3]}, surplus {list(actual - expected)[:3]}"


def main() -> int:
    arguments = parse_arguments()
    print(f"seed {arguments.seed}", flush=True)
    random = Random(arguments.seed)
    setup = setup_statements(random)
    generator = Generator(random)
    compared = failed = 0
    with ExitStack() as stack:
        firn = stack.enter_context(connect(arguments.port or stack.enter_context(Firn()).port, setup))
        postgres = stack.enter_context(connect(arguments.postgres_port or stack.enter_context(Postgres()).port, setup))
        # Without statistics PostgreSQL takes the tables for large, and would compile most queries.
        postgres.run("SET jit = off")
        postgres.run("SET statement_timeout = '1s'")
        for _ in range(arguments.queries):
            query = generator.query()
            expected = answer(postgres, query)
            if isinstance(expected, ServerError):
                continue
            compared += 1
            if problem := difference(expected, answer(firn, query)):
                failed += 1
                print(f"{query};\n    {problem}", flush=True)
    print(f"{compared} compared, {failed} differ")
    return 1 if failed or not compared else 0


if __name__ == "__main__":
    sys.exit(main())
