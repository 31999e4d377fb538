"""Runs SQL test files against firn in every mode, or against a server that is already running."""

import argparse
import sys
import textwrap
from collections import Counter
from pathlib import Path

from tests.runner.modes import MODES
from tests.runner.player import Player, Target
from tests.runner.script import ScriptError, read_script
from tests.runner.wire import Client, ServerError
from tools.harness.servers import FIRN, ROOT, Firn


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python3 -m tests.runner", description=__doc__)
    server = parser.add_mutually_exclusive_group()
    server.add_argument("--firn", type=Path, default=FIRN, help="the binary to start (default: build/firn)")
    server.add_argument("--port", type=int, help="use the PostgreSQL or firn on this loopback port instead")
    parser.add_argument("--mode", action="append", choices=MODES, help="may be repeated (default: all)")
    parser.add_argument("paths", nargs="*", type=Path, help="files or directories (default: tests/sql)")
    arguments = parser.parse_args()
    paths = arguments.paths or [ROOT / "tests" / "sql"]
    arguments.files = [file for path in paths for file in ([path] if path.is_file() else sorted(path.rglob("*.test")))]
    if not arguments.files or not all(path.exists() for path in paths):
        parser.error(f"no test files in {', '.join(map(str, paths))}")
    return arguments


def report(place: str, mode: str, problem: str) -> None:
    print(f"{place} [{mode}]\n{textwrap.indent(problem, '    ')}", flush=True)


def passes(file: Path, mode: str, target: Target, server: Firn | None) -> bool:
    passed = True
    try:
        for record, problem in Player(target).play(read_script(file)):
            report(f"{file}:{record.line}", mode, f"{record.sql}\n{problem}".strip())
            passed = False
    except ScriptError as error:
        report(f"{file}:{error.line}", mode, str(error))
        return False
    except (OSError, ServerError) as error:
        notes = getattr(error, "__notes__", [])
        report(str(file), mode, "\n".join([str(error), *notes, *([server.log_tail()] if server else [])]))
        target.crash_and_restart()
        return False
    return passed


def run_on_firn(binary: Path, mode: str, files: list[Path]) -> list[bool]:
    server = Firn([*MODES[mode], "unix_socket_directories="])
    server.binary = binary.resolve()

    def crash_and_restart() -> None:
        server.kill()
        server.start()

    with server:
        return [passes(file, mode, Target(server.port, {"firn", mode}, crash_and_restart), server) for file in files]


def run_on_port(port: int, files: list[Path]) -> list[bool]:
    with Client(port).log_in() as client:
        label = "firn" if client.is_firn() else "postgres"
    # The server is someone else's, so a restart only drops the connections.
    return [passes(file, label, Target(port, {label}, lambda: None), None) for file in files]


def main() -> int:
    arguments = parse_arguments()
    outcomes: Counter[bool] = Counter()
    if arguments.port:
        outcomes.update(run_on_port(arguments.port, arguments.files))
    else:
        for mode in arguments.mode or MODES:
            results = run_on_firn(arguments.firn, mode, arguments.files)
            print(f"{mode}: {sum(results)} of {len(results)} files", flush=True)
            outcomes.update(results)
    print(f"{outcomes[True]} passed, {outcomes[False]} failed")
    return 1 if outcomes[False] else 0


if __name__ == "__main__":
    sys.exit(main())
