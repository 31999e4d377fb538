"""Two firn shards behind PostgreSQL's postgres_fdw, set up by tools/firn-shard, against one firn with all the rows."""

import subprocess
import unittest

from tests.clients import Database, servers
from tests.runner import wire
from tests.system.test_faults import wait_until
from tools.harness.servers import ROOT, Firn

SCHEMA = """
CREATE TABLE customers (id int PRIMARY KEY, name text NOT NULL, region char(2), joined date DEFAULT '2020-01-01');
CREATE TABLE orders (
  customer int REFERENCES customers ON DELETE CASCADE, number int, amount numeric(8, 2) CHECK (amount >= 0),
  placed timestamp, tags text[], PRIMARY KEY (customer, number));
"""
LOAD = """
INSERT INTO customers (id, name, region)
SELECT i, 'name ' || i, (ARRAY['n', 'e', 's', 'W', NULL])[i % 5 + 1] FROM generate_series(1, 200) i;
INSERT INTO orders
SELECT i % 200 + 1, i, nullif(i * 37 % 1000, 0) / 7.0, timestamp '2024-01-01' + i * interval '5 hours',
       ARRAY['a', i::text]
FROM generate_series(1, 3000) i;
-- postgres_fdw sends no call of this function, so a change that uses it goes row by row, by ctid.
CREATE FUNCTION halve(n numeric) RETURNS numeric LANGUAGE plpgsql AS 'BEGIN RETURN n / 2; END';
"""
QUERIES = """
SELECT * FROM customers ORDER BY id;
SELECT * FROM orders ORDER BY customer, number;
SELECT customer, count(*), sum(amount), max(placed) FROM orders GROUP BY customer HAVING count(*) > 1 ORDER BY 1;
SELECT region, count(*), round(avg(amount), 6), min(name) FROM customers JOIN orders ON customer = id
GROUP BY region ORDER BY region;
SELECT id, count(number) FROM customers LEFT JOIN orders ON customer = id AND amount > 130 GROUP BY id ORDER BY id;
SELECT date_trunc('month', placed), count(DISTINCT customer) FROM orders GROUP BY 1 ORDER BY 1;
SELECT name FROM customers WHERE name LIKE '%1_' AND id IN (11, 12, 113, 500) ORDER BY name DESC LIMIT 2;
"""
CHANGES = [
    "INSERT INTO customers VALUES (201, 'it''s', NULL, DEFAULT), (202, E'a\\\\b', 'n', NULL) RETURNING *",
    "INSERT INTO customers VALUES (7, 'again') ON CONFLICT DO NOTHING",
    "COPY orders (customer, number, amount) FROM STDIN;\n201\t1\t5\n202\t1\t\\N\n\\.\n",
    "UPDATE orders SET amount = amount + 1 WHERE customer BETWEEN 10 AND 60",
    "UPDATE orders SET amount = halve(amount) WHERE number % 3 = 0",
    "UPDATE orders SET number = -number WHERE halve(number) < 400",
    "UPDATE orders SET tags = tags || name FROM customers WHERE id = customer AND halve(id) < 20",
    "DELETE FROM orders WHERE halve(amount) > 60",
    "DELETE FROM customers WHERE id % 10 = 0",
    """BEGIN; DELETE FROM orders WHERE halve(customer) < 9; SAVEPOINT a; DELETE FROM orders WHERE halve(1) > 0;
       ROLLBACK TO a; UPDATE orders SET amount = halve(amount) WHERE customer < 30; COMMIT""",
    "BEGIN; UPDATE orders SET amount = halve(0); ROLLBACK",
    "ANALYZE orders",
    "TRUNCATE orders",
]


class ShardingTest(unittest.TestCase):
    maxDiff = None

    def setUp(self) -> None:
        settings = ["firn.partitions=2", "firn.chunk_rows=64", "firn.freeze_after=1ms"]
        self.shards = [Database(self.enterContext(Firn(settings)), "postgres") for _ in range(2)]
        self.single, self.coordinator = (Database(server, "sharded") for server in servers())
        for database in self.single, self.coordinator:
            database.server.sql("CREATE DATABASE sharded")
            self.addCleanup(database.server.sql, "DROP DATABASE sharded WITH (FORCE)")
        for database in self.single, *self.shards:
            database.psql(SCHEMA)

    def set_up_shards(self, *tables: str) -> subprocess.CompletedProcess[str]:
        command = [str(ROOT / "tools" / "firn-shard"), "--coordinator", self.coordinator.conninfo]
        command += [word for shard in self.shards for word in ("--shard", shard.server.conninfo)]
        command += [word for table in tables for word in ("--table", table)]
        return subprocess.run(command, capture_output=True, text=True)

    def load(self) -> None:
        self.assertEqual(self.set_up_shards("customers:id", "orders:customer").stderr, "")
        self.coordinator.psql(LOAD)

    def test_two_shards_answer_like_one_node(self) -> None:
        self.load()
        self.single.psql(LOAD)
        for shard in self.shards:
            self.assertIn(int(shard.server.sql("SELECT count(*) FROM customers")), range(70, 130))
        for change in ["", *CHANGES]:
            with self.subTest(change):
                script = f"\\set QUIET off\n{change};\n{QUERIES}"
                self.assertEqual(self.single.psql(script), self.coordinator.psql(script))

    def test_work_is_pushed_down(self) -> None:
        self.load()
        for query, sent in [
            ("SELECT name FROM customers WHERE id = 5", r"FROM public.customers WHERE \(\(id = 5\)\)"),
            ("SELECT id, sum(amount) FROM customers JOIN orders ON id = customer GROUP BY id", "sum.*JOIN.*GROUP BY"),
            ("DELETE FROM orders WHERE amount > 5", r"DELETE FROM public.orders WHERE \(\(amount > 5"),
            ("DELETE FROM orders WHERE halve(amount) > 5", r"WHERE ctid = \$1"),
        ]:
            self.assertRegex(self.coordinator.psql(f"EXPLAIN VERBOSE {query}"), f"Remote SQL: .*{sent}")

    def test_remote_estimates(self) -> None:
        self.load()
        plan = self.coordinator.psql("EXPLAIN SELECT * FROM firn_shard_0.orders")
        self.assertIn(f"rows={self.shards[0].server.sql('SELECT count(*) FROM orders')} ", plan)

    def test_errors_reach_the_client(self) -> None:
        self.load()
        client = self.enterContext(wire.Client(self.coordinator.server.port).log_in("sharded"))
        for change, state in [
            ("INSERT INTO customers VALUES (1, 'twice')", "23505"),
            ("INSERT INTO orders VALUES (999, 1)", "23503"),
            ("UPDATE orders SET amount = halve(-2)", "23514"),
            ("UPDATE orders SET customer = 1", "0A000"),
        ]:
            self.assertEqual(client.ask(wire.query(change)).error["C"], state)

    def test_setting_up_refuses_what_would_give_wrong_answers(self) -> None:
        self.assertIn("not be unique across", self.set_up_shards("customers:region").stderr)
        self.assertIn("does not exist", self.set_up_shards("nothing:id").stderr)
        self.shards[1].psql("INSERT INTO customers SELECT i, '' FROM generate_series(1, 20) i")
        self.assertIn("belong on another shard", self.set_up_shards("customers:id").stderr)
        self.assertEqual(self.coordinator.psql("SELECT count(*) FROM pg_foreign_server", "-At"), "0\n")

    def test_a_ctid_outlives_compaction(self) -> None:
        client = self.enterContext(wire.Client(self.shards[0].server.port).log_in())
        client.run("INSERT INTO customers SELECT i, '' FROM generate_series(1, 640) i")
        places = "SELECT ctid, id FROM customers ORDER BY id"
        thin_out = "DELETE FROM customers WHERE id % 8 <> 0; COMMIT"
        before = client.run(f"{thin_out}; BEGIN ISOLATION LEVEL REPEATABLE READ; {places}").rows
        client.run("SELECT pg_sleep(1.5)")  # Six rounds of the compactor, which moves these rows once it may.
        for place, number in before:
            self.assertEqual(client.run(f"SELECT id FROM customers WHERE ctid = '{place}' FOR UPDATE").rows, [[number]])
        client.run("COMMIT")
        wait_until(lambda: client.run(places).rows != before)
