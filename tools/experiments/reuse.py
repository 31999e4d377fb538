"""What the aggregate cache and the recycler save, and what they cost where nothing repeats."""

import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import product
from random import Random

from tests.runner.wire import Client
from tools.experiments import templates
from tools.experiments.common import Options, Table, loaded, run_in_turns
from tools.harness import chbench
from tools.harness.servers import Firn

ROUNDS = 15
PRODUCTS = 10_000
QUERIES = {
    "one table": "SELECT region, count(*), sum(amount), avg(units), max(amount) FROM sale WHERE units < 9 GROUP BY 1",
    "join": "SELECT brand, count(*), sum(amount) FROM sale JOIN product USING (product) WHERE units < 9 GROUP BY 1",
}


def _sales(first: int, count: int) -> str:
    values = f"i, i * 7919 % {PRODUCTS}, i * 31 % 25, i * 17 % 10, i * 104729 % 99991 / 100.0"
    return f"INSERT INTO sale SELECT {values} FROM generate_series({first}::bigint, {first + count - 1}) i"


@contextmanager
def _shop(rows: int) -> Iterator[Client]:
    with Firn(["synchronous_commit=off"]) as server, Client(server.port) as client:
        client.log_in().run(
            "CREATE TABLE sale (id int PRIMARY KEY, product int, region int, units int, amount numeric(9, 2));"
            "CREATE TABLE product (product int PRIMARY KEY, brand text);"
            f"INSERT INTO product SELECT i, 'brand ' || i % 40 FROM generate_series(0, {PRODUCTS - 1}) i"
        )
        for first in range(0, rows, 10**6):
            client.run(_sales(first, min(10**6, rows - first)))
        client.run("VACUUM FREEZE")
        yield client


def _time_ms(client: Client, sql: str, reuse: str) -> tuple[float, list[str]]:
    # With a search path of its own, neither side finds the other's plans.
    client.run(f"SET firn.reuse = {reuse}; SET search_path = public, reuse_{reuse}")
    start = time.perf_counter()
    answer = client.run(sql)
    return (time.perf_counter() - start) * 1000, sorted(map(repr, answer.rows))


def _off_and_on_ms(client: Client, sql: str) -> tuple[float, float]:
    (on_ms, rows), (off_ms, expected) = _time_ms(client, sql, "on"), _time_ms(client, sql, "off")
    if rows != expected:
        raise RuntimeError(f"reuse changed the answer of {sql}")
    return off_ms, on_ms


def _medians(client: Client, sql: str, change: Callable[[], None], rounds: int = ROUNDS) -> list[str]:
    """The first rounds make the entry and the machine code."""
    times = []
    for _ in range(4 + rounds):
        change()
        times.append(_off_and_on_ms(client, sql))
    return _figures(*(statistics.median(side) for side in zip(*times[4:], strict=True)))


def _figures(off: float, on: float) -> list[str]:
    return [f"{off:.2f}", f"{on:.2f}", f"{on / off:.1%}"]


class _Changes:
    """Inserts so many rows, and updates and deletes as many, at random among the newest `span`."""

    def __init__(self, client: Client, rows: int) -> None:
        self.client = client
        self.rows = rows
        self.random = Random(1)

    def of(self, count: int, span: int) -> Callable[[], None]:
        def change() -> None:
            for action in ("UPDATE sale SET amount = amount + 1", "DELETE FROM sale"):
                ids = (self.rows - 1 - self.random.randrange(span) for _ in range(count))
                self.client.run(f"{action} WHERE id = ANY ('{{{','.join(map(str, ids))}}}'::int[])")
            self.client.run(_sales(self.rows, count))
            self.rows += count

        return change


def _aggregates(rows: int, with_curve: bool) -> Table:
    with _shop(rows) as client:
        changes = _Changes(client, rows)
        for place, count, span in (("the newest 100,000", 100, min(rows, 100_000)), ("all", 10, rows)):
            for name, sql in QUERIES.items():
                label = f"{rows:,} rows, {name}; {count} inserts, updates and deletes each among {place}"
                yield [label, *_medians(client, sql, changes.of(count, span))]
        for share in (0.00001, 0.0001, 0.001, 0.01, 0.03) if with_curve else ():
            change = changes.of(max(1, round(rows * share)), rows)
            label = f"{rows:,} rows, one table; {share:.3%} inserted, updated and deleted each among all"
            yield [label, *_medians(client, QUERIES["one table"], change, rounds=3)]


def _beside_transactions(options: Options) -> Table:
    shape = ["--query-streams=1", "--warmup=5", f"--duration={options.duration_s or 20}", "--no-check"]
    for isolation in ("repeatable read", "read committed"):
        totals = []
        for reuse in ("off", "on"):
            with loaded(options.warehouses, f"firn.reuse={reuse}") as server:
                report = chbench.run(server, *shape, "--rate=2000", f"--isolation={isolation}")
            totals.append(sum(times["median_ms"] for times in report["queries"].values()))
        yield [f"The 22 queries beside 2,000 transactions a second, {isolation}", *_figures(*totals)]


def _transactions(options: Options) -> Table:
    with loaded(options.warehouses) as off, loaded(options.warehouses, "firn.reuse=on") as on:
        for server in (off, on):
            chbench.query(server, repeat=3)
        times = [1e6 / report["per_second"] for report in run_in_turns([off, on], options.duration_s or 20)]
    yield ["1,000 transactions, with the 22 queries' entries in place", *_figures(*times)]


def _batches(options: Options) -> Table:
    batches = {"Templates with varying parameters": templates.varying, "Queries that never repeat": templates.unique}
    for admission, (name, batch) in product(("credit", "keepall"), batches.items()):
        with loaded(options.warehouses, f"firn.reuse_admission={admission}") as server, Client(server.port) as client:
            client.log_in()
            # So that neither side pays for the machine code that both use.
            for sql in batch(Random(2)):
                _time_ms(client, sql, "off")
            times = [_off_and_on_ms(client, sql) for sql in batch(Random(1))]
        yield [f"{name}: {len(times)} queries, {admission}", *_figures(*map(sum, zip(*times, strict=True)))]


def reuse(options: Options) -> Table:
    """Repeated aggregates, the 22 queries and batches of templates, with firn.reuse off and on."""
    yield ["Work", "Off, ms", "On, ms", "On of off"]
    yield from _aggregates(options.rows // 10, with_curve=False)
    yield from _aggregates(options.rows, with_curve=True)
    yield from _beside_transactions(options)
    yield from _transactions(options)
    yield from _batches(options)
