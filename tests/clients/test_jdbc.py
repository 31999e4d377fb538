"""pgjdbc's metadata, batches, fetch size and generated keys."""

from tests.clients import FOLDER, ClientTest, Database, output_of


def session(database: Database) -> str:
    url = f"jdbc:postgresql://127.0.0.1:{database.server.port}/{database.name}?user=postgres&reWriteBatchedInserts=true"
    java = ["java", "-XX:TieredStopAtLevel=1", "-classpath", "/usr/share/java/postgresql.jar"]
    return output_of([*java, str(FOLDER / "JdbcSession.java"), url])


class JdbcTest(ClientTest):
    def test_session(self) -> None:
        self.assert_alike(session)
