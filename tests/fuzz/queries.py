"""Generates queries. Each has one right answer, up to the order of its rows and the spelling of equal numbers."""

from itertools import count
from random import Random

from tests.fuzz.aggregates import aggregate_form, sort_keys, window_call
from tests.fuzz.expressions import Expressions, Scope
from tests.fuzz.schema import Column, Table
from tests.fuzz.values import Kind

JOINS = ["JOIN", "JOIN", "LEFT JOIN", "LEFT JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN"]
SET_OPERATIONS = ["UNION ALL", "UNION ALL", "UNION", "EXCEPT", "EXCEPT ALL", "INTERSECT", "INTERSECT ALL"]
Source = tuple[str, list[Column]]


def numbered(kinds: list[Kind]) -> list[Column]:
    return [Column(f"c{number}", kind) for number, kind in enumerate(kinds)]


def seen_as(alias: str, columns: list[Column]) -> list[Column]:
    return [Column(f"{alias}.{column.name}", column.kind) for column in columns]


def select_list(values: list[str]) -> str:
    return ", ".join(f"{value} AS c{number}" for number, value in enumerate(values))


class Queries(Expressions):
    def __init__(self, random: Random, tables: list[Table]) -> None:
        super().__init__(random)
        self.tables = tables
        self.readable = tables
        self.aliases = count(1)

    def some_kinds(self) -> list[Kind]:
        columns = self.random.choice(self.tables).columns
        return [Kind.SMALL, *(column.kind for column in self.random.sample(columns, self.random.randint(1, 3)))]

    def order_by_all(self, kinds: list[Kind]) -> str:
        positions = self.random.sample(range(1, len(kinds) + 1), len(kinds))
        return f"ORDER BY {sort_keys(self.random, list(map(str, positions)))}"

    def link(self, left: list[Column], right: list[Column]) -> str:
        kind = self.random.choice([kind for kind in (c.kind for c in left) if kind in {c.kind for c in right}])
        return f"{self.column(Scope(left), kind)} = {self.column(Scope(right), kind)}"

    def table(self, scope: Scope) -> Source:
        """The scope's own columns are those that LATERAL may read."""
        alias = f"r{next(self.aliases)}"
        if scope.depth > 0 and self.chance(0.2):
            kinds = self.some_kinds()
            lateral = bool(scope.own) and self.chance(0.5)
            query = self.relation(scope.inner() if lateral else scope.having([]).inner(), kinds)
            return f"{'LATERAL ' * lateral}({query}) AS {alias}", seen_as(alias, numbered(kinds))
        weights = [1 if 1 < table.size <= 20 else 0.25 for table in self.readable]
        table = self.random.choices(self.readable, weights)[0]
        return f"{table.name} AS {alias}", seen_as(alias, table.columns)

    def joins(self, scope: Scope, size: int) -> Source:
        if size == 1:
            return self.table(scope)
        kind = self.random.choice(JOINS)
        right_size = 1 if self.chance(0.6) else self.random.randrange(1, size)
        left, left_columns = self.joins(scope.having([]), size - right_size)
        right, right_columns = self.joins(scope.having(left_columns if kind in JOINS[:3] else []), right_size)
        columns = left_columns + right_columns
        condition = self.link(left_columns, right_columns)
        if self.chance(0.4):
            # PostgreSQL needs an equality for a full join.
            connective = "OR" if kind != "FULL JOIN" and self.chance(0.15) else "AND"
            condition += f" {connective} {self.condition(Scope(columns, scope.outer, scope.depth - self.chance(0.7)))}"
        return f"({left} {kind} {right} ON {condition})", columns

    def source(self, scope: Scope) -> tuple[str, Scope]:
        """The FROM and WHERE clauses, and the scope that they open."""
        size = self.random.choices([1, 2, 3, 4], [12, 4, 1, 0] if scope.outer else [4, 4, 2, 1])[0]
        text, columns = self.joins(scope.having([]), size)
        scope = scope.having(columns)
        terms = [self.condition(scope) for _ in range(self.random.choice([0, 0, 1, 1, 1, 2]))]
        if scope.outer and self.chance(0.6):
            terms.append(self.link(scope.outer, columns))
        return f"FROM {text}" + (f" WHERE {' AND '.join(terms)}" if terms else ""), scope

    def aggregate(self, scope: Scope, kind: Kind) -> str:
        # An aggregate over outer columns alone would belong to the outer query.
        own = Scope(scope.own)
        template, operand = aggregate_form(self.random, kind, self.kind_in(own), in_window=False)
        condition = f" FILTER (WHERE {self.condition(own)})" if self.chance(0.15) else ""
        return template.format(self.value(own, operand), filter=condition)

    def having(self, scope: Scope) -> str:
        return f" HAVING {self.aggregate(scope, Kind.SMALL)} > {self.constant(Kind.SMALL)}" if self.chance(0.25) else ""

    def scalar_subquery(self, scope: Scope, kind: Kind) -> str:
        source, scope = self.source(scope)
        if self.chance(0.75):
            return f"SELECT {self.aggregate(scope, kind)} {source}{self.having(scope)}"
        return f"SELECT {self.value(scope, kind)} {source} {self.order_by_all([kind])} LIMIT 1"

    def plain_query(self, scope: Scope, kinds: list[Kind]) -> str:
        source, scope = self.source(scope)
        values = select_list([self.value(scope, kind) for kind in kinds])
        if self.chance(0.04):
            order = ", ".join(column.name for column in numbered(kinds))
            return f"(SELECT DISTINCT ON (c0) {values} {source} ORDER BY {order})"
        return f"SELECT {'DISTINCT ' * self.chance(0.12)}{values} {source}"

    def grouped_query(self, scope: Scope, kinds: list[Kind]) -> str:
        source, scope = self.source(scope)
        keys = self.random.sample(scope.own, min(len(scope.own), self.random.choice([0, 1, 1, 2, 2, 3])))
        listed = ", ".join(key.name for key in keys)

        def output(kind: Kind) -> str:
            if kind is Kind.SMALL and keys and self.chance(0.05):
                return f"grouping({listed})"
            is_key = any(key.kind is kind for key in keys) and self.chance(0.6)
            return self.column(Scope(keys), kind) if is_key else self.aggregate(scope, kind)

        grouping = self.random.choices(["{0}", "ROLLUP ({0})", "CUBE ({0})", "GROUPING SETS ({0})"], [12, 1, 1, 1])[0]
        values = select_list([output(kind) for kind in kinds])
        return f"SELECT {values} {source} GROUP BY {grouping.format(listed) if keys else '()'}{self.having(scope)}"

    def window_query(self, scope: Scope, kinds: list[Kind]) -> str:
        inputs = [*kinds, Kind.SMALL]
        columns = seen_as("w", numbered(inputs))
        values = [column.name for column in columns[:-1]]
        for number, position in enumerate(self.random.choices(range(len(kinds)), k=self.random.choice([1, 1, 2]))):
            values[position] = window_call(self.random, columns, kinds[position], number == 0 and self.chance(0.5))
        return f"SELECT {select_list(values)} FROM ({self.plain_query(scope, inputs)}) AS w"

    def with_query(self, scope: Scope, kinds: list[Kind]) -> str:
        own_kinds = self.some_kinds()
        table = Table(f"w{next(self.aliases)}", numbered(own_kinds), size=10)
        body = self.relation(Scope([], scope.outer, scope.depth - 1), own_kinds)
        if self.chance(0.2):
            table.columns = numbered([Kind.SMALL])
            step = f"SELECT (c0 + {self.random.randint(1, 3)}) % 5 FROM {table.name}"
            body = f"SELECT c0::bigint FROM ({body}) AS start UNION {step}"
        before, self.readable = self.readable, [*self.readable, *[table] * 5]
        query = self.relation(scope, kinds)
        self.readable = before
        materialized = self.random.choice(["", "", "MATERIALIZED ", "NOT MATERIALIZED "])
        return f"(WITH RECURSIVE {table.name} AS {materialized}({body}) SELECT * FROM ({query}) AS q)"

    def limited_query(self, scope: Scope, kinds: list[Kind]) -> str:
        limit = self.random.choice(["LIMIT {}", "LIMIT {}", "LIMIT {} OFFSET 1", "FETCH FIRST {} ROWS WITH TIES"])
        query = f"SELECT * FROM ({self.relation(scope, kinds)}) AS q"
        return f"({query} {self.order_by_all(kinds)} {limit.format(self.random.randrange(5))})"

    def set_operation(self, scope: Scope, kinds: list[Kind]) -> str:
        left, right = (self.relation(Scope([], scope.outer, scope.depth - 1), kinds) for _ in range(2))
        return f"({left} {self.random.choice(SET_OPERATIONS)} {right})"

    def relation(self, scope: Scope, kinds: list[Kind]) -> str:
        return self.pick(
            (12, lambda: self.plain_query(scope, kinds)),
            (4, lambda: self.grouped_query(scope, kinds)),
            (2, lambda: self.window_query(scope, kinds)),
            (2, lambda: self.set_operation(scope, kinds)),
            (1, lambda: self.limited_query(scope, kinds)),
            (1 * (scope.depth > 0), lambda: self.with_query(scope, kinds)),
        )
