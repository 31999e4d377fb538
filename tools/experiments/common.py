"""What the experiments share. Each yields the heading of its table, and then the rows."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from tools.harness import chbench
from tools.harness.servers import Firn, Server

Table = Iterator[list[str]]
MIB = 2**20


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
