"""The results of a comparison, as docs/performance.md shows them."""

import os
import re
import statistics
from collections.abc import Callable, Iterable
from pathlib import Path

from tools.comparison.measure import POSTGRES_SETTINGS
from tools.comparison.results import Options, Results
from tools.harness.chbench import NO_REUSE, QUERIES, Report
from tools.harness.markdown import table

TITLES = {"firn": "firn", "postgres": "PostgreSQL", "duckdb": "DuckDB"}


def render(options: Options, results: dict[str, Results], checks: dict[str, list[str]]) -> str:
    systems = {f"{title} {results[key].version}".strip(): results[key] for key, title in TITLES.items()}
    sections = {
        "Summary": _summary(systems),
        "Transactions": _transactions(systems),
        "Queries": _queries(systems),
        "Mixed workload": _mixed(systems),
        "Answers": _answers(checks),
        "Setup": _setup(options),
    }
    return "\n\n".join(f"## {title}\n\n{text}" for title, text in sections.items() if text)


def _table(caption: str, header: list[str], rows: list[list[str]]) -> str:
    return f"{caption}\n\n{table(header, rows)}" if rows else ""


def _cells(values: Iterable[float | None], decimals: int) -> list[str]:
    return ["" if value is None else f"{value:,.{decimals}f}" for value in values]


def _rate(report: Report) -> float:
    return float(report["transactions"]["all"]["per_second"])


def _mean_ms(results: Results) -> float | None:
    return statistics.geometric_mean(results.query_ms.values()) if results.query_ms else None


def _clients(report: Report) -> str:
    return f"{report['options']['transaction_streams']} × {report['options']['depth']}"


def _summary(systems: dict[str, Results]) -> str:
    measures: list[tuple[str, int, Callable[[Results], float | None]]] = [
        ("Durable transactions a second", 0, lambda each: max(map(_rate, each.transactions), default=None)),
        ("Queries, geometric mean in ms", 1, _mean_ms),
        ("Size after the load in MiB", 0, lambda each: each.size_bytes and each.size_bytes / 2**20),
        ("Load in seconds", 1, lambda each: each.load_s),
    ]
    rows = [[title, *_cells(map(value, systems.values()), decimals)] for title, decimals, value in measures]
    caption = (
        "firn's size is the memory of all its processes (PSS), with mapped data files counted in full. "
        "PostgreSQL's is `pg_database_size`."
    )
    return _table(caption, ["", *systems], rows)


def _transactions(systems: dict[str, Results]) -> str:
    rows = []
    for title, results in systems.items():
        for report in results.transactions:
            latency = [report["transactions"]["all"][quantile] for quantile in ("p50_ms", "p99_ms")]
            rates = _cells([report["duration_s"], _rate(report)], 0)
            rows.append([title, _clients(report), *rates, *_cells(latency, 2)])
    header = ["", "Streams × depth", "Seconds", "Per second", "p50 ms", "p99 ms"]
    return _table("TPC-C alone, with durable commits, over loopback TCP.", header, rows)


def _queries(systems: dict[str, Results]) -> str:
    timed = {title: results for title, results in systems.items() if results.query_ms}
    if not timed:
        return ""
    rows = [[number, *_cells((each.query_ms[number] for each in timed.values()), 1)] for number in QUERIES]
    rows.append(["Geometric mean", *_cells(map(_mean_ms, timed.values()), 1)])
    caption = (
        "Median times in ms on the freshly loaded data, after one run to warm up. "
        "The servers' times include sending the rows; DuckDB runs in the measuring process."
    )
    return _table(caption, ["Query", *timed], rows)


def _mixed(systems: dict[str, Results]) -> str:
    rows = []
    for title, results in systems.items():
        if report := results.mixed:
            means = [report["geometric_mean_ms"], report["normalised_geometric_mean_ms"]]
            rates = _cells([report["duration_s"], _rate(report)], 0)
            reached = f"{len(report['queries'])} of {len(QUERIES)}"
            queries = _cells([report["queries_per_second"], *means], 1)
            rows.append([title, _clients(report), *rates, reached, *queries])
    caption = (
        "Transactions and one query stream together, with a new snapshot each second. The data grows faster on a "
        "faster server, which the normalised mean allows for. Means cover only the queries that were reached."
    )
    header = ["", "Streams × depth", "Seconds", "Transactions/s", "Reached", "Queries/s", "Mean ms", "Normalised"]
    return _table(caption, header, rows)


def _answers(checks: dict[str, list[str]]) -> str:
    rows = [[title, f"{len(QUERIES) - len(found)} of {len(QUERIES)}"] for title, found in checks.items()]
    table = _table("Column names, rows and their order, compared with PostgreSQL's.", ["", "Equal"], rows)
    details = [f"- {title}: {difference}" for title, found in checks.items() for difference in found]
    return "\n".join([table, "", *details]).strip()


def _setup(options: Options) -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory_gib = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return "\n".join(
        [
            f"- Machine: {os.cpu_count()} cores ({model[1] if model else 'unknown'}) and {memory_gib:.0f} GiB, "
            "shared by the server and the driver.",
            f"- Data: `firn-chbench load {' '.join(options.dataset)}`.",
            f"- firn: {', '.join(f'`{setting}`' for setting in [NO_REUSE, *options.firn_set])}.",
            f"- PostgreSQL: {', '.join(f'`{setting}`' for setting in POSTGRES_SETTINGS)}.",
        ]
    )
