"""How each system is set up. The peers get the settings that suit them best, and commits stay durable."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from tools.comparison import analysts
from tools.comparison.results import Options
from tools.harness.servers import Firn, Postgres, Server

SERVERS = ["postgres", "firn"]

# The data fits in the buffers, no checkpoint falls into a run, and queries use every core.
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


def firn_settings(options: Options) -> list[str]:
    return ["firn.reuse=off", *options.firn_set]


def server(system: str, options: Options, *firn_only: str) -> Server:
    return Postgres(POSTGRES_SETTINGS) if system == "postgres" else Firn([*firn_settings(options), *firn_only])


@contextmanager
def empty_analyst(system: str, options: Options) -> Iterator[analysts.Analyst]:
    if system in SERVERS:
        with server(system, options) as running, analysts.server(running.conninfo) as analyst:
            yield analyst
    else:
        with analysts.duck() if system == "duckdb" else analysts.hyper() as analyst:
            yield analyst
