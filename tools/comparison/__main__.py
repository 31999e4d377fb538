"""Runs the CH-benCHmark on PostgreSQL, DuckDB and firn, one after the other, and prints the comparison as Markdown.

Results are kept beside the binaries. Systems and parts that are left out appear with their last results, if those
came from the same data and queries. The exit status is 1 if an answer differs from PostgreSQL's.
"""

import argparse
import sys

from tools.comparison import duck, markdown, measure
from tools.comparison.results import PARTS, Options, Results
from tools.harness.chbench import differences

SYSTEMS = {"postgres": measure.postgres, "duckdb": duck.measure, "firn": measure.firn}


def parse_arguments() -> tuple[list[str], Options]:
    parser = argparse.ArgumentParser(prog="tools/compare", description=__doc__)
    parser.add_argument("--systems", nargs="*", choices=SYSTEMS, default=list(SYSTEMS), help="(default: all)")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, help="(default: all)")
    parser.add_argument("--warehouses", type=int, default=5, help="(default: 5)")
    parser.add_argument("--shrink", type=int, default=1, help="divide each warehouse's size by this")
    parser.add_argument("--repeat", type=int, default=3, help="timed runs of each query (default: 3)")
    parser.add_argument("--duration", type=float, default=5, help="seconds for each number of clients (default: 5)")
    parser.add_argument("--firn-set", action="append", default=[], metavar="NAME=VALUE", help="a setting for firn")
    arguments = vars(parser.parse_args())
    if arguments["repeat"] < 1:
        parser.error("--repeat must be at least 1")
    return arguments.pop("systems"), Options(**arguments)


def check_answers(results: dict[str, Results]) -> dict[str, list[str]]:
    """For each mode of firn and for DuckDB, where its answers depart from PostgreSQL's."""
    expected = results["postgres"].answers.get("default")
    if not expected:
        return {}
    checks = {f"firn, {mode}": differences(expected, answers) for mode, answers in results["firn"].answers.items()}
    if answers := results["duckdb"].answers.get("default"):
        checks["DuckDB, to nine digits"] = differences(expected, duck.with_spelling_of(expected, answers))
    return checks


def main() -> int:
    systems, options = parse_arguments()
    results = {system: Results.recall(system, options) for system in SYSTEMS}
    for system in systems:
        SYSTEMS[system](options, results[system])
        results[system].keep(system, options)
    checks = check_answers(results)
    print(markdown.render(options, results, checks))
    return 1 if any(checks.values()) else 0


if __name__ == "__main__":
    sys.exit(main())
