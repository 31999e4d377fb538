"""The two sets of analytic queries, with their data as CSV files."""

import math
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tools.harness.chbench import CHBENCH
from tools.harness.servers import ROOT, SCRATCH

TPCH = Path(__file__).with_name("tpch")


@dataclass(frozen=True)
class Suite:
    schema: list[str]
    files: list[tuple[str, Path]]  # with their tables
    has_header: bool
    queries: dict[str, str]  # by number


def statements(path: Path) -> list[str]:
    return [each.strip() for each in re.sub(r"--.*", "", path.read_text()).split(";") if each.strip()]


def chbench_queries() -> dict[str, str]:
    files = sorted((ROOT / "tools" / "chbench" / "sql" / "queries").glob("q*.sql"))
    return {str(number): statements(file)[0] for number, file in enumerate(files, 1)}


def tpch_queries() -> dict[str, str]:
    return {str(number): sql for number, sql in enumerate(statements(TPCH / "queries.sql"), 1)}


@contextmanager
def _directory() -> Iterator[Path]:
    """One that a server of another user can read."""
    with tempfile.TemporaryDirectory(prefix="firn-", dir=SCRATCH) as name:
        Path(name).chmod(0o755)
        yield Path(name)


def _files(directory: Path) -> list[tuple[str, Path]]:
    """A table's parts are named table.1.csv and so on."""
    files = sorted(directory.rglob("*.csv"), key=lambda file: (len(file.name), file.name))
    return [(file.name.partition(".")[0], file) for file in files]


@contextmanager
def chbench(dataset: list[str]) -> Iterator[Suite]:
    with _directory() as directory:
        subprocess.run([str(CHBENCH), "csv", str(directory), *dataset], check=True)
        # Only firn knows the partition keys that some tables name.
        schema = [re.sub(r"\bWITH \(.*", "", each) for each in statements(directory / "schema.sql")]
        yield Suite(schema, _files(directory), False, chbench_queries())


@contextmanager
def tpch(scale: float) -> Iterator[Suite]:
    with _directory() as directory:
        generator = Path(sys.executable).with_name("tpchgen-cli")
        options = [f"--scale-factor={scale}", f"--parts={math.ceil(scale)}", f"--output-dir={directory}"]
        subprocess.run([generator, "csv", *options], check=True)
        yield Suite(statements(TPCH / "schema.sql"), _files(directory), True, tpch_queries())
