"""What recovery and steady running cost."""

import time

from tools.experiments.common import MIB, Options, Table, loaded, run_transactions
from tools.harness import chbench, pgbench
from tools.harness.memory import disk_bytes, memory_bytes
from tools.harness.servers import Firn, Server

# A number, a string that changes its length, and an indexed column, whose update moves the row.
UPDATES = r"""
\set id random(1, 100000)
\set n random(1, 200)
UPDATE account SET balance = balance + :n, note = repeat('x', :n) WHERE id BETWEEN :id AND :id + 20;
UPDATE account SET rank = rank + :n WHERE id = :id;
"""


def _timed_start(server: Server) -> str:
    start = time.monotonic()
    server.start()
    return f"{time.monotonic() - start:.2f}"


def restart(options: Options) -> Table:
    """Time from the start of the process until it answers, at the given size and at twice that."""
    duration_s = options.duration_s or 10
    yield [
        "Warehouses",
        "After a clean stop, s",
        f"After kill -9 and {duration_s} s of TPC-C, s",
        "Transactions in the log",
    ]
    for warehouses in (options.warehouses, 2 * options.warehouses):
        with loaded(warehouses) as server:
            server.stop()
            clean_s = _timed_start(server)
            report = run_transactions(server, duration_s)
            server.kill()
            crashed_s = _timed_start(server)
            chbench.call(server, "check")
            yield [str(warehouses), clean_s, crashed_s, f"{report['per_second'] * (duration_s + 1):,.0f}"]


def steady(options: Options) -> Table:
    """Memory and disk while a fixed set of rows is updated, with a snapshot reader now and then."""
    steps = 10
    step_s = (options.duration_s or 600) // steps
    yield ["Seconds", "Rows updated", "Memory MiB", "Disk MiB"]
    with Firn(["max_wal_size=64MB", chbench.NO_REUSE]) as server:
        server.sql(
            "CREATE TABLE account (id int PRIMARY KEY, balance bigint, rank int, note text);"
            "CREATE INDEX ON account (rank);"
            "INSERT INTO account SELECT i, 0, i, '' FROM generate_series(1, 100020) i"
        )
        updated = 0.0
        for step in range(1, steps + 1):
            load = ["--protocol=prepared", "--client=4", "--rate=1000", f"--time={step_s}"]
            updated += 22 * step_s * pgbench.run(server, *load, script=UPDATES)
            server.sql("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SELECT sum(balance) FROM account; COMMIT")
            sizes = (memory_bytes(server), disk_bytes(server))
            yield [str(step * step_s), f"{updated:,.0f}", *(f"{size / MIB:.0f}" for size in sizes)]
