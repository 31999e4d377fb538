"""Reads a .test file into records."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path


class Action(Enum):
    RUN = auto()
    BLOCK = auto()  # Send the statement and see it wait.
    RESUME = auto()  # Check the outcome of the statement that waited.
    RESTART = auto()


@dataclass
class Record:
    line: int
    action: Action = Action.RUN
    connection: str = ""
    sql: str = ""
    conditions: list[tuple[bool, str]] = field(default_factory=list)  # Labels that a run must have, or must not.
    error: str | None = None
    count: int | None = None
    columns: int | None = None
    sorts_rows: bool = False
    rows: list[str] = field(default_factory=list)

    def applies_to(self, labels: set[str]) -> bool:
        return all((label in labels) == wanted for wanted, label in self.conditions)


class ScriptError(Exception):
    def __init__(self, line: int, problem: str) -> None:
        super().__init__(problem)
        self.line = line


def paragraphs(text: str) -> Iterator[tuple[int, list[str]]]:
    """The runs of lines between empty ones, without leading comments, each with the number of its first line."""
    lines: list[str] = []
    for number, line in enumerate([*text.split("\n"), ""], start=1):
        if line.strip() and (lines or not line.startswith("#")):
            lines.append(line)
        elif lines:
            yield number - len(lines), lines
            lines = []


def read_expectation(record: Record, words: list[str]) -> None:
    match words:
        case ["statement", "ok"]:
            pass
        case ["statement", "count", count] if count.isdigit():
            record.count = int(count)
        case ["statement" | "query", "error", state] if len(state) == 5:
            record.error = state
        case ["query", types] | ["query", types, "rowsort" | "nosort"] if types.isupper():
            record.columns = len(types)
            record.sorts_rows = words[-1] == "rowsort"
        case _:
            raise ScriptError(record.line, f"cannot understand '{' '.join(words)}'")


def read_record(line: int, lines: list[str]) -> Record:
    record = Record(line)
    while len(lines) > 1 and len(words := lines[0].split()) == 2 and words[0] in ("onlyif", "skipif"):
        record.conditions.append((words[0] == "onlyif", words[1]))
        lines = lines[1:]
    words, body = lines[0].split(), lines[1:]
    if words[-1].startswith("@"):
        record.connection = words.pop()
    if words == ["restart"]:
        record.action = Action.RESTART
    elif words == ["statement", "blocks"]:
        record.action = Action.BLOCK
    elif words[:1] == ["resume"]:
        record.action = Action.RESUME
        read_expectation(record, words[1:])
    else:
        read_expectation(record, words)
    if record.columns is not None and "----" in body:
        divider = body.index("----")
        body, record.rows = body[:divider], body[divider + 1 :]
    record.sql = "\n".join(body)
    if bool(record.sql) != (record.action in (Action.RUN, Action.BLOCK)):
        raise ScriptError(line, "this record takes no SQL" if record.sql else "this record needs SQL")
    return record


def read_script(path: Path) -> list[Record]:
    return [read_record(line, lines) for line, lines in paragraphs(path.read_text(encoding="utf-8"))]
