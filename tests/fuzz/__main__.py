"""Compares firn's answers to random queries with PostgreSQL's, in every execution mode."""

import argparse
import os
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import count, cycle
from multiprocessing import Pool
from random import Random

from tests.fuzz.rounds import Round, play
from tests.runner.modes import MODES
from tools.harness.servers import Firn, Postgres

ROUND_SIZE = 200
# These pay for a run of the compiler, or for a process, with each statement.
SLOW_ROUND_SIZES = {"llvm": 15, "fork": 60}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python3 -m tests.fuzz", description=__doc__)
    parser.add_argument("--seed", type=int, default=Random().randrange(10**6), help="default: a random one")
    parser.add_argument("--queries", type=int, default=2000, help="how many answers to compare (default: 2000)")
    parser.add_argument("--round", type=int, help="play only this round, and print the statements that fill its tables")
    parser.add_argument("--mode", action="append", choices=MODES, help="may be repeated (default: all)")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="default: one for each core")
    parser.add_argument("--port", type=int, help="use the firn on this loopback port instead of one for each mode")
    parser.add_argument("--postgres-port", type=int, help="use the PostgreSQL on this loopback port")
    return parser.parse_args()


def schedule(arguments: argparse.Namespace) -> Iterator[tuple[int, str, int]]:
    """The number, mode and size of each round."""
    left = arguments.queries if arguments.round is None else sys.maxsize
    for number, mode in zip(count(), cycle(["running"] if arguments.port else arguments.mode or MODES)):
        size = min(left, SLOW_ROUND_SIZES.get(mode, ROUND_SIZE))
        if arguments.round in (None, number):
            yield number, mode, size
        left -= size
        if left == 0 or number == arguments.round:
            return


def main() -> int:
    arguments = parse_arguments()
    print(f"seed {arguments.seed}", flush=True)
    compared: Counter[str] = Counter()
    skipped = differing = 0
    with ExitStack() as stack:
        postgres_port = arguments.postgres_port or stack.enter_context(Postgres(["fsync=off"])).port
        ports: dict[str, int] = {}
        rounds = []
        for number, mode, size in schedule(arguments):
            if mode not in ports:
                settings = [*MODES.get(mode, []), "unix_socket_directories=", "synchronous_commit=off"]
                ports[mode] = arguments.port or stack.enter_context(Firn(settings)).port
            rounds.append(Round(arguments.seed, number, mode, size, ports[mode], postgres_port))
        pool = stack.enter_context(Pool(arguments.jobs))
        for played, outcome in zip(rounds, pool.imap(play, rounds), strict=True):
            if arguments.round is not None:
                print(*outcome.history, sep=";\n", end=";\n")
            for report in outcome.differences:
                print(f"-- round {played.number} [{played.mode}]\n{report}", flush=True)
            compared[played.mode] += outcome.compared
            skipped += outcome.skipped
            differing += len(outcome.differences)
    print(", ".join(f"{mode}: {number}" for mode, number in compared.items()))
    print(f"{compared.total()} compared, {differing} differ; PostgreSQL did not answer {skipped} others")
    return 1 if differing else 0


if __name__ == "__main__":
    sys.exit(main())
