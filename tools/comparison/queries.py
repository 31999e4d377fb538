"""Times the analytic queries and the loading of their data, and compares the answers."""

import itertools
import math
import statistics
import time
from functools import partial

from tools.comparison import analysts, suites, systems
from tools.comparison.results import CHBENCH_SUITE, Options, Results, progress, tpch_suite
from tools.harness import chbench
from tools.harness.memory import memory_bytes
from tools.harness.servers import Server
from tools.harness.steal import undisturbed


def _median_ms(analyst: analysts.Analyst, sql: str, repeat: int) -> float:
    return statistics.median(analyst.run(sql) for _ in range(repeat))


def _time(analyst: analysts.Analyst, name: str, queries: dict[str, str], options: Options, results: Results) -> None:
    """All first runs come first, so that each meets a system that has seen neither it nor its plan."""
    results.version = analyst.version
    first, answers = results.first_ms[name], results.answers[name] = {}, {}
    for number, sql in queries.items():
        first[number] = analyst.run(sql)
        answers[number] = ["\t".join(str(value).rstrip() for value in row) for row in analyst.rows()]
    results.median_ms[name] = {
        number: undisturbed(partial(_median_ms, analyst, sql, options.repeat)) for number, sql in queries.items()
    }


def _answer_in_every_mode(server: Server, storage: str, results: Results) -> None:
    for settings in chbench.QUERY_MODES:
        mode = ", ".join([storage, *(setting.partition("=")[2] for setting in settings)])
        progress("firn", f"answers: {mode}")
        results.answers_by_mode[mode], _ = chbench.query(server, settings)


def chbench_on_server(system: str, server: Server, options: Options, results: Results) -> None:
    """For a server that the driver has just loaded."""
    size = memory_bytes(server) if system == "firn" else server.sql("SELECT pg_database_size('postgres')")
    results.size_bytes = int(size)
    if "queries" in options.parts:
        progress(system, "queries")
        with analysts.server(server.conninfo) as analyst:
            _time(analyst, CHBENCH_SUITE, suites.chbench_queries(), options, results)
    if "modes" in options.parts and system == "postgres":
        results.answers_by_mode["default"], _ = chbench.query(server)
    elif "modes" in options.parts:
        _answer_in_every_mode(server, "frozen", results)
        with systems.server(system, options, chbench.STAY_HOT) as hot:
            chbench.call(hot, "load", "--no-freeze", *options.dataset())
            _answer_in_every_mode(hot, "hot", results)


def chbench_from_files(options: Options, results: dict[str, Results]) -> None:
    with suites.chbench(options.dataset()) as suite:
        for system, found in results.items():
            progress(system, "queries")
            with systems.empty_analyst(system, options) as analyst:
                analyst.load(suite)
                _time(analyst, CHBENCH_SUITE, suite.queries, options, found)


def tpch(scale: float, options: Options, results: dict[str, Results]) -> None:
    """PostgreSQL only loads: without further indexes some of its queries would take hours."""
    times_copy = "copy" in options.parts and scale == min(options.scales)
    with suites.tpch(scale) as suite:
        for system, found in results.items():
            asks = "tpch" in options.parts and system != "postgres"
            if not asks and not (times_copy and system in systems.SERVERS):
                continue
            progress(system, tpch_suite(scale))
            with systems.empty_analyst(system, options) as analyst:
                start = time.monotonic()
                analyst.load(suite)
                if times_copy and system in systems.SERVERS:
                    found.copy_s = time.monotonic() - start
                if asks and system == "firn":
                    analyst.run("VACUUM FREEZE; CHECKPOINT")
                if asks:
                    _time(analyst, tpch_suite(scale), suite.queries, options, found)


def _is_close(wanted: str, got: str) -> bool:
    """DuckDB divides in floating point, and Hyper keeps six decimals of a quotient."""
    try:
        return wanted == got or math.isclose(float(wanted), float(got), rel_tol=1e-9, abs_tol=1e-6)
    except ValueError:
        return False


def differences(expected: chbench.Answers, actual: chbench.Answers) -> list[str]:
    """As chbench.differences(), but numbers only have to be close."""
    respelled = {number: list(lines) for number, lines in actual.items()}
    for number, lines in respelled.items():
        for row, (wanted, got) in enumerate(zip(expected[number], lines, strict=False)):
            pairs = itertools.zip_longest(wanted.split("\t"), got.split("\t"), fillvalue="missing")
            if wanted != got and all(itertools.starmap(_is_close, pairs)):
                lines[row] = wanted
    return chbench.differences(expected, respelled)
