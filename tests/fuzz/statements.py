"""Generates whole statements: queries, and changes whose outcome does not depend on the order of the rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

from tests.fuzz.expressions import Scope
from tests.fuzz.queries import Queries, seen_as
from tests.fuzz.schema import Column, Table, names
from tests.fuzz.values import DIGITS, VALUES, Kind


@dataclass(frozen=True)
class Statement:
    """A change leaves its transaction open."""

    sql: str
    is_ordered: bool = False
    commits: bool = False


class Statements(Queries):
    def stream(self) -> Iterator[Statement]:
        """Some come again with other literals, which the plan cache has to tell apart or to pass in."""
        while True:
            statement = self.statement()
            yield statement
            varied = re.sub(r"(?<=[ (\[])\(-?\d\)", lambda _: f"({self.random.choice(DIGITS)})", statement.sql)
            # That aggregate's order is only total while it repeats the argument.
            if varied != statement.sql and "string_agg" not in varied and self.chance(0.2):
                yield replace(statement, sql=varied)

    def statement(self) -> Statement:
        self.aliases = count(1)
        if self.chance(0.08):
            return self.change(self.random.choice(self.tables))
        kinds = self.some_kinds()
        query = self.relation(Scope(depth=self.random.choices([0, 1, 2], [4, 5, 1])[0]), kinds)
        if self.chance(0.2):
            return Statement(f"SELECT * FROM ({query}) AS q {self.order_by_all(kinds)}", is_ordered=True)
        return Statement(query)

    def stored_value(self, scope: Scope, column: Column) -> str:
        """A value that fits the column."""
        literal = f"'{self.random.choice(VALUES[column.kind][column.type])}'::{column.type}"
        fitted = {Kind.SMALL: "({} % 7)", Kind.TEXT: "left({}, 3)", Kind.BOOLEAN: "{}"}.get(column.kind)
        value = fitted.format(self.value(scope, column.kind)) if fitted else literal
        return f"coalesce({value}, {literal})" if column.not_null else value

    def assignments(self, scope: Scope, table: Table) -> str:
        # Whether changing a unique key fails depends on which row changes first.
        free = [column for column in table.columns if column not in table.unique]
        chosen = self.random.sample(free, min(len(free), self.random.choice([1, 2])))
        return ", ".join(f"{column.name} = {self.stored_value(scope, column)}" for column in chosen)

    def insertion(self, table: Table) -> str:
        source, scope = self.source(Scope(depth=1))
        values = ", ".join(f"{self.stored_value(scope, column)} AS {column.name}" for column in table.columns)
        distinct = f"DISTINCT ON ({names(table.unique)}) " if table.unique else ""
        order = names(table.unique + table.columns)
        insert = f"INSERT INTO {table.name} AS t SELECT {distinct}{values} {source} ORDER BY {order} LIMIT 3"
        if not table.unique:
            return insert
        both = Scope(seen_as("t", table.columns) + seen_as("excluded", table.columns))
        update = f"UPDATE SET {self.assignments(both, table)} WHERE {self.condition(both)}"
        return f"{insert} ON CONFLICT ({names(table.unique)}) DO {self.random.choice(['NOTHING', update])}"

    def merge(self, table: Table) -> str:
        source = [Column("s.c0", Kind.SMALL)]
        both = Scope(seen_as("t", table.columns) + source)
        row = ", ".join(self.stored_value(Scope(source), column) for column in table.columns)
        return (
            f"MERGE INTO {table.name} AS t USING (SELECT DISTINCT c0 FROM {self.random.choice(self.tables).name}) AS s"
            f" ON t.c0 = s.c0 WHEN MATCHED AND {self.condition(both)} THEN UPDATE SET {self.assignments(both, table)}"
            f" WHEN MATCHED AND {self.condition(both)} THEN DELETE"
        ) + f" WHEN NOT MATCHED THEN INSERT VALUES ({row})" * (not table.unique)

    def change(self, table: Table) -> Statement:
        scope = Scope(seen_as("t", table.columns), depth=1)
        other, columns = self.table(Scope())
        joined = f"{other} WHERE {self.link(scope.own, columns)} AND"
        target = f"{table.name} AS t"
        update = f"UPDATE {target} SET {self.assignments(scope, table)}"
        sql = self.pick(
            (3, lambda: f"{update} WHERE {self.condition(scope)} RETURNING t.*"),
            (1, lambda: f"{update} FROM {joined} {self.condition(scope)}"),
            (1, lambda: f"DELETE FROM {target} WHERE {self.condition(scope)} RETURNING t.*"),
            (1, lambda: f"DELETE FROM {target} USING {joined} {self.condition(scope)}"),
            (3, lambda: f"{self.insertion(table)} RETURNING t.*"),
            (1, lambda: self.merge(table)),
        )
        if "RETURNING" in sql and self.chance(0.5):
            self.readable = [*self.tables, *[table, Table("changed", table.columns, table.size)] * 3]
            sql = f"WITH changed AS ({sql}) SELECT * FROM ({self.relation(Scope(depth=1), self.some_kinds())}) AS q"
            self.readable = self.tables
        # Tables that lost their rows would make dull queries.
        commits = self.chance(0.05 if "DELETE" in sql else 0.3)
        return Statement(f"BEGIN; {sql}; SELECT * FROM {table.name}", commits=commits)
