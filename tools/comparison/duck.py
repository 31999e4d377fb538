"""The queries on DuckDB, in this process and in memory, with its default of one thread for each core."""

import math
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import duckdb

from tools.comparison.results import Options, Results, progress
from tools.harness.chbench import CHBENCH, QUERIES, Answers
from tools.harness.servers import ROOT, SCRATCH


def measure(options: Options, results: Results) -> None:
    if "queries" not in options.parts:
        return
    results.version = duckdb.__version__
    with duckdb.connect() as database:
        progress("DuckDB", "loading")
        _load(database, options)
        progress("DuckDB", "queries")
        answers = results.answers["default"] = {}
        for number in QUERIES:
            sql = (ROOT / "tools" / "chbench" / "sql" / "queries" / f"q{number:0>2}.sql").read_text()
            answer = database.sql(sql)
            rows = [answer.columns, *answer.fetchall()]
            answers[number] = ["\t".join("NULL" if value is None else str(value) for value in row) for row in rows]
            results.query_ms[number] = statistics.median(_time_ms(database, sql) for _ in range(options.repeat))


def _load(database: duckdb.DuckDBPyConnection, options: Options) -> None:
    with tempfile.TemporaryDirectory(prefix="firn-", dir=SCRATCH) as directory:
        subprocess.run([str(CHBENCH), "csv", directory, *options.dataset], check=True)
        database.execute(Path(directory, "schema.sql").read_text())
        for table in Path(directory).glob("*.csv"):
            database.execute(f"COPY {table.stem} FROM '{table}' (FORMAT csv, HEADER false)")
    database.execute("ANALYZE")


def _time_ms(database: duckdb.DuckDBPyConnection, sql: str) -> float:
    """Planning and execution up to a complete result, without its conversion to Python objects."""
    relation = database.sql(sql)
    start = time.perf_counter()
    relation.execute()
    return (time.perf_counter() - start) * 1000


def with_spelling_of(expected: Answers, actual: Answers) -> Answers:
    """Gives numbers that agree to nine digits the expected spelling. DuckDB divides in floating point."""

    def respell(wanted: str, got: str) -> str:
        try:
            return wanted if math.isclose(float(wanted), float(got), rel_tol=1e-9) else got
        except ValueError:
            return got

    respelled = {number: list(lines) for number, lines in actual.items()}
    for number, lines in respelled.items():
        for row, (wanted, got) in enumerate(zip(expected[number], lines, strict=False)):
            if wanted.count("\t") == got.count("\t"):
                lines[row] = "\t".join(map(respell, wanted.split("\t"), got.split("\t")))
    return respelled
