"""The transactional workloads, which both servers get from the same drivers with the same options."""

import os
from functools import partial

from tools.comparison import systems
from tools.comparison.results import GROWTH, Options, Results, progress
from tools.harness import chbench, pgbench
from tools.harness.servers import Server
from tools.harness.steal import undisturbed

# Streams for each warehouse, and their depth. The mixed run and that on more data use the first.
CLIENT_SHAPES = [(1, 64), (2, 8), (2, 1)]
# pgbench's clients for each warehouse in its TPC-C. The better of the runs counts.
PROCEDURE_CLIENTS = [1, 4]
# Long enough for the columns that TPC-C writes to thaw, and for its procedures to be compiled.
WARMUP_S = 5
# The mixed run is this many times as long as the others, so that it gets through the queries.
MIXED_LENGTH = 3
PGBENCH_SCALE = 10
PROCEDURES = "TPC-C"


def _run(server: Server, options: Options, shape: tuple[int, int], query_streams: int = 0) -> chbench.Report:
    duration = options.duration * (MIXED_LENGTH if query_streams else 1)
    clients = [f"--transaction-streams={shape[0] * options.warehouses}", f"--depth={shape[1]}"]
    times = [f"--duration={duration}", f"--warmup={WARMUP_S}"]
    return chbench.run(server, *clients, f"--query-streams={query_streams}", *times, "--no-check")


def _procedure_calls(options: Options) -> list[str]:
    """Close to TPC-C's mix, for pgbench: uniform keys, ten local lines to an order, and none rolled back."""
    common = f"\\set d random(1, 10)\n\\set c random(1, {3000 // options.shrink})\n"
    items = "".join(f"\\set i{line} random(1, {100_000 // options.shrink})\n" for line in range(10))
    arrays = (", ".join(each.format(line) for line in range(10)) for each in (":i{}::int", ":w::int", "5"))
    calls = [
        *[(items, f"tpcc_new_order(:w, :d, :c, localtimestamp, {', '.join(f'ARRAY[{each}]' for each in arrays)})")] * 9,
        *[("", "tpcc_payment(:w, :d, :w, :d, :c, NULL, 25.5, localtimestamp)")] * 8,
        ("", "tpcc_order_status(:w, :d, :c, NULL)"),
        ("", "tpcc_delivery(:w, :d, localtimestamp)"),
        ("", "tpcc_stock_level(:w, :d, 15)"),
    ]
    return [f"{common}{variables}BEGIN;\nSELECT * FROM {call};\nCOMMIT;\n" for variables, call in calls]


def tpcc(system: str, server: Server, options: Options, results: Results) -> None:
    """For a server that the driver has loaded."""
    if "transactions" in options.parts:
        progress(system, "transactions")
        results.transactions = [undisturbed(partial(_run, server, options, shape)) for shape in CLIENT_SHAPES]
        calls = _procedure_calls(options)
        warehouse = f"\\set w :client_id % {options.warehouses} + 1\n"
        script = f"{warehouse}\\startpipeline\n{''.join(calls)}\\endpipeline\n"
        common = [f"--time={options.duration}", "--protocol=prepared"]
        results.pgbench[PROCEDURES] = len(calls) * max(
            undisturbed(
                partial(pgbench.run, server, f"--client={clients * options.warehouses}", *common, script=script)
            )
            for clients in PROCEDURE_CLIENTS
        )
        chbench.call(server, "check")


def _run_mixed(system: str, options: Options) -> chbench.Report:
    """On a load of its own, so that both servers start it with the same data."""
    with systems.server(system, options) as server:
        chbench.call(server, "load", *options.dataset())
        server.sql("CHECKPOINT")
        report = _run(server, options, CLIENT_SHAPES[0], query_streams=1)
        chbench.call(server, "check")
        return report


def mixed(system: str, options: Options, results: Results) -> None:
    progress(system, "transactions beside queries")
    results.mixed = undisturbed(partial(_run_mixed, system, options))


def grown(options: Options, results: Results) -> None:
    """One stream for each warehouse, as on the smaller data."""
    progress("firn", f"transactions on {GROWTH} times the data")
    with systems.server("firn", options) as server:
        chbench.call(server, "load", *options.dataset(GROWTH))
        server.sql("CHECKPOINT")
        shape = (CLIENT_SHAPES[0][0] * GROWTH, CLIENT_SHAPES[0][1])
        results.grown_transactions = undisturbed(partial(_run, server, options, shape))


def builtin_scripts(system: str, options: Options, results: Results) -> None:
    progress(system, "pgbench")
    with systems.server(system, options) as server:
        pgbench.initialize(server, PGBENCH_SCALE)
        server.sql("CHECKPOINT")
        for script in ("select-only", "tpcb-like"):
            for protocol in ("simple", "prepared"):
                clients = ["--client=8", f"--jobs={os.cpu_count()}", f"--time={options.duration}"]
                results.pgbench[f"{script}, {protocol}"] = undisturbed(
                    partial(pgbench.run, server, f"--builtin={script}", f"--protocol={protocol}", *clients)
                )
