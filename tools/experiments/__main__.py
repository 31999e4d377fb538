"""Measures firn's mechanisms, each with it on and off in the same run, and prints Markdown tables."""

import argparse

from tools.experiments import durability, freezing, layouts, reuse, scans
from tools.experiments.common import Options
from tools.harness.markdown import table

EXPERIMENTS = {
    "restart": durability.restart,
    "steady": durability.steady,
    "freezing": freezing.freezing,
    "forks": freezing.forks,
    "eviction": freezing.eviction,
    "scans": scans.scans,
    "layouts": layouts.layouts,
    "reuse": reuse.reuse,
}


def main() -> None:
    described = "\n".join(f"  {name:9} {experiment.__doc__}" for name, experiment in EXPERIMENTS.items())
    parser = argparse.ArgumentParser(
        prog="tools/measure", description=f"{__doc__}\n\n{described}", formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("experiments", nargs="+", choices=EXPERIMENTS, metavar="EXPERIMENT")
    parser.add_argument("--warehouses", type=int, default=5, help="(default: 5)")
    parser.add_argument("--duration", type=int, help="seconds of load; each experiment has a default of its own")
    parser.add_argument("--rows", type=int, default=10**7, help="of the table that reuse aggregates (default: 10^7)")
    arguments = parser.parse_args()
    for name in arguments.experiments:
        heading, *rows = EXPERIMENTS[name](Options(arguments.warehouses, arguments.duration, arguments.rows))
        print(f"### {name}\n\n{table(heading, rows)}\n", flush=True)


if __name__ == "__main__":
    main()
