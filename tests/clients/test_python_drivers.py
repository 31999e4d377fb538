"""psycopg and asyncpg, which look types up in the catalog and exchange values in binary."""

import asyncio
import datetime
import uuid
from decimal import Decimal

import asyncpg
import psycopg
from psycopg.types.composite import CompositeInfo
from psycopg.types.enum import EnumInfo

from tests.clients import ClientTest, Database

VALUES = [1, 2**40, Decimal("-1.50"), 0.1, "é", b"\0", True, [1, None], uuid.UUID(int=7)]
VALUES += [datetime.date(2024, 2, 29), datetime.datetime(2024, 2, 29, 1, 2, 3), datetime.timedelta(days=1, seconds=5)]


def with_psycopg(database: Database) -> list[object]:
    found: list[object] = []
    with psycopg.connect(database.conninfo) as connection:
        for placeholder in "%t", "%b":
            query = "SELECT " + ", ".join([placeholder] * len(VALUES))
            found += connection.execute(query, VALUES, binary=placeholder == "%b", prepare=True)
        found += [
            EnumInfo.fetch(connection, "order_state").labels,
            CompositeInfo.fetch(connection, "address").field_names,
        ]
        with connection.pipeline():
            connection.cursor().executemany("INSERT INTO customer (name) VALUES (%s)", [("Bo",), ("Cy",)])
        with connection.cursor().copy("COPY customer (name, tags) FROM STDIN") as copy:
            copy.write_row(("Di", ["a", "b c"]))
        with connection.cursor("on_server") as cursor:
            cursor.execute("SELECT id, name, tags FROM customer ORDER BY id")
            found += [cursor.fetchmany(2), cursor.fetchall()]
        try:
            with connection.transaction():
                connection.execute("UPDATE line SET quantity = 0")
        except psycopg.errors.CheckViolation as error:
            found.append(error.diag.constraint_name)
    return found


async def with_asyncpg(database: Database) -> list[object]:
    async with asyncpg.create_pool(f"postgresql://{database.address}", min_size=1, max_size=1) as pool:
        found = list(await pool.fetch("SELECT id, tags FROM customer WHERE id = ANY($1::int[]) ORDER BY id", [1, 2]))
        found += await pool.fetch('SELECT state, ship_to, placed FROM "order" WHERE state = $1', "paid")
        await pool.executemany("INSERT INTO line VALUES (101, $1, $2, $3)", [(2, 1, Decimal("1.25")), (3, 2, 4)])
        await pool.copy_records_to_table("customer", records=[("Bo", ["x"])], columns=["name", "tags"])
        async with pool.acquire() as connection, connection.transaction():
            found += [row async for row in connection.cursor("SELECT * FROM line ORDER BY 1, 2", prefetch=2)]
        found += await pool.fetch("SELECT name, tags FROM customer ORDER BY id")
        return [repr(row) for row in found]


class PythonDriversTest(ClientTest):
    def test_psycopg(self) -> None:
        self.assert_alike(with_psycopg)

    def test_asyncpg(self) -> None:
        self.assert_alike(lambda database: asyncio.run(with_asyncpg(database)))
