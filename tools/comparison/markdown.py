"""The results of a comparison, as docs/performance.md shows them."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from tools.comparison.results import GROWTH, TITLES, Options, Results, rate
from tools.comparison.systems import POSTGRES_SETTINGS, firn_settings
from tools.comparison.targets import Ratio, mean
from tools.harness.chbench import QUERIES, Report
from tools.harness.markdown import table


def render(options: Options, results: dict[str, Results], ratios: list[Ratio], checks: dict[str, list[str]]) -> str:
    systems = {title: results[key] for key, title in TITLES.items()}
    sections = {
        "Ratios": _ratios(ratios),
        "Transactions": _transactions(systems),
        "Mixed workload": _mixed(systems),
        "pgbench and COPY": _servers(systems),
        **{f"Queries: {suite}": _queries(suite, systems) for suite in results["firn"].median_ms},
        "Answers": _answers(checks),
        "Setup": _setup(options, systems),
    }
    return "\n\n".join(f"## {title}\n\n{text}" for title, text in sections.items() if text)


def _table(caption: str, header: list[str], rows: list[list[str]]) -> str:
    return f"{caption}\n\n{table(header, rows)}" if rows else ""


def _cells(values: Iterable[float | None], decimals: int) -> list[str]:
    return ["" if value is None else f"{value:,.{decimals}f}" for value in values]


def _clients(report: Report) -> str:
    return f"{report['options']['transaction_streams']} × {report['options']['depth']}"


def _ratios(ratios: list[Ratio]) -> str:
    rows = [
        [each.work, each.peer, *_cells([each.value, each.target], 2), "" if each.value >= each.target else "missed"]
        for each in ratios
    ]
    return _table("firn's speed divided by the other's.", ["Work", "Against", "Ratio", "Target", ""], rows)


def _transactions(systems: dict[str, Results]) -> str:
    rows = []
    for title, results in systems.items():
        grown = [(f"{title}, {GROWTH} times the data", results.grown_transactions)]
        for name, report in [(title, each) for each in results.transactions] + grown:
            if report:
                latency = [report["transactions"]["all"][quantile] for quantile in ("p50_ms", "p99_ms")]
                rates = _cells([report["duration_s"], rate(report)], 0)
                rows.append([name, _clients(report), *rates, *_cells(latency, 2)])
    header = ["", "Streams × depth", "Seconds", "Per second", "p50 ms", "p99 ms"]
    return _table("TPC-C alone, with durable commits, over loopback TCP.", header, rows)


def _servers(systems: dict[str, Results]) -> str:
    both = {title: results for title, results in systems.items() if title in ("firn", "PostgreSQL")}
    rows = [
        [f"{workload}, transactions/s", *_cells((each.pgbench.get(workload) for each in both.values()), 0)]
        for workload in systems["firn"].pgbench
    ]
    rows.append(["COPY of TPC-H, s", *_cells((each.copy_s for each in both.values()), 1)])
    rows.append(["Size, MiB", *_cells((each.size_bytes and each.size_bytes / 2**20 for each in both.values()), 0)])
    caption = (
        "pgbench's own scripts have 8 clients at scale 10. Its TPC-C sends 20 calls at a time, each between BEGIN and "
        "COMMIT. COPY reads the smallest scale from files on the server, into tables with primary keys. Size is of the "
        "loaded CH-benCHmark: the memory of firn's processes, with mapped files in full, and `pg_database_size`."
    )
    return _table(caption, ["", *both], rows)


def _queries(suite: str, systems: dict[str, Results]) -> str:
    timed = {title: results for title, results in systems.items() if suite in results.median_ms}
    rows = [[number, *_cells((each.median_ms[suite][number] for each in timed.values()), 1)] for number in QUERIES]
    rows.append(["Geometric mean", *_cells((mean(each.median_ms[suite]) for each in timed.values()), 1)])
    rows.append(["The same of first runs", *_cells((mean(each.first_ms[suite]) for each in timed.values()), 1)])
    return _table("Median times in ms.", ["Query", *timed], rows)


def _mixed(systems: dict[str, Results]) -> str:
    rows = []
    for title, results in systems.items():
        if report := results.mixed:
            means = [report["geometric_mean_ms"], report["normalised_geometric_mean_ms"]]
            rates = _cells([report["duration_s"], rate(report)], 0)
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
    table = _table(
        "firn's rows and their order against each peer's. Numbers need only be close, unless it says otherwise.",
        ["", "Equal"],
        rows,
    )
    details = [f"- {title}: {difference}" for title, found in checks.items() for difference in found]
    return "\n".join([table, "", *details]).strip()


def _setup(options: Options, systems: dict[str, Results]) -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory_gib = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return "\n".join(
        [
            f"- Machine: {os.cpu_count()} cores ({model[1] if model else 'unknown'}) and {memory_gib:.0f} GiB, "
            "shared by the server and the driver.",
            f"- Data: `firn-chbench load {' '.join(options.dataset())}`, and `tpchgen-cli csv`.",
            f"- Versions: {', '.join(f'{title} {each.version}' for title, each in systems.items() if each.version)}.",
            f"- firn: {', '.join(f'`{setting}`' for setting in firn_settings(options))}.",
            f"- PostgreSQL: {', '.join(f'`{setting}`' for setting in POSTGRES_SETTINGS)}.",
        ]
    )
