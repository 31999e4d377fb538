"""Writes first inputs into DIRECTORY/<target>/: python3 -m tests.libfuzzer.seeds DIRECTORY."""

import re
import sys
from pathlib import Path

from tests.runner import wire

SQL_TESTS = "\n".join(path.read_text() for path in sorted(Path(__file__).parents[1].glob("sql/**/*.test")))
STARTUP = wire.packet(80877103) + wire.startup({"user": "postgres", "options": "-c a.b=c"})
SASL_FIRST = wire.message("p", b"SCRAM-SHA-256\0\0\0\0\x0bn,,n=,r=abc")
SASL_FINAL = wire.message("p", b"c=biws,r=abc,p=" + b"A" * 43 + b"=")
CONVERSATIONS = [
    [wire.query("BEGIN; SELECT * FROM t; SAVEPOINT s; SELECT 1 / 0"), wire.query("ROLLBACK TO s")],
    [wire.parse("SELECT $1, $2", "s", [23, 25]), wire.describe("S", "s"), wire.bind([b"1", None], "s"), wire.execute()],
    [wire.parse("TABLE t"), wire.bind(portal="p", result_formats=[1]), wire.execute("p", 1), wire.close("P", "p")],
    [wire.parse("SELECT $1::int[]"), wire.bind([bytes(11) + b"\x17"], formats=[1]), wire.execute(), wire.FLUSH],
    [wire.query("COPY t TO STDOUT (FORMAT binary); LISTEN a; NOTIFY a, 'b'"), wire.message("d", b"1"), wire.COPY_DONE],
]

# The first bytes of an input make its target's choices.
SEEDS = {
    "protocol": [
        b"\0" + STARTUP + SASL_FIRST + SASL_FINAL,
        *(b"\1" + b"".join(messages) + wire.SYNC for messages in CONVERSATIONS),
    ],
    "copy": [
        b"\0\0\3\2a\\tb\t1\t2024-01-31\t1.5\n\\N\t2\t\\N\t-1e3\n\\.\n",
        b'\1\0\1\3\2\xef\xbb\xbfa,b,c,d\r\n"x""\ny",1,2024-01-31,1.5\r\n',
        b"\1\0\0\0\2" + "\ufeffa\n".encode("utf-16-le"),
        b"\2\1\2PGCOPY\n\xff\r\n\0" + bytes(8) + wire.fields([b"x", bytes(4)]) + b"\xff\xff",
    ],
    "value": [
        bytes([number % 256, 0]) + literal.encode()
        for number, literal in enumerate(sorted(set(re.findall(r"'([^'\n]{1,80})'", SQL_TESTS))))
    ],
    "plpgsql": [body.encode() for body in re.findall(r"\$\$(.*?)\$\$", SQL_TESTS, re.DOTALL)],
    "log": [bytes([1, kind]) + bytes(32) for kind in range(16)],
    "block": [b"\0\x30\1"],
}

for target, seeds in SEEDS.items():
    directory = Path(sys.argv[1], target)
    directory.mkdir(parents=True, exist_ok=True)
    for index, seed in enumerate(seeds):
        (directory / f"seed-{index}").write_bytes(seed)
