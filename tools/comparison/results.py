"""What is asked of a comparison, and what it found for one system."""

import hashlib
import json
import sys
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from tools.harness.chbench import Answers, Report
from tools.harness.servers import FIRN, ROOT

PARTS = ["queries", "modes", "mixed", "transactions"]


@dataclass(frozen=True)
class Options:
    parts: list[str]
    warehouses: int
    shrink: int
    repeat: int
    duration: float
    firn_set: list[str]

    @property
    def dataset(self) -> list[str]:
        return [f"--warehouses={self.warehouses}", f"--shrink={self.shrink}"]


@dataclass
class Results:
    version: str = ""
    load_s: float | None = None
    size_bytes: int | None = None
    answers: dict[str, Answers] = field(default_factory=dict)  # by mode
    query_ms: dict[str, float] = field(default_factory=dict)
    transactions: list[Report] = field(default_factory=list)  # one for each number of clients
    mixed: Report | None = None

    @classmethod
    def recall(cls, system: str, options: Options) -> Self:
        path = _kept_path(system, options)
        return cls(**json.loads(path.read_text())) if path.exists() else cls()

    def keep(self, system: str, options: Options) -> None:
        path = _kept_path(system, options)
        path.parent.mkdir(exist_ok=True)
        path.write_text(json.dumps(asdict(self)))


def _kept_path(system: str, options: Options) -> Path:
    """Changes whenever the data or the SQL does."""
    digest = hashlib.sha256(str(options.dataset).encode())
    for folder in ("data", "sql"):
        for source in sorted((ROOT / "tools" / "chbench" / folder).rglob("*.*")):
            digest.update(source.read_bytes())
    return FIRN.parent / "comparison" / f"{system}-{digest.hexdigest()[:12]}.json"


def progress(system: str, step: str) -> None:
    print(f"{system}: {step}", file=sys.stderr, flush=True)
