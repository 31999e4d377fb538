"""What Data Blocks and early probing do for the 22 queries."""

import statistics

from tools.experiments.common import Options, Table, loaded
from tools.harness import chbench
from tools.harness.servers import Server

ROUNDS = 12


def _times_ms(server: Server, *settings: str) -> dict[str, float]:
    _, report = chbench.query(server, ["firn.execution=llvm", *settings], repeat=3)
    return {number: times["median_ms"] for number, times in report["queries"].items()}


def scans(options: Options) -> Table:
    """The queries as machine code: on hot rows, on blocks, and on blocks without early probing."""
    yield ["Query", "Hot ms", "Frozen ms", "Frozen, no early probing, ms"]
    with loaded(options.warehouses, chbench.STAY_HOT, freeze=False) as hot, loaded(options.warehouses) as frozen:
        # They take turns, and the best of each counts, so that a slow spell of the machine favours none.
        rounds = [
            (_times_ms(hot), _times_ms(frozen), _times_ms(frozen, "firn.early_probing=off")) for _ in range(ROUNDS)
        ]
    best = [
        {number: min(run[number] for run in runs) for number in chbench.QUERIES} for runs in zip(*rounds, strict=True)
    ]
    for number in chbench.QUERIES:
        yield [number, *(f"{times[number]:.1f}" for times in best)]
    yield ["Geometric mean", *(f"{statistics.geometric_mean(times.values()):.1f}" for times in best)]
