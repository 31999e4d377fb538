"""psqlODBC's catalog functions, parameters and implicit savepoints."""

import contextlib
from decimal import Decimal

import pyodbc

from tests.clients import ClientTest, Database


def connect(database: Database) -> contextlib.closing[pyodbc.Connection]:
    place = f"Server=127.0.0.1;Port={database.server.port};Database={database.name};UID=postgres"
    return contextlib.closing(pyodbc.connect("Driver={PostgreSQL Unicode};" + place))


def describe(database: Database) -> list[object]:
    with connect(database) as connection:
        cursor = connection.cursor()
        found: list[object] = [tuple(row) for row in cursor.tables(schema="public")]
        for table in "customer", "line":
            found += [row[:18] for row in cursor.columns(table)]  # The driver's own columns follow, with oids.
            found += [tuple(row) for row in cursor.primaryKeys(table)]
            found += [tuple(row) for row in cursor.foreignKeys(foreignTable=table)]
            found += [tuple(row) for row in cursor.statistics(table)]
        return found


def change(database: Database) -> list[object]:
    with connect(database) as connection:
        cursor = connection.cursor()
        cursor.executemany("INSERT INTO line VALUES (101, ?, ?, ?)", [(2, 1, Decimal("1.25")), (3, 7, 0.1)])
        found: list[object] = []
        try:
            cursor.execute("INSERT INTO line VALUES (101, ?, 1, 1)", 2)
        except pyodbc.IntegrityError as error:
            found.append(error.args[0])
        connection.commit()
        return found + [tuple(row) for row in cursor.execute('SELECT * FROM line WHERE "order" = ? ORDER BY 2', 101)]


class OdbcTest(ClientTest):
    def test_catalog_functions(self) -> None:
        self.assert_alike(describe)

    def test_a_failed_statement_leaves_its_transaction_going(self) -> None:
        self.assert_alike(change)
