"""The measurements of the two servers, which go through the same driver with the same options."""

import os
import time

from tools.comparison.results import Options, Results, progress
from tools.harness import chbench
from tools.harness.memory import memory_bytes
from tools.harness.servers import Firn, Postgres, Server

# Commits stay durable. The data fits in the buffers, no checkpoint falls into a run, and queries use every core.
POSTGRES_SETTINGS = [
    "shared_buffers=4GB",
    "effective_cache_size=12GB",
    "work_mem=256MB",
    "maintenance_work_mem=1GB",
    "random_page_cost=1.1",
    "jit=off",
    f"max_parallel_workers_per_gather={os.cpu_count()}",
    "wal_level=minimal",
    "max_wal_senders=0",
    "wal_buffers=64MB",
    "max_wal_size=16GB",
    "checkpoint_timeout=1h",
    "max_connections=500",
    "log_min_messages=fatal",
]

# Streams for each warehouse, and their depth. The mixed run uses the first.
CLIENT_SHAPES = [(1, 64), (2, 8), (2, 1)]
# The mixed run is this many times as long as the others, so that it gets through the queries.
MIXED_LENGTH = 3


def postgres(options: Options, results: Results) -> None:
    with Postgres(POSTGRES_SETTINGS) as server:
        results.version = server.sql("SHOW server_version").split()[0]
        _load(server, options, results)
        results.size_bytes = int(server.sql("SELECT pg_database_size('postgres')"))
        server.sql("CHECKPOINT")
        if "queries" in options.parts:
            _time_queries(server, options, results)
        elif "modes" in options.parts:
            results.answers["default"], _ = chbench.query(server)
        _run_workloads(server, options, results)


def firn(options: Options, results: Results) -> None:
    # Another build's answers say nothing about this one.
    results.answers = {}
    with Firn([chbench.NO_REUSE, *options.firn_set]) as server:
        _load(server, options, results)
        results.size_bytes = memory_bytes(server)
        if "queries" in options.parts:
            _time_queries(server, options, results)
        if "modes" in options.parts:
            _answer_in_every_mode(server, "frozen", results)
        _run_workloads(server, options, results)
    if "modes" in options.parts:
        with Firn([chbench.NO_REUSE, *options.firn_set, chbench.STAY_HOT]) as server:
            progress("Firn", "loading hot chunks")
            chbench.call(server, "load", "--no-freeze", *options.dataset)
            _answer_in_every_mode(server, "hot", results)


def _load(server: Server, options: Options, results: Results) -> None:
    progress(type(server).__name__, "loading")
    start = time.monotonic()
    chbench.call(server, "load", *options.dataset)
    results.load_s = time.monotonic() - start


def _time_queries(server: Server, options: Options, results: Results) -> None:
    progress(type(server).__name__, "queries")
    results.answers["default"], report = chbench.query(server, repeat=options.repeat)
    results.query_ms = {number: times["median_ms"] for number, times in report["queries"].items()}


def _answer_in_every_mode(server: Server, storage: str, results: Results) -> None:
    for settings in chbench.QUERY_MODES:
        mode = ", ".join([storage, *(setting.partition("=")[2] for setting in settings)])
        progress("Firn", f"answers: {mode}")
        results.answers[mode], _ = chbench.query(server, settings)


def _run_workloads(server: Server, options: Options, results: Results) -> None:
    def run(shape: tuple[int, int], query_streams: int, duration: float) -> chbench.Report:
        streams, depth = shape[0] * options.warehouses, shape[1]
        progress(type(server).__name__, f"{streams} transaction streams of depth {depth}, {query_streams} of queries")
        clients = [f"--transaction-streams={streams}", f"--depth={depth}", f"--query-streams={query_streams}"]
        return chbench.run(server, *clients, f"--duration={duration}", "--warmup=1", "--no-check")

    # The mixed run comes first, so that every server starts it with the same data.
    if "mixed" in options.parts:
        results.mixed = run(CLIENT_SHAPES[0], 1, options.duration * MIXED_LENGTH)
    if "transactions" in options.parts:
        results.transactions = [run(shape, 0, options.duration) for shape in CLIENT_SHAPES]
    if "mixed" in options.parts or "transactions" in options.parts:
        progress(type(server).__name__, "consistency conditions")
        chbench.call(server, "check")
