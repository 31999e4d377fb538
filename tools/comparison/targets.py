"""firn's speed as ratios to its peers', each with the figure that firn aims at."""

import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from tools.comparison.results import CHBENCH_SUITE, GROWTH, TITLES, Results, Times, rate, tpch_suite
from tools.comparison.transactions import PROCEDURES


@dataclass(frozen=True)
class Ratio:
    """Above 1, firn is the faster."""

    work: str
    peer: str
    value: float
    target: float
    is_headline: bool = False


def mean(times: Times) -> float:
    return statistics.geometric_mean(times.values())


def _transactions(firn: Results, postgres: Results) -> Iterator[Ratio]:
    peer = TITLES["postgres"]
    if firn.transactions and postgres.transactions:
        best = [max(map(rate, each.transactions)) for each in (firn, postgres)]
        yield Ratio("Durable TPC-C", peer, best[0] / best[1], 40, True)
    for workload, per_second in firn.pgbench.items():
        target = 40 if workload == PROCEDURES else 1.5 if workload.startswith("select") else 2.5
        if workload in postgres.pgbench:
            ratio = per_second / postgres.pgbench[workload]
            yield Ratio(f"pgbench {workload}", peer, ratio, target, workload.endswith("prepared"))
    if firn.mixed and firn.transactions:
        yield Ratio("TPC-C beside queries", "itself alone", rate(firn.mixed) / rate(firn.transactions[0]), 0.6)
    if firn.mixed and postgres.mixed:
        finished = firn.mixed["queries_per_second"] / postgres.mixed["queries_per_second"]
        yield Ratio("Queries beside TPC-C", peer, finished, 2, True)
    if firn.grown_transactions and firn.transactions:
        kept = rate(firn.grown_transactions) / rate(firn.transactions[0])
        yield Ratio(f"TPC-C on {GROWTH} times the data", "itself", kept, 0.7)
    if firn.copy_s and postgres.copy_s:
        yield Ratio("COPY of CSV", peer, postgres.copy_s / firn.copy_s, 3, True)


def _worst(times: Times, limit: Callable[[str], float]) -> tuple[float, str]:
    return min((limit(number) / ms, number) for number, ms in times.items())


def _queries(suite: str, results: dict[str, Results]) -> Iterator[Ratio]:
    firn = results["firn"]
    targets = {"duckdb": 2.5, "hyper": 1.1} if suite == CHBENCH_SUITE else {"duckdb": 2, "hyper": 1}
    peers = {peer: results[peer].median_ms[suite] for peer in targets if suite in results[peer].median_ms}
    for peer, times in peers.items():
        yield Ratio(f"{suite} queries", TITLES[peer], mean(times) / mean(firn.median_ms[suite]), targets[peer], True)
    if peers and suite == CHBENCH_SUITE:
        ratio, number = _worst(firn.median_ms[suite], lambda number: min(times[number] for times in peers.values()))
        yield Ratio(f"{suite}, worst query ({number})", "the better peer", ratio, 1 / 1.5)
    if "duckdb" in peers:
        ratio = mean(results["duckdb"].first_ms[suite]) / mean(firn.first_ms[suite])
        yield Ratio(f"{suite}, first runs", TITLES["duckdb"], ratio, 1)


def ratios(results: dict[str, Results], scales: list[float]) -> Iterator[Ratio]:
    firn = results["firn"]
    yield from _transactions(firn, results["postgres"])
    for suite in firn.median_ms:
        yield from _queries(suite, results)
    small, large = (firn.median_ms.get(tpch_suite(min(scales) * factor)) for factor in (1, GROWTH))
    if small and large:
        ratio, number = _worst(large, lambda number: small[number] * GROWTH)
        yield Ratio(f"TPC-H on {GROWTH} times the data, worst query ({number})", "linear growth", ratio, 10 / 12)
