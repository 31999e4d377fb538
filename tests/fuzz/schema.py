"""Random tables, with NULLs and every kind of key and index."""

from dataclasses import dataclass, field
from random import Random

from tests.fuzz.values import VALUES, Kind, random_kind, random_type

# The largest fills more than one chunk in the modes that have small chunks.
ROW_COUNTS = [0, 1, 4, 7, 7, 10, 12, 15, 20]
LARGE_ROW_COUNT = 80
# Each as a key of an index and as a query would write it.
INDEXED_EXPRESSIONS = {Kind.SMALL: "({} % 3)", Kind.WIDE: "({} % 3)", Kind.TEXT: "length({})"}


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    type: str = ""
    not_null: bool = False


@dataclass
class Table:
    name: str
    columns: list[Column]
    size: int
    unique: list[Column] = field(default_factory=list)
    statements: list[str] = field(default_factory=list)


def names(columns: list[Column]) -> str:
    return ", ".join(column.name for column in columns)


def random_index(random: Random, table: Table) -> str:
    keys = [
        INDEXED_EXPRESSIONS.get(column.kind, "{}").format(column.name) if random.random() < 0.25 else column.name
        for column in random.sample(table.columns, random.choice([1, 1, 2]))
    ]
    predicates = [f"{random.choice(table.columns).name} IS NOT NULL", "c0 > 1", "c0 <> 2", "c0 IN (1, 2, 3)"]
    predicate = f" WHERE {random.choice(predicates)}" if random.random() < 0.25 else ""
    return f"CREATE INDEX ON {table.name} ({', '.join(keys)}){predicate}"


def random_rows(random: Random, table: Table) -> str:
    null_share = random.choice([0, 0.1, 0.2, 0.5])

    def value(column: Column) -> str:
        is_null = not column.not_null and random.random() < null_share
        return "NULL" if is_null else f"'{random.choice(VALUES[column.kind][column.type])}'"

    rows = ", ".join(f"({', '.join(map(value, table.columns))})" for _ in range(table.size))
    return f"INSERT INTO {table.name} VALUES {rows} ON CONFLICT DO NOTHING"


def random_table(random: Random, name: str, size: int) -> Table:
    kinds = [Kind.SMALL, Kind.SMALL] + [random_kind(random) for _ in range(random.randint(1, 4))]
    key = random.choice(["", "", "PRIMARY KEY", "PRIMARY KEY", "UNIQUE", "UNIQUE NULLS NOT DISTINCT"])
    in_key = random.sample(range(len(kinds)), random.choice([1, 2])) if key and size < LARGE_ROW_COUNT else []
    columns = [
        Column(f"c{i}", kind, random_type(random, kind), random.random() < 0.2 or (i in in_key and "KEY" in key))
        for i, kind in enumerate(kinds)
    ]
    table = Table(name, columns, size, [columns[i] for i in in_key])
    parts = [f"{column.name} {column.type}{' NOT NULL' * column.not_null}" for column in columns]
    parts += [f"{key} ({names(table.unique)})"] * bool(in_key)
    steps = [random_index(random, table) for _ in range(random.randrange(3))]
    steps += [random_rows(random, table)] if size else []
    random.shuffle(steps)
    table.statements = [f"CREATE TABLE {name} ({', '.join(parts)})", *steps]
    return table


def random_tables(random: Random) -> list[Table]:
    sizes = [*random.sample(ROW_COUNTS, 5), LARGE_ROW_COUNT]
    return [random_table(random, f"t{number}", size) for number, size in enumerate(sizes)]
