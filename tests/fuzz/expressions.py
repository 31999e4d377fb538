"""Generates typed expressions and conditions that cannot fail."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from random import Random
from typing import TypeVar

from tests.fuzz.schema import Column
from tests.fuzz.values import Kind, constant, random_kind

COMPARISONS = ["=", "=", "=", "<", "<=", ">", ">=", "<>", "IS DISTINCT FROM", "IS NOT DISTINCT FROM"]
NUMBERS = [Kind.SMALL, Kind.WIDE, Kind.NUMERIC]
T = TypeVar("T")

# Each form is a template and the kinds of its operands.
FORMS: dict[Kind, list[tuple[str, list[Kind]]]] = {
    Kind.SMALL: [
        ("({} + {})", [Kind.SMALL, Kind.SMALL]),
        ("({} - {})", [Kind.SMALL, Kind.SMALL]),
        ("(({} % 5) * ({} % 5))", [Kind.WIDE, Kind.SMALL]),
        ("({} / nullif({}, 0))", [Kind.SMALL, Kind.SMALL]),
        ("({} % 3)", [Kind.SMALL]),
        ("({} % 3)", [Kind.WIDE]),
        ("abs({})", [Kind.SMALL]),
        ("length({})", [Kind.TEXT]),
        ("{}::integer", [Kind.BOOLEAN]),
    ],
    Kind.WIDE: [("{}", [Kind.SMALL]), ("({} / 2)", [Kind.WIDE]), ("{}::bigint", [Kind.WIDE])],
    Kind.NUMERIC: [
        ("({} + {})", [Kind.NUMERIC, Kind.NUMERIC]),
        ("({} - {})", [Kind.NUMERIC, Kind.WIDE]),
        ("({} * {})", [Kind.NUMERIC, Kind.NUMERIC]),
        ("round({}, 1)", [Kind.NUMERIC]),
        ("{}::numeric", [Kind.WIDE]),
    ],
    Kind.FLOAT: [("({} + {})", [Kind.FLOAT, Kind.FLOAT]), ("(- {})", [Kind.FLOAT]), ("{}::float8", [Kind.SMALL])],
    Kind.TEXT: [
        ("({} || {})", [Kind.TEXT, Kind.TEXT]),
        ("left({}, 2)", [Kind.TEXT]),
        ("{}::char(2)::text", [Kind.TEXT]),
        ("{}::text", [Kind.WIDE]),
    ],
    Kind.DATE: [("({} + ({} % 3)::integer)", [Kind.DATE, Kind.SMALL])],
    Kind.BOOLEAN: [("(NOT {})", [Kind.BOOLEAN])],
}


@dataclass(frozen=True)
class Scope:
    own: list[Column] = field(default_factory=list)
    outer: list[Column] = field(default_factory=list)
    depth: int = 0  # How many more levels of subqueries may follow.

    def inner(self) -> "Scope":
        return Scope([], self.outer + self.own, self.depth - 1)

    def having(self, columns: list[Column]) -> "Scope":
        return replace(self, own=columns)


class Expressions(ABC):
    def __init__(self, random: Random) -> None:
        self.random = random

    @abstractmethod
    def relation(self, scope: Scope, kinds: list[Kind]) -> str:
        """A query whose columns c0, c1 and so on are of these kinds."""

    @abstractmethod
    def scalar_subquery(self, scope: Scope, kind: Kind) -> str:
        """A query with one column and at most one row."""

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def pick(self, *options: tuple[float, Callable[[], T]]) -> T:
        return self.random.choices(options, [weight for weight, _ in options])[0][1]()

    def constant(self, kind: Kind) -> str:
        return constant(self.random, kind)

    def kind_in(self, scope: Scope) -> Kind:
        return self.random.choice(scope.own).kind if scope.own else random_kind(self.random)

    def column(self, scope: Scope, kind: Kind) -> str:
        """A constant, if there is no column of that kind."""
        columns = scope.outer if scope.outer and self.chance(0.25) else scope.own
        fitting = [column.name for column in columns if column.kind is kind]
        return self.random.choice(fitting) if fitting else self.constant(kind)

    def value(self, scope: Scope, kind: Kind) -> str:
        if self.chance(0.65):
            return self.column(scope, kind)

        def same() -> str:
            return self.value(scope, kind)

        def computed() -> str:
            template, operands = self.random.choice(FORMS[kind])
            return template.format(*(self.value(scope, operand) for operand in operands))

        return self.pick(
            (2, lambda: self.constant(kind)),
            (3, computed),
            (1.2, lambda: f"{self.random.choice(['coalesce', 'coalesce', 'nullif', 'least'])}({same()}, {same()})"),
            (0.7, lambda: f"CASE WHEN {self.condition(scope)} THEN {same()} ELSE {self.constant(kind)} END"),
            (4 * (kind is Kind.BOOLEAN), lambda: f"({self.condition(scope)})"),
            (1.2 * (scope.depth > 0), lambda: f"({self.scalar_subquery(scope.inner(), kind)})"),
        )

    def condition(self, scope: Scope) -> str:
        kind = self.kind_in(scope)
        other = self.random.choice(NUMBERS) if kind in NUMBERS and self.chance(0.2) else kind
        no = "NOT " * self.chance(0.4)
        compared = self.random.choice(COMPARISONS)
        pattern = self.random.choice(["a%", "ab%", "%b", "_", "a%6%", "%"])

        def column() -> str:
            return self.column(scope, kind)

        def constants() -> str:
            return ", ".join(self.constant(other) for _ in range(self.random.randint(1, 3)))

        def pair() -> str:
            return f"({column()}, {self.value(scope, Kind.SMALL)})"

        return self.pick(
            (5, lambda: f"{column()} {compared} {self.constant(other)}"),
            (5, lambda: f"{self.value(scope, kind)} {compared} {self.value(scope, other)}"),
            (1.5, lambda: f"{self.value(scope, kind)} IS {no}NULL"),
            (1, lambda: f"{self.value(scope, kind)} {no}IN ({constants()})"),
            (0.3, lambda: f"{column()} {self.random.choice(['= ANY', '<> ALL', '< ANY'])} (ARRAY[{constants()}])"),
            (1, lambda: f"{column()} {no}BETWEEN {self.constant(kind)} AND {self.value(scope, kind)}"),
            (0.4, lambda: f"{pair()} {compared} {pair()}"),
            (3 * (kind is Kind.TEXT), lambda: f"{column()} {no}LIKE '{pattern}'"),
            (0.4, lambda: f"({self.condition(scope)}) IS {no}{self.random.choice(['TRUE', 'FALSE', 'UNKNOWN'])}"),
            (2, lambda: f"{no}({self.condition(scope)} OR {self.condition(scope)})"),
            (1, lambda: f"({self.condition(scope)} AND {self.condition(scope)})"),
            (5 * (scope.depth > 0), lambda: self.subquery_condition(scope, kind, no)),
        )

    def subquery_condition(self, scope: Scope, kind: Kind, no: str) -> str:
        left = self.value(scope, kind)
        quantified = f"{self.random.choice(['=', '<>', '<', '>='])} {self.random.choice(['ANY', 'ALL'])}"

        def rows(*kinds: Kind) -> str:
            return f"({self.relation(scope.inner(), list(kinds))})"

        return self.pick(
            (4, lambda: f"{no}EXISTS {rows(kind)}"),
            (4, lambda: f"{left} {no}IN {rows(kind)}"),
            (1, lambda: f"({left}, {self.value(scope, Kind.SMALL)}) {no}IN {rows(kind, Kind.SMALL)}"),
            (1.5, lambda: f"{left} {quantified} {rows(kind)}"),
        )
