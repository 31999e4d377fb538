"""Enums, domains and composite types as parameters, in binary form, in COPY and across sessions."""

import struct

from tests.runner import wire
from tests.runner.wire import COPY_DONE, SYNC, bind, describe, execute, parse
from tests.server import ServerTest, only_on_firn

INT4 = 23


class UserTypesTest(ServerTest):
    def setUp(self) -> None:
        super().setUp()
        self.client.run(
            """CREATE TYPE mood AS ENUM ('sad', 'happy');
               CREATE DOMAIN positive AS int CHECK (VALUE > 0);
               CREATE TYPE state AS (m mood, level positive);
               CREATE TABLE t (p positive, s state)"""
        )
        self.ask = self.client.ask
        self.mood = self.oid("mood")
        self.positive = self.oid("positive")

    def oid(self, name: str) -> int:
        return int(self.value(f"SELECT '{name}'::regtype::oid") or 0)

    def state(self, label: bytes, level: int) -> bytes:
        return struct.pack("!iIi", 2, self.mood, len(label)) + label + struct.pack("!Iii", self.positive, 4, level)

    def copy(self, line: bytes) -> wire.Answer:
        return self.ask(wire.query("COPY t FROM STDIN"), wire.message("d", line), COPY_DONE)

    @only_on_firn
    def test_a_domain_is_described_as_its_base_type(self) -> None:
        answer = self.ask(parse("INSERT INTO t VALUES ($1, $2)"), describe("S"), SYNC)
        self.assertEqual(answer.messages[1].body, wire.counted("I", [INT4, self.oid("state")]))

    def test_binary_values_go_both_ways(self) -> None:
        values = [b"happy", self.state(b"sad", 3)]
        binary = bind(values, formats=[1], result_formats=[1])
        answer = self.ask(parse("SELECT $1::mood, $2::state"), binary, execute(), SYNC)
        self.assertEqual(answer.of_kind("D")[0].row(), values)

    def test_bad_binary_values_are_refused(self) -> None:
        self.ask(parse("INSERT INTO t (s) VALUES ($1)", "add"), SYNC)
        good = self.state(b"sad", 1)
        for value, code in [
            (self.state(b"other", 1), "22P02"),
            (self.state(b"sad", 0), "23514"),
            (struct.pack("!i", 3) + good[4:], "42804"),
            (good[:-6], "08P01"),
            (good + b"x", "22P03"),
        ]:
            self.assertEqual(self.ask(bind([value], "add", formats=[1]), execute(), SYNC).error["C"], code)

    @only_on_firn
    def test_a_parameter_of_a_type_that_does_not_exist(self) -> None:
        answer = self.ask(parse("SELECT $1", types=[self.mood + 1000]), bind([b"sad"]), execute(), SYNC)
        self.assertEqual(answer.error["C"], "42704")

    def test_copy_checks_domains(self) -> None:
        self.assertEqual(self.copy(b"0\t\\N\n").error["C"], "23514")
        self.assertEqual(self.copy(b"1\t(sad,0)\n").error["C"], "23514")
        self.copy(b"1\t(sad,2)\n")
        self.assertEqual(self.client.run("SELECT * FROM t").rows, [["1", "(sad,2)"]])

    def test_a_label_that_was_rolled_back_is_no_value(self) -> None:
        self.ask(parse("SELECT $1::mood IS NULL", "read"), SYNC)
        self.client.run("BEGIN; ALTER TYPE mood ADD VALUE 'brief'; ROLLBACK")
        self.assertEqual(self.ask(bind([b"brief"], "read"), execute(), SYNC).error["C"], "22P02")
