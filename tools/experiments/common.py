"""What the experiments share. Each yields the heading of its table, and then the rows."""

import signal
import statistics
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

from tools.harness import chbench
from tools.harness.servers import Firn, Server
from tools.harness.steal import undisturbed

Table = Iterator[list[str]]
MIB = 2**20
TURN_S = 2


@dataclass(frozen=True)
class Options:
    warehouses: int
    duration_s: int | None
    rows: int


@contextmanager
def loaded(warehouses: int, *settings: str, freeze: bool = True) -> Iterator[Firn]:
    with Firn([chbench.NO_REUSE, *settings]) as server:
        chbench.call(server, "load", f"--warehouses={warehouses}", *([] if freeze else ["--no-freeze"]))
        yield server


def run_transactions(server: Server, duration_s: int) -> chbench.Report:
    """The figures for all five kinds together."""
    shape = ["--query-streams=0", "--depth=64", "--warmup=1", f"--duration={duration_s}"]
    figures: chbench.Report = chbench.run(server, *shape, "--no-check")["transactions"]["all"]
    return figures


def run_in_turns(servers: Sequence[Server], duration_s: int) -> list[chbench.Report]:
    """TPC-C on each, in short turns, since the machine's speed drifts by more than the servers differ.

    Those whose turn it is not are stopped, with their background work.
    """
    turns: list[list[chbench.Report]] = [[] for _ in servers]
    try:
        for server in servers:
            server.process.send_signal(signal.SIGSTOP)
        for turn in range(max(1, duration_s // TURN_S)):
            for number in sorted(range(len(servers)), reverse=turn % 2 == 1):
                servers[number].process.send_signal(signal.SIGCONT)
                turns[number].append(undisturbed(partial(run_transactions, servers[number], TURN_S)))
                servers[number].process.send_signal(signal.SIGSTOP)
    finally:
        for server in servers:
            server.process.send_signal(signal.SIGCONT)
    return [
        {
            "per_second": statistics.mean(report["per_second"] for report in reports),
            "p99_ms": statistics.median(report["p99_ms"] for report in reports),
        }
        for reports in turns
    ]
