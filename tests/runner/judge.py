"""Holds the server's answer against what a record expects."""

import difflib

from tests.runner.script import Record
from tests.runner.wire import Answer


def show(value: str | None) -> str:
    return "NULL" if value is None else value or "(empty)"


def row_mismatch(record: Record, answer: Answer) -> str | None:
    descriptions = answer.of_kind("T")
    columns = int.from_bytes(descriptions[-1].body[:2]) if descriptions else 0
    if columns != record.columns:
        return f"expected {record.columns} columns, got {columns}"
    # Editors strip the spaces at the end of a line, so they cannot count.
    actual = [line.rstrip() for row in answer.rows for line in " ".join(map(show, row)).split("\n")]
    expected = [line.rstrip() for line in record.rows]
    if record.sorts_rows:
        actual, expected = sorted(actual), sorted(expected)
    if actual == expected:
        return None
    return "\n".join(["wrong rows", *difflib.unified_diff(expected, actual, "expected", "actual", lineterm="")])


def mismatch(record: Record, answer: Answer) -> str | None:
    """What is wrong with the answer, if anything."""
    error = answer.error
    if error.get("C") != record.error:
        wanted = f"error {record.error}" if record.error else "success"
        return f"expected {wanted}, got " + (f"error {error['C']}: {error['M']}" if error else "success")
    if record.count is not None and not answer.tags[-1].endswith(f" {record.count}"):
        return f"expected a count of {record.count}, got {answer.tags[-1]}"
    return None if record.columns is None else row_mismatch(record, answer)
