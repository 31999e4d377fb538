"""Generates queries that exercise the optimizer. Each has one right answer, up to the order of its rows."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from random import Random

from tests.fuzz.tables import INTEGERS, TABLES, WORDS

COMPARISONS = ["=", "=", "=", "<", "<=", ">", ">=", "<>", "IS DISTINCT FROM", "IS NOT DISTINCT FROM"]
JOINS = ["JOIN", "JOIN", "LEFT JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN"]


@dataclass(frozen=True)
class Scope:
    """Every relation has the integer columns a, b and c and the text column s."""

    own: list[str] = field(default_factory=list)
    outer: list[str] = field(default_factory=list)
    depth: int = 0  # How many more levels of subqueries may follow.

    def inner(self) -> "Scope":
        return Scope([], self.outer + self.own, self.depth - 1)

    def having(self, relations: list[str]) -> "Scope":
        return Scope(relations, self.outer, self.depth)


class Generator:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.aliases = count(1)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def pick(self, *options: tuple[float, Callable[[], str]]) -> str:
        return self.random.choices(options, [weight for weight, _ in options])[0][1]()

    def relation_in(self, scope: Scope) -> str:
        return self.random.choice(scope.outer if scope.outer and self.chance(0.25) else scope.own)

    def column(self, scope: Scope) -> str:
        return f"{self.relation_in(scope)}.{self.random.choice(INTEGERS)}"

    def constant(self) -> str:
        return "NULL::integer" if self.chance(0.05) else str(self.random.randrange(10))

    def integer(self, scope: Scope) -> str:
        return self.pick(
            (12, lambda: self.column(scope)),
            (2, self.constant),
            (1, lambda: f"({self.integer(scope)} {self.random.choice('+-')} {self.integer(scope)})"),
            (1, lambda: f"({self.integer(scope)} % 3)"),
            (1, lambda: f"coalesce({self.integer(scope)}, {self.integer(scope)})"),
            (0.3, lambda: f"nullif({self.integer(scope)}, {self.constant()})"),
            (0.7, lambda: f"CASE WHEN {self.condition(scope)} THEN {self.integer(scope)} ELSE {self.constant()} END"),
            (1.5 * (scope.depth > 0), lambda: f"({self.scalar_subquery(scope.inner())})"),
        )

    def condition(self, scope: Scope) -> str:
        negation = "NOT " * self.chance(0.4)
        comparison = self.random.choice(COMPARISONS)
        nests = scope.depth > 0
        return self.pick(
            (5, lambda: f"{self.column(scope)} {comparison} {self.constant()}"),
            (5, lambda: f"{self.integer(scope)} {comparison} {self.integer(scope)}"),
            (1, lambda: f"{self.column(scope)} IS {negation}NULL"),
            (1, lambda: f"{self.column(scope)} {negation}IN ({', '.join(self.constant() for _ in range(3))})"),
            (1, lambda: f"{self.integer(scope)} {negation}BETWEEN {self.constant()} AND {self.integer(scope)}"),
            (1, lambda: f"{self.relation_in(scope)}.s {negation}LIKE '{self.random.choice(WORDS)}%'"),
            (2, lambda: f"{negation}({self.condition(scope)} OR {self.condition(scope)})"),
            (2, lambda: f"({self.condition(scope)} AND {self.condition(scope)})"),
            (2 * nests, lambda: f"{negation}EXISTS ({self.relation_query(scope.inner())})"),
            (2 * nests, lambda: f"{self.integer(scope)} {negation}IN ({self.column_query(scope.inner())})"),
            (0.5 * nests, lambda: f"{self.column(scope)} >= ALL ({self.column_query(scope.inner())})"),
        )

    def link(self, left: list[str], right: list[str]) -> str:
        return f"{self.column(Scope(left))} = {self.column(Scope(right))}"

    def table(self, scope: Scope) -> tuple[str, list[str]]:
        alias = f"t{next(self.aliases)}"
        if scope.depth > 0 and self.chance(0.25):
            lateral = bool(scope.own) and self.chance(0.5)
            inner = scope.inner() if lateral else scope.having([]).inner()
            return f"{'LATERAL ' * lateral}({self.relation_query(inner)}) AS {alias}", [alias]
        return f"{self.random.choices(TABLES, [4, 4, 4, 3, 1, 0.3])[0].name} AS {alias}", [alias]

    def joins(self, scope: Scope) -> tuple[str, list[str]]:
        text, relations = self.table(scope.having([]))
        while len(relations) < 4 and self.chance(0.3 + 0.1 * scope.depth):
            kind = self.random.choice(JOINS)
            right, added = self.table(scope.having(relations if kind in ("JOIN", "LEFT JOIN") else []))
            condition = self.link(relations, added)
            relations = relations + added
            if self.chance(0.4):
                connective = "OR" if kind != "FULL JOIN" and self.chance(0.2) else "AND"
                condition += f" {connective} {self.condition(scope.having(relations))}"
            text += f" {kind} {right} ON {condition}"
        return text, relations

    def source(self, scope: Scope) -> tuple[str, Scope]:
        """The FROM and WHERE clauses, and the scope that they open."""
        text, relations = self.joins(scope)
        scope = scope.having(relations)
        terms = [self.condition(scope) for _ in range(self.random.choice([0, 1, 1, 2]))]
        if scope.outer and self.chance(0.6):
            terms.append(self.link(scope.outer, relations))
        return f"FROM {text}" + (f" WHERE {' AND '.join(terms)}" if terms else ""), scope

    def aggregate(self, scope: Scope) -> str:
        # An aggregate over outer columns alone would belong to the outer query.
        argument = self.column(Scope(scope.own))
        forms = ["count(*)", "count({})", "count(DISTINCT {})", "sum({})::bigint", "min({})", "max({})"]
        return self.random.choice(forms).format(argument)

    def scalar_subquery(self, scope: Scope) -> str:
        source, scope = self.source(scope)
        return self.pick(
            (4, lambda: f"SELECT {self.aggregate(scope)} {source}"),
            (1, lambda: f"SELECT {self.aggregate(scope)} + 1 {source} HAVING {self.aggregate(scope)} < 3"),
            (1, lambda: f"SELECT {self.integer(scope)} {source} ORDER BY 1 {self.random.choice(['', 'DESC'])} LIMIT 1"),
            (1, lambda: f"SELECT k.b + 1 FROM keyed AS k WHERE k.a = {self.column(Scope(scope.outer))}"),
        )

    def column_query(self, scope: Scope) -> str:
        return f"SELECT q.{self.random.choice(INTEGERS)} FROM ({self.relation_query(scope)}) AS q"

    def plain_query(self, scope: Scope) -> str:
        source, scope = self.source(scope)
        columns = [f"{self.integer(scope)} AS {name}" for name in INTEGERS]
        if self.chance(0.05):
            columns[2] = f"rank() OVER (PARTITION BY {self.column(scope)} ORDER BY {self.column(scope)}) AS c"
        return f"SELECT {'DISTINCT ' * self.chance(0.15)}{', '.join(columns)}, {self.relation_in(scope)}.s {source}"

    def grouped_query(self, scope: Scope) -> str:
        source, scope = self.source(scope)
        own = Scope(scope.own)
        keys = [self.column(own), self.column(own)]
        having = f" HAVING {self.aggregate(scope)} > {self.constant()}" * self.chance(0.3)
        columns = f"{keys[0]} AS a, {keys[1]} AS b, {self.aggregate(scope)} AS c, min({self.relation_in(own)}.s) AS s"
        return f"SELECT {columns} {source} GROUP BY {', '.join(keys)}{having}"

    def relation_query(self, scope: Scope) -> str:
        operation = self.random.choice(["UNION ALL", "UNION ALL", "UNION", "EXCEPT", "INTERSECT"])
        return self.pick(
            (12, lambda: self.plain_query(scope)),
            (3, lambda: self.grouped_query(scope)),
            (1, lambda: f"{self.plain_query(scope)} {operation} {self.plain_query(scope)}"),
            (1, lambda: f"{self.plain_query(scope)} ORDER BY 1, 2 DESC, 3, 4 LIMIT {self.random.randrange(5)}"),
        )

    def change(self) -> str:
        """Changes a table without keys, and shows the result, in a transaction that is left open."""
        scope = Scope(["plain"], depth=1)
        condition = self.condition(scope)
        statement = self.pick(
            (2, lambda: f"UPDATE plain SET a = {self.integer(scope)}, c = {self.integer(scope)} WHERE {condition}"),
            (1, lambda: f"DELETE FROM plain USING pairs WHERE {self.link(['plain'], ['pairs'])} AND {condition}"),
            (1, lambda: f"INSERT INTO plain {self.relation_query(Scope(depth=1))}"),
        )
        return f"BEGIN; {statement}; SELECT * FROM plain"

    def query(self) -> str:
        self.aliases = count(1)
        if self.chance(0.1):
            return self.change()
        return self.relation_query(Scope(depth=self.random.choice([0, 1, 1, 1, 2])))
