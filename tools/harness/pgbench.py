"""PostgreSQL's pgbench as functions."""

import re
import subprocess

from tools.harness.servers import POSTGRES_BIN, Server


def _call(server: Server, *options: str, script: str | None = None) -> str:
    command = [str(POSTGRES_BIN / "pgbench"), *options, server.conninfo]
    result = subprocess.run(command, input=script, text=True, capture_output=True, check=False)
    if result.returncode != 0:
        raise RuntimeError(f"{' '.join(command)} failed:\n{result.stderr[-2000:]}")
    return result.stdout


def initialize(server: Server, scale: int) -> None:
    _call(server, "--initialize", f"--scale={scale}")


def run(server: Server, *options: str, script: str | None = None) -> float:
    """Returns how often the script, or else the built-in one, ran in a second."""
    output = _call(server, "--no-vacuum", *options, *(["--file=-"] if script else []), script=script)
    return float(re.findall(r"tps = ([\d.]+)", output)[0])
