"""What freezing costs transactions, and what it saves in memory and in fork time."""

import statistics
import time
from contextlib import ExitStack

from tools.experiments.common import MIB, Options, Table, loaded, run_in_turns, run_transactions
from tools.harness import chbench
from tools.harness.servers import Server

GROWING = "name IN ('order_line', 'orders', 'history')"
FORK = (
    "SET firn.analytic_cost = 0; BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;"
    "SELECT FROM warehouse LIMIT 1; SELECT max(fork_ms) FROM firn_snapshots; COMMIT"
)


def _sum(server: Server, value: str, condition: str = "true") -> float:
    return float(server.sql(f"SELECT coalesce(sum({value}), 0) FROM firn_chunks WHERE {condition}"))


def _freezing_row(name: str, server: Server, report: chbench.Report) -> list[str]:
    rows = _sum(server, "rows", GROWING)
    index_bytes = float(server.sql(f"SELECT sum(index_bytes) FROM firn_tables WHERE {GROWING}"))
    return [
        name,
        f"{report['per_second']:,.0f}",
        f"{report['p99_ms']:.1f}",
        f"{rows:,.0f}",
        f"{_sum(server, 'rows', f'{GROWING} AND frozen_bytes > 0') / rows:.0%}",
        f"{_sum(server, 'hot_bytes + frozen_bytes', GROWING) / rows:.1f}",
        f"{index_bytes / rows:.1f}",
    ]


def freezing(options: Options) -> Table:
    """TPC-C without background freezing and with each observer, and the size of its three growing tables."""
    yield ["Freezing", "Transactions/s", "p99 ms", "Rows", "Frozen rows", "Bytes a row", "Index bytes a row"]
    settings = {
        "off": chbench.STAY_HOT,
        "counters": "firn.access_observer=counters",
        "pages": "firn.access_observer=pages",
    }
    with ExitStack() as stack:
        servers = [
            stack.enter_context(loaded(options.warehouses, setting, freeze=name != "off"))
            for name, setting in settings.items()
        ]
        for server in servers:
            server.sql("CHECKPOINT")
        yield from map(_freezing_row, settings, servers, run_in_turns(servers, options.duration_s or 32))


def _fork_row(server: Server, name: str) -> list[str]:
    # A checkpoint after the load would be a fork of its own.
    server.sql("CHECKPOINT")
    fork_ms = statistics.median(float(server.sql(FORK)) for _ in range(61))
    return [name, *(f"{_sum(server, size) / MIB:.0f}" for size in ("hot_bytes", "frozen_bytes")), f"{fork_ms:.1f}"]


def forks(options: Options) -> Table:
    """The time that fork() takes with hot data, with frozen data, and with ten times as much frozen data."""
    yield ["Data", "Hot MiB", "Frozen MiB", "Fork ms"]
    with loaded(options.warehouses, chbench.STAY_HOT, freeze=False) as server:
        yield _fork_row(server, "hot")
    with loaded(options.warehouses) as server:
        yield _fork_row(server, "frozen")
        for copy in range(9):
            for name, key in (
                ("order_line", "ol_w_id, ol_d_id, ol_o_id, ol_number"),
                ("stock", "s_w_id, s_i_id"),
                ("customer", "c_w_id, c_d_id, c_id"),
            ):
                target = f"{name}_{copy}"
                server.sql(f"CREATE TABLE {target} (LIKE {name}, PRIMARY KEY ({key}))")
                server.sql(f"INSERT INTO {target} TABLE {name}")
                server.sql(f"VACUUM FREEZE {target}")
        yield _fork_row(server, "frozen, with nine more copies of the large tables and their keys")


def eviction(options: Options) -> Table:
    """The queries and TPC-C with all blocks in memory, and with room for a quarter of them."""
    yield ["Budget for blocks", "In memory MiB", "Same answers", "Queries, mean ms", "Transactions/s"]
    with loaded(options.warehouses) as server:
        budget_mib = int(_sum(server, "frozen_bytes") / MIB / 4)
        expected, _ = chbench.query(server)
        yield _eviction_row(server, "all", expected, options)
    with loaded(options.warehouses, f"firn.block_memory={budget_mib}MB") as server:
        yield _eviction_row(server, f"{budget_mib} MiB", expected, options)


def _eviction_row(server: Server, name: str, expected: chbench.Answers, options: Options) -> list[str]:
    answers, queries = chbench.query(server, repeat=3)
    time.sleep(1)  # for a round of eviction
    resident_mib = _sum(server, "resident_bytes") / MIB
    transactions = run_transactions(server, options.duration_s or 5)
    return [
        name,
        f"{resident_mib:.0f}",
        f"{len(chbench.QUERIES) - len(chbench.differences(expected, answers))} of {len(chbench.QUERIES)}",
        f"{queries['geometric_mean_ms']:.1f}",
        f"{transactions['per_second']:,.0f}",
    ]
