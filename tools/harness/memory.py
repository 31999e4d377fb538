"""How much memory and disk a server takes."""

import re
from contextlib import suppress
from pathlib import Path

from tools.harness.servers import Server


def disk_bytes(server: Server) -> int:
    total = 0
    for path in server.data.rglob("*"):
        with suppress(FileNotFoundError):  # the server has just removed it
            total += path.stat().st_blocks * 512
    return total


def memory_bytes(server: Server) -> int:
    """The proportional set size of the server's processes, but with every mapped data file counted in full."""
    total = 0
    mapped_files = set()
    for pid in _process_tree(server.process.pid):
        try:
            smaps = Path(f"/proc/{pid}/smaps").read_text()
        except (FileNotFoundError, ProcessLookupError):  # a child has just ended
            continue
        for name, kilobytes in re.findall(r"^\w+-\w+(?: \S+){4} *(.*)\n(?:.*\n)*?Pss: +(\d+)", smaps, re.MULTILINE):
            if Path(name).is_relative_to(server.data) and Path(name).exists():
                mapped_files.add(Path(name))
            else:
                total += int(kilobytes) * 1024
    return total + sum(path.stat().st_blocks * 512 for path in mapped_files)


def _process_tree(root: int) -> list[int]:
    children: dict[int, list[int]] = {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            parent = int(stat.read_text().rpartition(")")[2].split()[1])
        except OSError:  # the process has just ended
            continue
        children.setdefault(parent, []).append(int(stat.parent.name))
    tree = [root]
    for pid in tree:
        tree.extend(children.get(pid, []))
    return tree
