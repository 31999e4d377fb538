"""The subcommands of firn-chbench as functions."""

import itertools
import json
import re
import subprocess
from collections.abc import Iterable
from typing import Any

from tools.harness.servers import FIRN, Server

CHBENCH = FIRN.with_name("firn-chbench")
QUERIES = [str(number) for number in range(1, 23)]

# For each query's number, its lines: the column names, then the rows, with tabs between the values.
Answers = dict[str, list[str]]
# What the driver writes with --json.
Report = dict[str, Any]

# The session settings that choose how firn runs a query.
QUERY_MODES = [
    (f"firn.execution={execution}", f"firn.snapshot={snapshot}")
    for execution, snapshot in itertools.product(("vm", "baseline", "llvm"), ("live", "fork"))
]
# With this setting and `load --no-freeze`, all rows stay in hot chunks.
STAY_HOT = "firn.auto_freeze=off"
# Every run of a query then does all of its work, as on the systems that firn is compared with.
NO_REUSE = "firn.reuse=off"


def command_line(server: Server, subcommand: str, *options: object) -> list[str]:
    return [str(CHBENCH), subcommand, "--connect", server.conninfo, *map(str, options)]


def call(server: Server, subcommand: str, *options: object) -> str:
    """Returns the standard output. Raises if the driver or one of its checks fails."""
    result = subprocess.run(command_line(server, subcommand, *options), capture_output=True, text=True, check=False)
    if result.returncode != 0:
        raise RuntimeError(f"{' '.join(result.args)} failed:\n{result.stdout[-2000:]}{result.stderr[-2000:]}")
    return result.stdout


def call_for_report(server: Server, subcommand: str, *options: object) -> tuple[str, Report]:
    path = server.directory / "report.json"
    output = call(server, subcommand, "--json", path, *options)
    return output, json.loads(path.read_text())


def run(server: Server, *options: object) -> Report:
    return call_for_report(server, "run", "--quiet", *options)[1]


def query(
    server: Server, settings: Iterable[str] = (), repeat: int = 0, numbers: Iterable[str] = ()
) -> tuple[Answers, Report]:
    options = [f"--set={each}" for each in settings]
    output, report = call_for_report(server, "query", *numbers, "--repeat", repeat, *options)
    _, *pieces = re.split(r"^-- query (\d+)\n", output, flags=re.MULTILINE)
    return {number: text.splitlines() for number, text in zip(pieces[::2], pieces[1::2], strict=True)}, report


def differences(expected: Answers, actual: Answers) -> list[str]:
    """Describes the first line that differs in each answer."""
    found = []
    for number in QUERIES:
        for line, (wanted, got) in enumerate(itertools.zip_longest(expected[number], actual[number])):
            if wanted != got:
                found.append(f"query {number}, row {line}: expected {wanted!r}, got {got!r}")
                break
    return found
