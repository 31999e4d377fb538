"""Three small tables, and random changes to them."""

from random import Random

SCHEMA = """
DROP TABLE IF EXISTS line, head, kind;
CREATE TABLE kind (id int PRIMARY KEY, name text, weight int);
CREATE TABLE head (site int, id int, kind int, day date, at timestamptz, state text, PRIMARY KEY (site, id));
CREATE TABLE line (site int, head int, id int, units int NOT NULL, big bigint, price numeric(9, 2), loose numeric,
                   ratio float8, flag bool, note text, PRIMARY KEY (site, id));
CREATE INDEX ON line (site, head);
"""

# Floats are small multiples of a half, so that their sums do not depend on the order.
VALUES = {
    "kind": {
        "name": ["'a'", "'b'", "'a name that is not inline'", "NULL"],
        "weight": ["0", "1", "2", "5", "NULL"],
    },
    "head": {
        "kind": [*map(str, range(8)), "NULL"],
        "day": [*(f"date '2024-0{month}-01'" for month in range(1, 6)), "NULL"],
        "at": [f"timestamptz '2024-01-0{day} {hour}:00Z'" for day in (1, 2) for hour in (2, 22)],
        "state": ["'open'", "'paid'", "'sent back to the sender'", "NULL"],
    },
    "line": {
        "head": [*map(str, range(60)), "NULL"],
        "units": [*map(str, range(6))],
        "big": [*(str(n * n * 977 - 400_000) for n in range(40)), "9000000000000000000", "NULL"],
        "price": [*(f"{n * 7 % 200}.{n % 100:02}" for n in range(300)), "-3.50", "NULL"],
        "loose": [*["1", "1.50", "-2.125", "7.0", "1e30", "NULL"] * 40, "'NaN'::numeric", "0.0000001"],
        "ratio": ["0.5", "-1.5", "2", "64", "NULL"],
        "flag": ["true", "true", "false", "NULL"],
        "note": [*(f"'note {n} of some length'" for n in range(12)), "'x'", "''", "NULL"],
    },
}
SITES = 3
IDS = {"kind": 8, "head": 60, "line": 250}


def insert(random: Random, table: str, count: int) -> str:
    keys = ["id"] if table == "kind" else ["site", "id"]

    def row() -> str:
        key = [random.randrange(SITES), random.randrange(IDS[table])][-len(keys) :]
        return ", ".join([*map(str, key), *(random.choice(values) for values in VALUES[table].values())])

    rows = ", ".join(f"({row()})" for _ in range(count))
    return f"INSERT INTO {table} ({', '.join([*keys, *VALUES[table]])}) VALUES {rows} ON CONFLICT DO NOTHING"


def fill(random: Random) -> str:
    return SCHEMA + ";".join(insert(random, table, 2 * ids) for table, ids in IDS.items())


def _some_rows(random: Random, table: str) -> str:
    first = random.randrange(IDS[table])
    if table == "kind":
        return f"id = {first}"
    return f"site = {random.randrange(SITES)} AND id BETWEEN {first} AND {first + random.choice([0, 0, 0, 1, 3, 12])}"


def change(random: Random) -> str:
    table = random.choices(list(IDS), [1, 5, 10])[0]
    action = random.random()
    if action < 0.35:
        return insert(random, table, random.choice([1, 2, 8]))
    if action < 0.5:
        return f"DELETE FROM {table} WHERE {_some_rows(random, table)}"
    column = random.choice(list(VALUES[table]))
    return f"UPDATE {table} SET {column} = {random.choice(VALUES[table][column])} WHERE {_some_rows(random, table)}"


def upheaval(random: Random) -> str:
    """Empties or rewrites whole chunks, or changes a definition."""
    table = random.choice(list(IDS))
    return random.choice(
        [
            f"DELETE FROM line WHERE site = {random.randrange(SITES)} AND id % 4 > 0",
            f"DELETE FROM line WHERE site = {random.randrange(SITES)}; {insert(random, 'line', 200)}",
            insert(random, "line", 200),
            "UPDATE line SET price = -price",
            f"TRUNCATE {table}; {insert(random, table, 2 * IDS[table])}",
            f"ALTER TABLE {table} ADD COLUMN extra int DEFAULT 1; ALTER TABLE {table} DROP COLUMN extra",
            f"ALTER TABLE line ALTER price TYPE numeric({random.choice(['9, 2', '12, 3', '30, 2'])})",
            "ALTER TABLE head RENAME kind TO old; ALTER TABLE head ADD kind int DEFAULT 2; ALTER TABLE head DROP old",
            "CREATE INDEX by_day ON head (day)",
            "DROP INDEX by_day",
        ]
    )
