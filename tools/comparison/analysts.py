"""The systems that answer analytic queries, behind one interface. Each uses every core."""

import dataclasses
import re
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Protocol

import duckdb
import psycopg

from tools.comparison.suites import Suite
from tools.harness.servers import SCRATCH

Rows = list[tuple[Any, ...]]


class Analyst(Protocol):
    version: str

    def load(self, suite: Suite) -> None: ...

    def run(self, sql: str) -> float:
        """The time in ms to a complete result, without its conversion to Python objects."""

    def rows(self) -> Rows:
        """Of the last query."""


def _without_keys(definition: str) -> str:
    """DuckDB's queries use no index, and building them would take longer than all the rest."""
    return re.sub(r",\s*PRIMARY KEY \([^)]*\)| PRIMARY KEY", "", definition)


class OverTheWire:
    """firn, PostgreSQL and Hyper, which all speak PostgreSQL's protocol."""

    def __init__(self, connection: psycopg.Connection[Any], version: str) -> None:
        self.cursor = connection.cursor()
        self.version = version

    def load(self, suite: Suite) -> None:
        for definition in suite.schema:
            self.run(definition)
        for table, file in suite.files:
            self.run(f"COPY {table} FROM '{file}' WITH (FORMAT csv, HEADER {suite.has_header})")

    def run(self, sql: str) -> float:
        start = time.perf_counter()
        self.cursor.execute(sql.encode(), prepare=False)
        return (time.perf_counter() - start) * 1000

    def rows(self) -> Rows:
        return list(self.cursor.fetchall())


class Hyper(OverTheWire):
    def load(self, suite: Suite) -> None:
        # It keeps no indexes, but its optimizer uses keys that it is told to assume.
        schema = [definition.replace("PRIMARY KEY", "ASSUMED PRIMARY KEY") for definition in suite.schema]
        super().load(dataclasses.replace(suite, schema=schema))


class DuckDB:
    """In this process, and in memory."""

    def __init__(self, database: duckdb.DuckDBPyConnection) -> None:
        self.database = database
        self.version = duckdb.__version__

    def load(self, suite: Suite) -> None:
        for definition in suite.schema:
            self.database.execute(_without_keys(definition))
        for table, file in suite.files:
            self.database.execute(f"COPY {table} FROM '{file}' (FORMAT csv, HEADER {suite.has_header})")
        self.database.execute("ANALYZE")

    def run(self, sql: str) -> float:
        start = time.perf_counter()
        self.result = self.database.sql(sql).materialize()
        return (time.perf_counter() - start) * 1000

    def rows(self) -> Rows:
        return list(self.result.fetchall())


@contextmanager
def server(conninfo: str) -> Iterator[Analyst]:
    with psycopg.connect(conninfo, autocommit=True) as connection:
        yield OverTheWire(connection, (connection.info.parameter_status("server_version") or "").split()[0])


@contextmanager
def duck() -> Iterator[Analyst]:
    with duckdb.connect() as database:
        yield DuckDB(database)


@contextmanager
def hyper() -> Iterator[Analyst]:
    # Imported late, so that the others can be compared where this package cannot be installed.
    import tableauhyperapi as api

    telemetry = api.Telemetry.DO_NOT_SEND_USAGE_DATA_TO_TABLEAU
    with tempfile.TemporaryDirectory(prefix="firn-", dir=SCRATCH) as directory:
        settings = {"log_config": "", "domain_socket_dir": directory}
        with api.HyperProcess(telemetry, parameters=settings) as process:
            database = f"{directory}/data.hyper"
            api.Connection(process.endpoint, database, api.CreateMode.CREATE).close()
            address = {"host": directory, "port": process.endpoint.connection_descriptor.rpartition(".")[2]}
            with psycopg.connect(dbname=database, user="tableau_internal_user", autocommit=True, **address) as link:
                yield Hyper(link, api.__version__)
