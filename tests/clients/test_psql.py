"""psql's backslash commands print what they print for PostgreSQL."""

import tempfile

from tests.clients import ClientTest

LISTS = [
    r"\d",
    r"\dt",
    r"\dt *ffice*.*",
    r"\di",
    r"\dv",
    r"\dm",
    r"\ds",
    r"\df",
    r"\df+",
    r"\dn",
    r"\dn+",
    r"\du",
    r"\du+",
]
LISTS += [
    r"\dT",
    r"\dT+",
    r"\dD",
    r"\dp",
    r"\ddp",
    r"\dd",
    r"\drds",
    r"\db",
    r"\dy",
    r"\dRp",
    r"\det",
    r"\dX",
    r"\da",
    r"\do",
]
OBJECTS = ["customer", '"order"', "line", '"Back Office".*', "active_customer", "big_order", "per_country", "address"]
OBJECTS += ["customer_by_name", "line_pkey", "order_id_seq"]


class PsqlTest(ClientTest):
    def assert_same_output(self, commands: list[str]) -> None:
        for command in commands:
            with self.subTest(command):
                self.assert_alike(lambda database, command=command: database.psql(command))

    def test_lists(self) -> None:
        self.assert_same_output([*LISTS, r"\l shop"])

    def test_descriptions(self) -> None:
        self.assert_same_output([f"{command} {name}" for command in (r"\d", r"\d+") for name in OBJECTS])

    def test_sources(self) -> None:
        self.assert_same_output([r"\sf order_total", r'\sf "Back Office".pay(bigint, integer)', r"\sv big_order"])

    def test_sizes(self) -> None:
        self.assertRegex(self.firn.psql(r"\dt+ customer"), r"heap +\| \d+ (bytes|kB) +\| People")

    def test_copy_to_a_file_and_back(self) -> None:
        with tempfile.NamedTemporaryFile() as file:
            script = f"""
                \\copy customer (name, email, tags) to {file.name} csv header
                CREATE TABLE copied (name text, email text, tags text[]);
                \\copy copied from {file.name} with (format csv, header)
                \\copy (SELECT * FROM copied ORDER BY name) to stdout"""
            self.assert_alike(lambda database: database.psql(script))
