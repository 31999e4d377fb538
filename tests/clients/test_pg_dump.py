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

    def test_data_only_restore_with_triggers_disabled(self) -> None:
        schema = """
            CREATE UNLOGGED TABLE hen (id serial PRIMARY KEY, egg int);
            CREATE UNLOGGED TABLE egg (id int PRIMARY KEY, hen int REFERENCES hen);
            ALTER TABLE hen ADD FOREIGN KEY (egg) REFERENCES egg;
        """
        source = self.create_database(self.postgres.server, "circle")
        source.psql(schema + "WITH laid AS (INSERT INTO egg VALUES (7, 1)) INSERT INTO hen (egg) VALUES (7);")
        target = self.create_database(self.firn.server, "circle")
        warned_and_dumped = dump(source, "--data-only", "--disable-triggers")
        target.psql(schema + warned_and_dumped[warned_and_dumped.index("--\n") :])
        self.assertEqual(dump(source), dump(target))

    def test_options(self) -> None:
        self.assert_alike(lambda database: dump(database, "--clean", "--if-exists", "--column-inserts"))
        self.assert_alike(lambda database: dump(database, "--create", "--schema-only", "--table", "line"))
