"""Tables for random queries: few different values, so that joins match, with NULLs and every kind of key."""

from dataclasses import dataclass
from random import Random

WORDS = ["a", "ab", "abc", "b", "ba", "c", ""]


@dataclass(frozen=True)
class Table:
    name: str
    rows: int
    key: tuple[str, ...] = ()
    index: tuple[str, ...] = ()
    unique: bool = False


INTEGERS = ("a", "b", "c")
TABLES = [
    Table("plain", 14),
    Table("keyed", 9, key=("a",), index=("s",)),
    Table("pairs", 30, key=("a", "b"), index=("c", "b")),
    Table("sparse", 7, index=("b",), unique=True),
    Table("single", 1, index=("a",)),
    Table("nothing", 0, key=("c",)),
]


def random_rows(table: Table, random: Random) -> list[str]:
    rows: dict[object, str] = {}
    unique = table.index if table.unique else table.key
    while len(rows) < table.rows:
        row = {name: str(random.randrange(10)) for name in INTEGERS} | {"s": f"'{random.choice(WORDS)}'"}
        row |= {name: "NULL" for name in row if name not in table.key and random.random() < 0.2}
        key = tuple(row[name] for name in unique)
        rows[key if key and "NULL" not in key else len(rows)] = f"({', '.join(row.values())})"
    return list(rows.values())


def setup_statements(random: Random) -> list[str]:
    statements = []
    for table in TABLES:
        key = f", PRIMARY KEY ({', '.join(table.key)})" if table.key else ""
        statements.append(f"CREATE TABLE {table.name} (a integer, b integer, c bigint, s varchar(5){key})")
        if table.index:
            statements.append(f"CREATE {'UNIQUE ' * table.unique}INDEX ON {table.name} ({', '.join(table.index)})")
        if table.rows:
            statements.append(f"INSERT INTO {table.name} VALUES {', '.join(random_rows(table, random))}")
    return statements
