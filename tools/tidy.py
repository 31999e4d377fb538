"""Runs clang-tidy on each translation unit of a build in parallel, and skips those that have passed before.

A pass is remembered under a hash of the preprocessed file, its flags, the configuration and clang-tidy's version.
The hash leaves out where the checkout is, so all clones on a machine share the cache.
"""

import argparse
import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "firn" / "tidy"
CLANG_TIDY = "clang-tidy-19"


class Tidy:
    def __init__(self, build: Path) -> None:
        self.build = build
        entries = json.loads((build / "compile_commands.json").read_text())
        self.commands: dict[Path, str] = {Path(entry["file"]).resolve(): entry["command"] for entry in entries}
        self.version = subprocess.check_output([CLANG_TIDY, "--version"])

    def fingerprint(self, source: Path) -> str:
        command = shlex.split(self.commands[source])
        output = command.index("-o")
        del command[output : output + 2]
        command.remove("-c")
        # Comments stay in, since they can hold NOLINT.
        preprocess = [*command, "-E", "-P", "-C", "-w", f"-ffile-prefix-map={ROOT}=."]
        digest = hashlib.sha256(subprocess.run(preprocess, cwd=self.build, capture_output=True, check=False).stdout)
        digest.update(shlex.join(command).replace(str(ROOT), ".").encode())
        digest.update(self.version)
        digest.update((ROOT / ".clang-tidy").read_bytes())
        return digest.hexdigest()

    def check(self, source: Path) -> bool:
        passed = CACHE / self.fingerprint(source)
        if passed.exists():
            return True
        command = [CLANG_TIDY, "--quiet", "-p", str(self.build), str(source)]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        if result.returncode != 0:
            print(result.stdout or result.stderr, flush=True)
            return False
        passed.touch()
        return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the directory of compile_commands.json")
    arguments = parser.parse_args()

    CACHE.mkdir(parents=True, exist_ok=True)
    tidy = Tidy(arguments.build.resolve())
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(tidy.check, tidy.commands))
    print(f"clang-tidy: {sum(results)} of {len(results)} units are clean")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
