"""What is asked of a comparison, and what it found for one system."""

import hashlib
import json
import sys
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from tools.harness.chbench import Answers, Report
from tools.harness.servers import FIRN, ROOT

PARTS = ["queries", "modes", "tpch", "copy", "transactions", "mixed", "pgbench", "growth"]
TITLES = {"firn": "firn", "postgres": "PostgreSQL", "duckdb": "DuckDB", "hyper": "Hyper"}
CHBENCH_SUITE = "CH-benCHmark"
GROWTH = 10

Times = dict[str, float]  # in ms, by the query's number


def tpch_suite(scale: float) -> str:
    return f"TPC-H {scale:g}"


@dataclass(frozen=True)
class Options:
    parts: list[str]
    warehouses: int
    shrink: int
    scales: list[float]
    repeat: int
    duration: int
    firn_set: list[str]

    def dataset(self, growth: int = 1) -> list[str]:
        return [f"--warehouses={self.warehouses * growth}", f"--shrink={self.shrink}"]


@dataclass
class Results:
    version: str = ""
    size_bytes: int | None = None
    copy_s: float | None = None
    # By suite.
    first_ms: dict[str, Times] = field(default_factory=dict)
    median_ms: dict[str, Times] = field(default_factory=dict)
    answers: dict[str, Answers] = field(default_factory=dict)
    answers_by_mode: dict[str, Answers] = field(default_factory=dict)  # as the server spells them
    transactions: list[Report] = field(default_factory=list)  # one for each number of clients
    grown_transactions: Report | None = None
    mixed: Report | None = None
    pgbench: dict[str, float] = field(default_factory=dict)  # transactions a second, by workload

    @classmethod
    def recall(cls, system: str, options: Options) -> Self:
        path = _kept_path(system, options)
        return cls(**json.loads(path.read_text())) if path.exists() else cls()

    def keep(self, system: str, options: Options) -> None:
        path = _kept_path(system, options)
        path.parent.mkdir(exist_ok=True)
        path.write_text(json.dumps(asdict(self)))


def rate(report: Report) -> float:
    return float(report["transactions"]["all"]["per_second"])


def _kept_path(system: str, options: Options) -> Path:
    """Changes whenever the data, the SQL or the form of the results does."""
    digest = hashlib.sha256(str([*options.dataset(), *asdict(Results())]).encode())
    for folder in ("chbench/data", "chbench/sql", "comparison/tpch"):
        for source in sorted((ROOT / "tools" / folder).rglob("*.*")):
            digest.update(source.read_bytes())
    return FIRN.parent / "comparison" / f"{system}-{digest.hexdigest()[:12]}.json"


def progress(system: str, step: str) -> None:
    print(f"{TITLES[system]}: {step}", file=sys.stderr, flush=True)
