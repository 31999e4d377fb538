"""Mixes random writes, rollbacks, freezes, merges, DDL, evictions and old snapshots with random queries, and compares
firn.reuse = on with off after every step."""

import argparse
import sys
from collections import Counter
from contextlib import ExitStack
from random import Random

from tests.reuse import data, queries
from tests.runner import wire
from tools.harness.servers import Firn

# Steps on one server. Each round has settings of its own.
ROUND_STEPS = 2500
BEGINS = ["BEGIN", "BEGIN ISOLATION LEVEL REPEATABLE READ", "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"]
# What a change may meet: a lock, a newer row, a failed block, an index that exists or does not.
HARMLESS = {"55P03", "40001", "40P01", "25P02", "25006", "42P07", "42704"}


class Round:
    def __init__(self, random: Random, clients: list[wire.Client], seen: Counter[str]) -> None:
        self.random = random
        self.main, *self.others = clients
        self.in_block: set[wire.Client] = set()
        self.seen = seen
        self.templates = [queries.template(random) for _ in range(6)]
        self.run(self.main, data.fill(random))

    def run(self, client: wire.Client, sql: str) -> None:
        answer = client.ask(wire.query(sql))
        if answer.error and answer.error["C"] not in HARMLESS:
            raise AssertionError(f"{sql}\n{answer.error}")
        if answer.status == "E":
            answer = client.ask(wire.query("ROLLBACK"))
        (self.in_block.add if answer.status == "T" else self.in_block.discard)(client)

    def act(self) -> None:
        random = self.random
        other = random.choice(self.others)
        draw = random.random()
        if draw < 0.55:
            self.run(self.main, data.change(random))
        elif draw < 0.6:
            self.run(self.main, f"BEGIN; {data.change(random)}; {data.change(random)}; ROLLBACK")
        elif draw < 0.66:
            self.run(other, data.change(random))
        elif draw < 0.72:
            ends = ["COMMIT", "ROLLBACK", f"SAVEPOINT s; {data.change(random)}; ROLLBACK TO s"]
            self.run(other, random.choice(ends if other in self.in_block else BEGINS))
        elif draw < 0.73:
            self.run(self.main, f"VACUUM FREEZE {random.choice(list(data.IDS))}")
        elif draw < 0.735:
            self.run(self.main, data.upheaval(random))
        elif draw < 0.74:
            setting = random.choice(["timezone = 'UTC'", "timezone = 'Asia/Tokyo'", "firn.snapshot = fork"])
            self.run(other, f"RESET firn.snapshot; SET {setting}")
        elif draw < 0.755:
            coarser = queries.coarser(random, random.choice(self.templates))
            self.templates = [*self.templates[1:], random.choice([queries.template(random), coarser])]

    def compare(self) -> None:
        random = self.random
        client = random.choice([self.main, self.main, *self.others])
        sql = random.choice(self.templates).text(random.choice([2, 2, 2, 2, 1, 3, 5]))
        if random.random() < 0.03:
            for (line,) in client.ask(wire.query(f"EXPLAIN ANALYZE {sql}")).rows:
                self.note(line or "")
        on = client.ask(wire.query(sql))
        if on.error.get("C") in HARMLESS:
            return self.run(client, "ROLLBACK")
        off = client.ask(wire.query(f"SET firn.reuse = off; {sql}; SET firn.reuse = on"))
        if on.error or off.error or sorted(map(repr, on.rows)) != sorted(map(repr, off.rows)):
            only_on, only_off = ([row for row in a.rows if row not in b.rows][:5] for a, b in ((on, off), (off, on)))
            raise AssertionError(f"{sql}\nwith reuse: {on.error or only_on}\nwithout: {off.error or only_off}")
        return None

    def note(self, line: str) -> None:
        if "Reused: " in line:
            self.seen[line.split("Reused: ")[1].split(" of ")[0]] += 1
            self.seen["additions"] += "added: 0," not in line
            self.seen["subtractions"] += "subtracted: 0)" not in line

    def check_store(self) -> None:
        ((used, budget),) = self.main.ask(wire.query("SELECT * FROM firn_cache_memory")).rows
        assert int(used or 0) <= int(budget or 0)


def run_round(seed: int, steps: int, seen: Counter[str]) -> None:
    random = Random(seed)
    settings = [
        *("firn.analytic_cost=0", "firn.chunk_rows=64", "synchronous_commit=off", "lock_timeout=1ms"),
        *("firn.execution=vm", "firn.freeze_after=1ms"),
        f"firn.partitions={random.choice([1, 3])}",
        f"firn.reuse_admission={random.choice(['keepall', 'keepall', 'credit'])}",
        f"firn.reuse_eviction={random.choice(['benefit', 'lru'])}",
        f"firn.reuse_memory={random.choice(['150kB', '600kB', '16MB'])}",
    ]
    with Firn(settings) as server, ExitStack() as stack:
        state = Round(random, [stack.enter_context(wire.Client(server.port).log_in()) for _ in range(3)], seen)
        for step in range(steps):
            try:
                state.act()
                state.compare()
            except (AssertionError, OSError) as error:
                error.add_note(f"step {step} of --seed {seed}, with {' '.join(settings)}")
                raise
        state.check_store()


def main() -> int:
    parser = argparse.ArgumentParser(prog="python3 -m tests.reuse", description=__doc__)
    parser.add_argument("--seed", type=int, default=Random().randrange(10**6))
    parser.add_argument("--steps", type=int, default=200_000)
    arguments = parser.parse_args()
    seen: Counter[str] = Counter()
    for number, first in enumerate(range(0, arguments.steps, ROUND_STEPS)):
        run_round(arguments.seed + number, min(ROUND_STEPS, arguments.steps - first), seen)
    print(f"{arguments.steps} steps from --seed {arguments.seed} without a difference; a sample reused {dict(seen)}")
    missing = [what for what in ("result", "groups", "additions", "subtractions") if not seen[what]]
    if missing:
        print(f"the test proves little, since it saw no {', '.join(missing)}")
    return 1 if missing else 0


if __name__ == "__main__":
    sys.exit(main())
