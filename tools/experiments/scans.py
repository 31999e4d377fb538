"""What Data Blocks and early probing do for the 22 queries."""

import statistics

from tools.experiments.common import Options, Table, loaded
from tools.harness import chbench
from tools.harness.servers import Server

ROUNDS = 15


def _time_ms(number: str, server: Server, *settings: str) -> float:
    _, report = chbench.query(server, ["firn.execution=llvm", *settings], repeat=3, numbers=[number])
    return float(report["queries"][number]["median_ms"])


def scans(options: Options) -> Table:
    """The queries as machine code: on hot rows, on blocks, and on blocks without early probing."""
    yield ["Query", "Hot ms", "Frozen ms", "Frozen, no early probing, ms"]
    best = []
    with loaded(options.warehouses, chbench.STAY_HOT, freeze=False) as hot, loaded(options.warehouses) as frozen:
        for number in chbench.QUERIES:
            # They take turns, and the best of each counts, so that a slow spell of the machine favours none.
            rounds = [
                (_time_ms(number, hot), _time_ms(number, frozen), _time_ms(number, frozen, "firn.early_probing=off"))
                for _ in range(ROUNDS)
            ]
            best.append([min(times) for times in zip(*rounds, strict=True)])
            yield [number, *(f"{time_ms:.2f}" for time_ms in best[-1])]
    yield ["Geometric mean", *(f"{statistics.geometric_mean(times):.2f}" for times in zip(*best, strict=True))]
