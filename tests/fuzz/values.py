"""The kinds of values that random queries compute with. Each has few different ones, so that joins and groups match."""

from enum import Enum, auto
from random import Random


class Kind(Enum):
    SMALL = auto()  # Integers that arithmetic cannot overflow, since whether an error is reached depends on the plan.
    WIDE = auto()  # Any integers.
    NUMERIC = auto()
    FLOAT = auto()  # Sums of these are exact in any order.
    TEXT = auto()
    DATE = auto()
    BOOLEAN = auto()


DIGITS = [str(digit) for digit in range(-1, 7)]
DECIMALS = ["0", "1", "1.0", "2.50", "-0.25", "3", "9999.99"]
WORDS = ["", "a", "ab", "abc", "b", "B", "ba", "a ", "é", "a long string of 26 bytes!", "a long string of 26 bytes?"]
VALUES: dict[Kind, dict[str, list[str]]] = {
    Kind.SMALL: {"integer": DIGITS, "smallint": DIGITS, "bigint": DIGITS},
    Kind.WIDE: {
        "smallint": ["0", "1", "2", "-32768", "32767"],
        "integer": ["0", "1", "3", "32767", "-2147483648", "2147483647"],
        "bigint": ["0", "1", "2147483647", "4294967297", "-9223372036854775808", "9223372036854775807"],
    },
    Kind.NUMERIC: {
        "numeric(6, 2)": DECIMALS,
        "numeric(7, 1)": [*DECIMALS, "NaN"],
        "numeric(24, 3)": [*DECIMALS, "100000000000000000000.001"],
        "numeric": [*DECIMALS, "9223372036854775807", "1e-20", "NaN", "Infinity"],
    },
    Kind.FLOAT: {"float8": ["0", "-0", "1", "2.5", "-1.5", "3", "NaN", "Infinity", "-Infinity"]},
    Kind.TEXT: {"text": WORDS, "varchar(30)": WORDS},
    Kind.DATE: {"date": ["2000-01-01", "1999-12-31", "2000-02-29", "2000-01-03", "0001-01-01", "infinity"]},
    Kind.BOOLEAN: {"boolean": ["true", "false"]},
}
KIND_WEIGHTS = [10, 2, 2, 1, 3, 1, 1]


def random_kind(random: Random) -> Kind:
    return random.choices(list(Kind), KIND_WEIGHTS)[0]


def random_type(random: Random, kind: Kind) -> str:
    return random.choice(list(VALUES[kind]))


def constant(random: Random, kind: Kind) -> str:
    name = random_type(random, kind)
    if random.random() < 0.05:
        return f"NULL::{name}"
    value = random.choice(VALUES[kind][name])
    # The plan cache treats a bare literal differently from one that is cast.
    return f"({value})" if kind is Kind.SMALL else f"'{value}'::{name}"
