"""Each privilege, granted and denied, on each path by which a statement can reach an object."""

import os
from collections.abc import Callable
from typing import NamedTuple

from tests.runner import wire
from tests.server import DATABASE, ServerTest, only_on_firn

USER, GROUP, OWNER = (f"{name}_{os.getpid()}" for name in ("matrix_user", "matrix_group", "matrix_owner"))
DENIED = "42501"

OBJECTS = """
CREATE TABLE t (a int PRIMARY KEY, b int); INSERT INTO t VALUES (1, 1);
CREATE VIEW v AS SELECT * FROM t;
CREATE MATERIALIZED VIEW m AS SELECT * FROM t;
CREATE SEQUENCE s;
CREATE FUNCTION f() RETURNS int LANGUAGE sql AS 'SELECT 1';
CREATE PROCEDURE p() LANGUAGE sql AS 'SELECT 1';
CREATE SCHEMA closed; CREATE TABLE closed.t (a int); GRANT SELECT ON closed.t TO PUBLIC;
REVOKE ALL ON ALL ROUTINES IN SCHEMA public FROM PUBLIC;
"""


class Case(NamedTuple):
    privilege: str
    sql: str
    given: str = ""  # What the statement needs besides.


QUERIES = [
    Case("SELECT ON t", "SELECT count(*) FROM t"),
    Case("SELECT ON t", "SELECT 1 WHERE EXISTS (SELECT * FROM t)"),
    Case("SELECT ON t", "WITH w AS (TABLE t) SELECT a FROM w"),
    Case("SELECT (b) ON t", "SELECT sum(b) FROM t", "SELECT (a) ON t"),
    Case("SELECT (b) ON t", "SELECT a FROM t ORDER BY b", "SELECT (a) ON t"),
    Case("SELECT (b) ON t", "SELECT count(x) FROM t x", "SELECT (a) ON t"),
    Case("SELECT (b) ON t", "SELECT 1 FROM t JOIN (SELECT 1 AS b) x USING (b)", "SELECT (a) ON t"),
    Case("SELECT (b) ON t", "SELECT j.b FROM (t CROSS JOIN (SELECT 1) x) j", "SELECT (a) ON t"),
    Case("SELECT ON v", "SELECT b FROM v"),
    Case("SELECT (b) ON v", "SELECT b FROM v", "SELECT (a) ON v"),
    Case("SELECT ON m", "SELECT b FROM m"),
    Case("EXECUTE ON FUNCTION f", "SELECT f() FROM t", "SELECT ON t"),
    Case("USAGE ON SCHEMA closed", "SELECT count(*) FROM closed.t"),
]
CHANGES = [
    Case("UPDATE ON t", "SELECT a FROM t FOR UPDATE", "SELECT ON t"),
    Case("UPDATE ON v", "SELECT a FROM v FOR SHARE", "SELECT ON v"),
    Case("USAGE ON SEQUENCE s", "SELECT nextval('s')"),
    Case("UPDATE ON SEQUENCE s", "SELECT setval('s', 5)", "USAGE ON SEQUENCE s"),
    Case("INSERT ON t", "INSERT INTO t VALUES (1, 1) ON CONFLICT DO NOTHING"),
    Case("INSERT (b) ON t", "INSERT INTO t VALUES (1, 1) ON CONFLICT DO NOTHING", "INSERT (a) ON t"),
    Case("UPDATE ON t", "INSERT INTO t VALUES (1) ON CONFLICT (a) DO UPDATE SET b = 2", "INSERT, SELECT ON t"),
    Case("UPDATE ON t", "UPDATE t SET b = 2"),
    Case("UPDATE (b) ON t", "UPDATE t SET b = 2", "UPDATE (a) ON t"),
    Case("SELECT ON t", "UPDATE t SET b = b + 1", "UPDATE ON t"),
    Case("SELECT ON t", "DELETE FROM t WHERE a = 7", "DELETE ON t"),
    Case("DELETE ON t", "DELETE FROM t WHERE false"),
    Case("DELETE ON t", "MERGE INTO t USING (SELECT 7 AS k) x ON a = k WHEN MATCHED THEN DELETE", "SELECT ON t"),
    Case("INSERT ON v", "INSERT INTO v SELECT 1, 1 WHERE false"),
    Case("UPDATE ON v", "UPDATE v SET b = 2"),
    Case("SELECT ON v", "UPDATE v SET b = b + 1", "UPDATE ON v"),
    Case("DELETE ON v", "DELETE FROM v WHERE false"),
]
COMMANDS = [
    Case("SELECT ON t", "UPDATE t SET b = 2 RETURNING a", "UPDATE ON t"),
    Case("SELECT ON t", "EXPLAIN SELECT a FROM t"),
    Case("SELECT ON t", "COPY t TO STDOUT", "SELECT (a) ON t"),
    Case("SELECT ON t", "CREATE TEMP TABLE copied AS TABLE t"),
    Case("SELECT ON t", "CREATE TEMP TABLE alike (LIKE t)"),
    Case("SELECT ON t", "CREATE TEMP VIEW own AS TABLE t; TABLE own"),
    Case("SELECT ON t", "CREATE MATERIALIZED VIEW own AS TABLE t", "CREATE ON SCHEMA public"),
    Case("SELECT ON t", "LOCK t IN ACCESS SHARE MODE"),
    Case("UPDATE ON t", "LOCK t", "SELECT ON t"),
    Case("TRUNCATE ON t", "TRUNCATE t", "DELETE ON t"),
    Case("REFERENCES ON t", "CREATE TABLE child (a int REFERENCES t)", "CREATE ON SCHEMA public"),
    Case("EXECUTE ON PROCEDURE p", "CALL p()"),
    Case("CREATE ON SCHEMA public", "CREATE TABLE own (a serial)"),
    Case("CREATE ON SCHEMA public", "CREATE FUNCTION own() RETURNS int RETURN 1"),
    Case(f"CREATE ON DATABASE {DATABASE}", "CREATE SCHEMA own"),
]
FOR_OWNERS = [
    "ALTER TABLE t ADD c int",
    "ALTER TABLE t RENAME TO u",
    "ALTER TABLE t RENAME b TO c",
    f"ALTER TABLE t OWNER TO {USER}",
    "ALTER INDEX t_pkey RENAME TO u",
    "ALTER SEQUENCE s RESTART",
    "ALTER FUNCTION f RENAME TO g",
    "COMMENT ON TABLE t IS 'x'",
    "COMMENT ON COLUMN t.a IS 'x'",
    "CREATE INDEX ON t (b)",
    "CREATE OR REPLACE VIEW v AS SELECT 1 AS a, 2 AS b",
    "CREATE OR REPLACE FUNCTION f() RETURNS int RETURN 2",
    "REFRESH MATERIALIZED VIEW m",
    "REINDEX TABLE t",
    "DROP VIEW v",
    "DROP FUNCTION f",
    "DROP TABLE t CASCADE",
    "DROP SCHEMA closed CASCADE",
]

Attempt = Callable[[], wire.Answer]


class PrivilegeTest(ServerTest):
    def setUp(self) -> None:
        administrator = self.enterContext(wire.Client(self.port).log_in())
        administrator.run(f"CREATE USER {USER}; CREATE ROLE {GROUP} ROLE {USER}; CREATE ROLE {OWNER}")
        self.addCleanup(administrator.run, f"DROP ROLE {USER}, {GROUP}, {OWNER}")
        super().setUp()
        self.client.run(f"ALTER DATABASE {DATABASE} OWNER TO {OWNER}; SET ROLE {OWNER}; {OBJECTS} RESET ROLE")
        self.user = self.connect(user=USER)

    def check(self, cases: list[Case], path: Callable[[str], Attempt], grantee: str = USER) -> None:
        """The second run with the privilege leaves a cached plan behind, which the REVOKE has to get past."""
        for privilege, sql, given in cases:
            with self.subTest(privilege=privilege, sql=sql):
                grants = [privilege, given] if given else [privilege]
                self.client.run("".join(f"GRANT {each} TO {grantee};" for each in grants))
                try:
                    attempt = path(sql)
                    self.assertEqual([attempt().error, attempt().error], [{}, {}])
                    self.client.run(f"REVOKE {privilege} FROM {grantee}")
                    if given:
                        self.client.run(f"GRANT {given} TO {grantee}")
                    self.assert_fails(attempt(), DENIED)
                finally:
                    self.user.run("ROLLBACK")
                    self.client.run("".join(f"REVOKE {each} FROM {grantee};" for each in grants))

    def directly(self, sql: str) -> Attempt:
        return lambda: self.user.ask(wire.query(sql))

    def rolled_back(self, sql: str) -> wire.Answer:
        answer = self.user.ask(wire.query(f"BEGIN; {sql}"))
        self.user.run("ROLLBACK")
        return answer

    def in_function(self, sql: str, security: str) -> Attempt:
        self.client.run(f"""CREATE OR REPLACE FUNCTION wrapper() RETURNS void SECURITY {security}
            LANGUAGE sql AS $${sql}; SELECT NULL::void$$; ALTER FUNCTION wrapper OWNER TO {OWNER}""")
        return self.directly("SELECT wrapper()")

    def test_directly(self) -> None:
        self.check(QUERIES + CHANGES, self.directly)
        self.check(COMMANDS, lambda sql: lambda: self.rolled_back(sql))

    def test_through_membership(self) -> None:
        self.check(QUERIES + CHANGES, self.directly, GROUP)

    def test_through_public(self) -> None:
        self.check(QUERIES + CHANGES, self.directly, "PUBLIC")

    def test_prepared(self) -> None:
        def prepared(sql: str) -> Attempt:
            self.assertFalse(self.user.ask(wire.close("S", "s"), wire.parse(sql, "s"), wire.SYNC).error)
            return lambda: self.user.ask(wire.bind(statement="s"), wire.execute(), wire.SYNC)

        self.check(QUERIES + CHANGES, prepared)

    def test_plan_that_a_superuser_has_cached(self) -> None:
        for case in QUERIES + CHANGES:
            with self.subTest(sql=case.sql):
                self.client.run(case.sql)
                self.assert_fails(self.directly(case.sql)(), DENIED)

    def test_in_a_function(self) -> None:
        self.check(QUERIES + CHANGES, lambda sql: self.in_function(sql, "INVOKER"))

    def test_in_a_block(self) -> None:
        def block(sql: str) -> Attempt:
            step = f"PERFORM * FROM ({sql}) q" if sql.startswith(("SELECT", "WITH")) else sql
            return self.directly(f"DO $$ BEGIN {step}; END $$")

        self.check(QUERIES + CHANGES, block)

    def test_security_definer_has_its_owners_privileges(self) -> None:
        self.client.run(f"CREATE FUNCTION wrapper() RETURNS void LANGUAGE sql AS ''; GRANT ALL ON t TO {USER}")
        for case in QUERIES + CHANGES:
            with self.subTest(sql=case.sql):
                self.assertFalse(self.in_function(case.sql, "DEFINER")().error)
        attempt = self.in_function("SELECT a FROM t", "DEFINER")
        self.client.run(f"REVOKE SELECT ON t FROM {OWNER}")
        self.assert_fails(attempt(), DENIED)
        self.assertEqual(self.user.run("SELECT current_user FROM t").rows, [[USER]])

    def test_view_has_its_owners_privileges(self) -> None:
        self.client.run(f"GRANT ALL ON t, v TO {USER}")
        for privilege, sql in [("SELECT", "TABLE v"), ("UPDATE", "UPDATE v SET b = 2"), ("DELETE", "DELETE FROM v")]:
            self.user.run(sql)
            self.client.run(f"REVOKE {privilege} ON t FROM {OWNER}")
            self.assert_fails(self.directly(sql)(), DENIED)
            self.client.run(f"GRANT {privilege} ON t TO {OWNER}")

    @only_on_firn
    def test_in_a_shared_snapshot(self) -> None:
        self.user.run("SET firn.analytic_cost = 0; SET firn.snapshot = fork; SET firn.snapshot_max_age = '1h'")
        self.check(QUERIES, self.directly)

    @only_on_firn
    def test_in_a_query_session(self) -> None:
        def forked(attempt: Attempt) -> Attempt:
            self.user.run("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SELECT count(*) FROM open")
            self.assertNotEqual(self.value("SELECT count(*) FROM firn_snapshots WHERE kind = 'session'"), "0")
            return attempt

        def in_function(sql: str) -> Attempt:
            self.in_function(sql, "INVOKER")
            return forked(self.directly("SELECT wrapper() FROM open"))

        self.client.run("CREATE TABLE open AS SELECT 1; GRANT SELECT ON open TO PUBLIC")
        self.user.run("SET firn.analytic_cost = 0")
        self.check(QUERIES, lambda sql: forked(self.directly(sql)))
        self.check(QUERIES, in_function)

    def test_revoked_membership_counts_at_the_next_statement(self) -> None:
        self.client.run(f"GRANT SELECT ON t TO {GROUP}")
        self.user.run("BEGIN; CREATE TEMP TABLE draft (); TABLE t")
        with wire.Client(self.port).log_in() as elsewhere:
            elsewhere.run(f"REVOKE {GROUP} FROM {USER}")
        self.assert_fails(self.directly("TABLE t")(), DENIED)

    def test_only_owners_alter_and_drop(self) -> None:
        self.client.run(f"GRANT ALL ON t, v, m, s TO {USER}; GRANT ALL ON SCHEMA public, closed TO {USER}")
        for sql in FOR_OWNERS:
            with self.subTest(sql=sql):
                self.assert_fails(self.rolled_back(sql), DENIED)
                self.client.run(f"GRANT {OWNER} TO {USER}")
                error = self.rolled_back(sql).error
                self.client.run(f"REVOKE {OWNER} FROM {USER}")
                self.assertFalse(error)

    def test_databases(self) -> None:
        self.client.run(f"REVOKE ALL ON DATABASE {DATABASE} FROM PUBLIC")
        self.assertRaisesRegex(wire.ServerError, DENIED, self.connect, user=USER)
        self.client.run(f"GRANT CONNECT ON DATABASE {DATABASE} TO {GROUP}")
        self.user = self.connect(user=USER)
        self.assert_fails(self.directly("CREATE TEMP TABLE x ()")(), DENIED)
        self.client.run(f"GRANT TEMP ON DATABASE {DATABASE} TO {USER}")
        self.user.run("CREATE TEMP TABLE x ()")

    def test_what_is_for_superusers(self) -> None:
        self.client.run(f"GRANT ALL ON t TO {USER}")
        for sql in [
            "COPY t TO '/dev/null'",
            "COPY t FROM '/dev/null'",
            "CHECKPOINT",
            "CREATE DATABASE x",
            "DROP DATABASE postgres",
            "CREATE ROLE x",
            f"ALTER ROLE {USER} SUPERUSER",
            "ALTER ROLE postgres PASSWORD 'x'",
            f"GRANT postgres TO {USER}",
            "SET ROLE postgres",
            "SET SESSION AUTHORIZATION postgres",
            "SELECT set_config('role', 'postgres', false)",
            "SET session_replication_role = origin",
            "TABLE pg_authid",
            "TABLE pg_shadow",
        ]:
            with self.subTest(sql=sql):
                self.assert_fails(self.directly(sql)(), DENIED)

    def test_copy_from_needs_insert(self) -> None:
        self.assert_fails(self.directly("COPY t FROM STDIN")(), DENIED)
        self.client.run(f"GRANT INSERT (a) ON t TO {USER}")
        self.assert_fails(self.directly("COPY t FROM STDIN")(), DENIED)
        loaded = self.user.ask(wire.query("COPY t (a) FROM STDIN"), wire.message("d", b"2\n"), wire.COPY_DONE)
        self.assertEqual(loaded.tags, ["COPY 1"])

    def test_settings_and_limits_at_login(self) -> None:
        self.client.run(f"""ALTER DATABASE {DATABASE} SET timezone = 'Asia/Tokyo';
            ALTER DATABASE {DATABASE} SET app.level = 'database'; ALTER ROLE {USER} SET app.level = 'role';
            ALTER ROLE {USER} IN DATABASE {DATABASE} SET role = {GROUP}; ALTER ROLE {USER} CONNECTION LIMIT 2""")
        shown = self.connect(user=USER).run("SELECT current_setting('app.level'), current_setting('TimeZone'), user")
        self.assertEqual(shown.rows, [["role", "Asia/Tokyo", GROUP]])
        self.assertRaisesRegex(wire.ServerError, "53300", self.connect, user=USER)
        self.assertRaisesRegex(wire.ServerError, "28000", self.connect, user=GROUP)
