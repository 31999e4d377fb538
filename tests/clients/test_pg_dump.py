"""pg_dump moves a database from PostgreSQL into firn and back, and writes the same on both."""

import re

from tests.clients import ClientTest, Database


def dump(database: Database, *options: str) -> str:
    """Without the lines that name the server's release, or that differ in each run."""
    return re.sub(r"(?m)^(-- Dumped from|\\restrict|\\unrestrict) .*\n", "", database.run("pg_dump", *options))


class DumpTest(ClientTest):
    def test_there_and_back(self) -> None:
        original = dump(self.postgres)
        there = self.create_database(self.firn.server, "there")
        there.psql(original)
        from_firn = dump(there)
        self.assertEqual(original, from_firn)
        back = self.create_database(self.postgres.server, "back")
        back.psql(from_firn)
        self.assertEqual(original, dump(back))

    def test_what_was_defined_by_hand(self) -> None:
        self.assert_alike(dump)

    def test_options(self) -> None:
        self.assert_alike(lambda database: dump(database, "--clean", "--if-exists", "--column-inserts"))
        self.assert_alike(lambda database: dump(database, "--create", "--schema-only", "--table", "line"))
