"""Measures PostgreSQL, DuckDB, Hyper and firn, one after the other, and prints the comparison as Markdown.

Results are kept beside the binaries. Systems and parts that are left out appear with their last results, if those
came from the same data and queries. The exit status is 1 if answers disagree.
"""

import argparse
import importlib.util
import sys
from pathlib import Path

from tools.comparison import chart, markdown, queries, systems, targets, transactions
from tools.comparison.results import PARTS, TITLES, Options, Results, progress
from tools.harness import chbench


def parse_arguments() -> tuple[list[str], Path | None, Options]:
    parser = argparse.ArgumentParser(prog="tools/compare", description=__doc__)
    parser.add_argument("--systems", nargs="*", choices=TITLES, default=list(TITLES), help="(default: all)")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, help="(default: all)")
    parser.add_argument("--warehouses", type=int, default=5, help="(default: 5)")
    parser.add_argument("--shrink", type=int, default=1, help="divide each warehouse's size by this")
    parser.add_argument("--scales", type=float, nargs="+", default=[1, 10], help="of TPC-H (default: 1 10)")
    parser.add_argument("--repeat", type=int, default=3, help="timed runs of each query (default: 3)")
    parser.add_argument("--duration", type=int, default=5, help="seconds for each workload (default: 5)")
    parser.add_argument("--firn-set", action="append", default=[], metavar="NAME=VALUE", help="a setting for firn")
    parser.add_argument("--chart", type=Path, metavar="FILE.svg", help="draw the headline ratios")
    arguments = vars(parser.parse_args())
    if arguments["repeat"] < 1:
        parser.error("--repeat must be at least 1")
    return arguments.pop("systems"), arguments.pop("chart"), Options(**arguments)


def measure(options: Options, results: dict[str, Results]) -> None:
    """Part by part, so that the figures of one ratio are close in time."""
    parts = set(options.parts)
    servers = {system: found for system, found in results.items() if system in systems.SERVERS}
    others = {system: found for system, found in results.items() if system not in servers}
    if "queries" in parts and others:
        queries.chbench_from_files(options, others)
    for system, found in servers.items() if parts & {"queries", "modes", "transactions"} else ():
        with systems.server(system, options) as server:
            progress(system, "loading")
            chbench.call(server, "load", *options.dataset())
            server.sql("CHECKPOINT")
            queries.chbench_on_server(system, server, options, found)
            transactions.tpcc(system, server, options, found)
    if "growth" in parts and "firn" in results:
        transactions.grown(options, results["firn"])
    for part, run in (("mixed", transactions.mixed), ("pgbench", transactions.builtin_scripts)):
        for system, found in servers.items() if part in parts else ():
            run(system, options, found)
    for scale in options.scales if "tpch" in parts else [min(options.scales)] if "copy" in parts else []:
        queries.tpch(scale, options, results)


def check_answers(results: dict[str, Results]) -> dict[str, list[str]]:
    firn = results["firn"]
    checks = {}
    if expected := results["postgres"].answers_by_mode.get("default"):
        for mode, answers in firn.answers_by_mode.items():
            checks[f"PostgreSQL to the letter, with firn {mode}"] = chbench.differences(expected, answers)
    for suite, answers in firn.answers.items():
        for system, found in results.items():
            if found is not firn and suite in found.answers:
                checks[f"{TITLES[system]} on {suite}"] = queries.differences(found.answers[suite], answers)
    return checks


def main() -> int:
    chosen, chart_path, options = parse_arguments()
    if "hyper" in chosen and importlib.util.find_spec("tableauhyperapi") is None:
        progress("hyper", "not installed, so it is left out")
        chosen.remove("hyper")
    results = {system: Results.recall(system, options) for system in TITLES}
    try:
        measure(options, {system: results[system] for system in chosen})
    finally:
        for system in chosen:
            results[system].keep(system, options)
    checks = check_answers(results)
    ratios = list(targets.ratios(results, options.scales))
    print(markdown.render(options, results, ratios, checks))
    if chart_path:
        chart_path.write_text(chart.render(ratios))
    return 1 if any(checks.values()) else 0


if __name__ == "__main__":
    sys.exit(main())
