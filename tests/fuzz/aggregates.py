"""Calls of aggregates and window functions whose results do not depend on the order in which rows arrive."""

from random import Random

from tests.fuzz.schema import Column
from tests.fuzz.values import Kind

# Each form is a template, with {filter} where FILTER and OVER go, and the kind of its operand.
AGGREGATES: dict[Kind, list[tuple[str, Kind]]] = {
    Kind.SMALL: [("count(*){filter}", Kind.SMALL), ("sum({0}){filter}::bigint", Kind.SMALL)],
    Kind.WIDE: [("bit_or({0}){filter}", Kind.WIDE)],
    Kind.NUMERIC: [
        ("sum({0}){filter}", Kind.NUMERIC),
        ("sum({0}){filter}::numeric", Kind.WIDE),
        ("round(avg({0}){filter}, 4)", Kind.WIDE),
        ("round(var_pop({0}){filter}, 4)", Kind.SMALL),
    ],
    Kind.FLOAT: [("sum({0}){filter}", Kind.FLOAT)],
    Kind.BOOLEAN: [("bool_and({0}){filter}", Kind.BOOLEAN), ("bool_or({0}){filter}", Kind.BOOLEAN)],
}
NOT_FOR_WINDOWS: dict[Kind, list[tuple[str, Kind]]] = {
    Kind.SMALL: [
        ("sum(DISTINCT {0}){filter}::bigint", Kind.SMALL),
        ("percentile_disc(0.5) WITHIN GROUP (ORDER BY {0}){filter}", Kind.SMALL),
    ],
    Kind.TEXT: [
        ("left(string_agg({0}, ',' ORDER BY {0} DESC){filter}, 40)", Kind.TEXT),
        ("array_agg(DISTINCT {0}){filter}::text", Kind.WIDE),
    ],
}
EDGES = ["UNBOUNDED PRECEDING", "2 PRECEDING", "1 PRECEDING", "CURRENT ROW", "1 FOLLOWING", "UNBOUNDED FOLLOWING"]
EXCLUSIONS = ["", "", "", " EXCLUDE CURRENT ROW", " EXCLUDE GROUP", " EXCLUDE TIES"]


def aggregate_form(random: Random, kind: Kind, counted: Kind, in_window: bool) -> tuple[str, Kind]:
    forms = list(AGGREGATES.get(kind, []))
    if kind is not Kind.BOOLEAN:
        forms += [("min({0}){filter}", kind), ("max({0}){filter}", kind)]
    if kind is Kind.SMALL:
        forms += [("count({0}){filter}", counted)] + [("count(DISTINCT {0}){filter}", counted)] * (not in_window)
    return random.choice(forms if in_window else forms + NOT_FOR_WINDOWS.get(kind, []))


def sort_keys(random: Random, keys: list[str]) -> str:
    return ", ".join(key + random.choice(["", "", " DESC", " NULLS FIRST", " DESC NULLS LAST"]) for key in keys)


def frame(random: Random, unit: str) -> str:
    start = random.randrange(len(EDGES) - 1)
    end = random.randrange(max(start, 1), len(EDGES))
    exclusion = random.choice(EXCLUSIONS)
    # docs/compatibility.md says how PostgreSQL goes wrong here.
    if "TIES" in exclusion and not start <= EDGES.index("CURRENT ROW") <= end:
        exclusion = ""
    return f"{unit} BETWEEN {EDGES[start]} AND {EDGES[end]}{exclusion}"


def window_call(random: Random, columns: list[Column], kind: Kind, tells_peers_apart: bool) -> str:
    """There is a column of each kind that is needed. A call that tells peers apart is sorted by all columns, so that
    peers are equal rows; two such calls in one query could still pair their results in either way."""

    def column(wanted: Kind) -> str:
        fitting = [each.name for each in columns if each.kind is wanted]
        return random.choice(fitting) if fitting else "NULL::bigint"

    partition = f"PARTITION BY {random.choice(columns).name} " * (random.random() < 0.6)
    aggregate, operand = aggregate_form(random, kind, random.choice(columns).kind, in_window=True)
    condition = f" FILTER (WHERE {column(Kind.SMALL)} > 1)" * (random.random() < 0.15)
    calls = [aggregate.format(column(operand), filter=condition + " OVER ({0})")] * 2
    if tells_peers_apart:
        keys = [each.name for each in random.sample(columns, len(columns))]
        order = f"ORDER BY {sort_keys(random, keys)} {frame(random, 'ROWS')}"
        positional = ["lag({})", "lead({}, 2)", "first_value({})", "last_value({})", "nth_value({}, 2)"]
        calls += [call.format(column(kind)) + " OVER ({0})" for call in positional]
        calls += ["row_number() OVER ({0})", "ntile(3) OVER ({0})"] * (kind is Kind.SMALL)
    else:
        unit = random.choice(["RANGE", "GROUPS"])
        framed = f"ORDER BY {sort_keys(random, [column(Kind.SMALL)])} {frame(random, unit)}"
        order = random.choice(["", f"ORDER BY {sort_keys(random, [random.choice(columns).name])}", framed, framed])
        calls += ["rank() OVER ({0})", "dense_rank() OVER ({0})"] * (kind is Kind.SMALL)
    return random.choice(calls).format(partition + order)
