"""Adds a sample of this build's format: python3 -m tests.formats NAME. Its expected answers are PostgreSQL's."""

import sys
import tarfile

from tests.formats import FOLDER, run_script
from tools.harness.servers import Firn, Postgres


def main(name: str) -> None:
    with Firn(["firn.partitions=3", "firn.chunk_rows=256"]) as firn:
        run_script(firn, "fill.sql")
        firn.kill()  # a clean stop would leave nothing in the log
        with tarfile.open(FOLDER / f"{name}.tar.xz", "x:xz") as archive:
            archive.add(firn.data, "data")
    with Postgres() as postgres:
        run_script(postgres, "fill.sql")
        (FOLDER / f"{name}.expected").write_text(run_script(postgres, "read.sql"))


if __name__ == "__main__":
    main(*sys.argv[1:])
