"""Data directories in each format that has been released, and the SQL that filled and reads them."""

import subprocess
from pathlib import Path

from tools.harness.servers import POSTGRES_BIN, Firn, Server

FOLDER = Path(__file__).parent


def run_script(server: Server, name: str) -> str:
    command = [str(POSTGRES_BIN / "psql"), "-XAtq", "--set=ON_ERROR_STOP=1", "--dbname", server.conninfo]
    if isinstance(server, Firn):
        command.append("--set=firn=on")
    return subprocess.check_output([*command, "--command=SET TimeZone = UTC", "--file", str(FOLDER / name)], text=True)
