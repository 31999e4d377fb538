"""Concurrent transactions keep their isolation level while freezing, checkpoints and forks go on.

FIRN_HISTORY_LENGTH sets the transactions of each client, and FIRN_HISTORY_SEED their choices.
"""

import itertools
import os
import random
import threading
import unittest
from concurrent.futures import ThreadPoolExecutor

from tests.runner.wire import Client, ServerError
from tests.system.history import Committed, is_serializable, is_snapshot_isolated
from tools.harness.servers import Firn

LENGTH = int(os.environ.get("FIRN_HISTORY_LENGTH", "150"))
SEED = int(os.environ.get("FIRN_HISTORY_SEED", "1"))
CLIENTS = 6
GROUPS = 4
KEYS = 12


def lists(client: Client, condition: str) -> list[tuple[int, list[int]]]:
    rows = client.run(f"SELECT k, items FROM list WHERE {condition}").rows
    return [(int(key), [int(item) for item in items.split()]) for key, items in rows]


class IsolationTest(unittest.TestCase):
    def setUp(self) -> None:
        self.server = self.enterContext(Firn(["firn.partitions=3", "firn.chunk_rows=64"]))
        self.server.sql(
            "CREATE TABLE list (g int, k int, items text, stamp int, PRIMARY KEY (g, k)); CREATE INDEX ON list (stamp)"
        )
        self.server.sql(f"INSERT INTO list SELECT k % {GROUPS}, k, '', 0 FROM generate_series(0, {KEYS - 1}) k")
        self.numbers = itertools.count(1)

    def attempt(self, client: Client, level: str, choices: random.Random) -> Committed | None:
        done = Committed()
        read_only = choices.random() < 0.1
        # At a cost of 0 every read is analytic: it forks if the transaction is read-only, or else uses the workers.
        cost = 0 if read_only or choices.random() < 0.2 else 10**9
        client.run(f"BEGIN ISOLATION LEVEL {level} {'READ ONLY' * read_only}; SET LOCAL firn.analytic_cost = {cost}")
        for _ in range(choices.randint(2, 4)):
            key = choices.randrange(KEYS)
            by_key = f"g = {key % GROUPS} AND k = {key}"
            if read_only or choices.random() < 0.6:
                done.reads += lists(client, choices.choice([by_key, f"k = {key}", f"g = {key % GROUPS}"]))
                continue
            number = next(self.numbers)
            # Changing an indexed column moves the row.
            stamp = choices.choice(["stamp", str(number)])
            client.run(f"UPDATE list SET items = items || ' {number}', stamp = {stamp} WHERE {by_key}")
            done.appends.append((key, number))
        commits = choices.random() < 0.95
        client.run("COMMIT" if commits else "ROLLBACK")
        return done if commits else None

    def run_client(self, level: str, seed: int) -> list[Committed]:
        choices = random.Random(seed)
        history = []
        with Client(self.server.port).log_in() as client:
            for _ in range(LENGTH):
                try:
                    history.append(self.attempt(client, level, choices))
                except ServerError as error:
                    self.assertIn(error.state, ("40001", "40P01"), error)
                    client.run("ROLLBACK")
        return [each for each in history if each]

    def disturb(self, stop: threading.Event) -> None:
        with Client(self.server.port).log_in() as client:
            while not stop.wait(0.02):
                client.run("VACUUM FREEZE")
                client.run("CHECKPOINT")

    def record(self, level: str) -> tuple[list[Committed], dict[int, list[int]]]:
        stop = threading.Event()
        with ThreadPoolExecutor(CLIENTS + 1) as pool:
            disturbance = pool.submit(self.disturb, stop)
            try:
                parts = list(pool.map(self.run_client, [level] * CLIENTS, itertools.count(SEED * CLIENTS)))
            finally:
                stop.set()
            disturbance.result()
        history = list(itertools.chain(*parts))
        self.assertGreater(len(history), LENGTH)
        # The final state is read after a crash, so that the log and the checkpoints are checked too.
        self.server.kill()
        self.server.start()
        with Client(self.server.port).log_in() as client:
            return history, dict(lists(client, "true"))

    def test_serializable(self) -> None:
        self.assertTrue(is_serializable(*self.record("SERIALIZABLE")))

    def test_repeatable_read_allows_write_skew_and_nothing_else(self) -> None:
        recorded = self.record("REPEATABLE READ")
        self.assertTrue(is_snapshot_isolated(*recorded))
        self.assertFalse(is_serializable(*recorded))

    def test_the_checker_notices_a_weaker_level(self) -> None:
        self.assertFalse(is_snapshot_isolated(*self.record("READ COMMITTED")))
