"""A backup restores to a consistent database, copies a block only once, and is refused if any file is damaged."""

import re
import shutil
from pathlib import Path

from tests.system import SMALL_CHUNKS, SMALL_DATASET
from tests.system.replicas import Node, ReplicaTest, catch_up, firn, under_load
from tools.harness import chbench

ROWS = "SELECT count(*), md5(string_agg(k || v, '' ORDER BY k)) FROM t"


class BackupTest(ReplicaTest):
    def setUp(self) -> None:
        self.server = self.start(SMALL_CHUNKS, chbench.STAY_HOT, "client_min_messages=warning")
        self.archive = self.server.directory / "backup"

    def add_block(self) -> None:
        self.server.sql("CREATE TABLE IF NOT EXISTS t (k serial PRIMARY KEY, v text)")
        self.server.sql("INSERT INTO t (v) SELECT md5(random()::text) FROM generate_series(1, 2048)")
        self.server.sql("VACUUM FREEZE")

    def succeed(self, *arguments: object) -> str:
        result = firn(*arguments)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertIn("100%", result.stderr)
        return result.stdout

    def assert_refused(self, message: str, *arguments: object) -> None:
        result = firn(*arguments)
        self.assertEqual(result.returncode, 1, result.stderr)
        self.assertIn(message, result.stderr)

    def back_up(self, source: Node | None = None) -> tuple[int, ...]:
        """Returns how many blocks were copied, and how many the backup has."""
        output = self.succeed("backup", self.archive, "--connect", (source or self.server).conninfo)
        [counts] = re.findall(r"(\d+) of (\d+) blocks", output)
        return tuple(map(int, counts))

    def restore(self, source: str | None = None) -> Node:
        self.succeed("verify", self.archive)
        node = Node(source=source)
        self.succeed("restore", self.archive, "--data-dir", node.data)
        return self.enterContext(node)

    def test_backups_of_a_primary_and_a_standby_under_load(self) -> None:
        chbench.call(self.server, "load", *SMALL_DATASET)
        standby = self.start(source=self.server.conninfo)
        for source in self.server, standby:
            with under_load(self.server):
                self.back_up(source)
            chbench.call(self.restore(), "check")

    def test_a_later_backup_copies_only_new_blocks_and_drops_old_ones(self) -> None:
        self.add_block()
        self.add_block()
        self.assertEqual(self.back_up(), (2, 2))
        self.add_block()
        self.server.sql("DELETE FROM t WHERE k <= 2048; UPDATE t SET v = 'thawed' WHERE k = 3000")
        self.assertEqual(self.back_up(), (1, 2))
        self.assertEqual(len(list((self.archive / "blocks").iterdir())), 2)
        restored = self.restore()
        self.assert_same(self.server, restored, ROWS)
        self.assertEqual(restored.sql("INSERT INTO t (v) VALUES ('') RETURNING k"), "6145")

    def test_equal_blocks_are_stored_once(self) -> None:
        self.server.sql("CREATE TABLE t AS SELECT 1 AS k, 'same'::text AS v FROM generate_series(1, 4096)")
        self.server.sql("VACUUM FREEZE")
        self.assertEqual(self.back_up(), (1, 2))
        self.assert_same(self.server, self.restore(), ROWS)

    def test_an_interrupted_backup_leaves_the_earlier_one(self) -> None:
        self.add_block()
        self.back_up()
        rows = self.server.sql(ROWS)
        self.server.sql("DELETE FROM t")
        for _ in range(4):
            self.add_block()
        link = self.open_wire(self.server)
        link.budget_bytes = 200_000
        self.assert_refused("connection was lost", "backup", self.archive, "--connect", link.conninfo)
        self.assertEqual(self.restore().sql(ROWS), rows)
        copied, blocks = self.back_up()
        self.assertLess(copied, blocks)
        self.assert_same(self.server, self.restore(), ROWS)

    def test_damage_to_any_file_is_noticed(self) -> None:
        self.add_block()
        self.back_up()
        target = self.server.directory / "restored"
        files = [path for path in self.archive.rglob("*") if path.is_file() and path.name != "lock"]
        self.assertEqual(len(files), 3)
        for path in files:
            intact = path.read_bytes()
            places = (0, 9, 13, 21, len(intact) // 2, len(intact) - 1)
            flipped = [intact[:at] + bytes([intact[at] ^ 1]) + intact[at + 1 :] for at in places]
            for damaged in *flipped, intact[:-1], intact + b"\0", b"", None:
                path.unlink() if damaged is None else path.write_bytes(damaged)
                self.assert_refused(path.name, "verify", self.archive)
                self.assert_refused(path.name, "restore", self.archive, "--data-dir", target)
                self.assertFalse(target.exists())
            path.write_bytes(intact)

    def test_the_next_backup_mends_a_block_but_another_checkpoint_does_not_pass(self) -> None:
        self.add_block()
        self.back_up()
        earlier = shutil.copy(self.archive / "checkpoint-1", self.server.directory)
        next((self.archive / "blocks").iterdir()).write_bytes(b"damaged")
        self.server.sql("DELETE FROM t WHERE k = 1")
        self.assertEqual(self.back_up(), (1, 1))
        self.succeed("verify", self.archive)
        Path(earlier).replace(self.archive / "checkpoint-2")
        self.assert_refused("is not the checkpoint", "verify", self.archive)

    def test_nothing_else_is_overwritten(self) -> None:
        self.back_up()
        self.assert_refused("is not empty", "restore", self.archive, "--data-dir", self.server.data)
        self.assert_refused("neither empty nor a backup", "backup", self.server.data, "--connect", self.server.conninfo)
        self.assert_refused("another database system", "backup", self.archive, "--connect", self.start().conninfo)
        self.succeed("verify", self.archive)

    def test_a_restored_directory_is_a_standby_or_a_history_of_its_own(self) -> None:
        self.add_block()
        self.back_up()
        self.add_block()
        standby = self.restore(self.server.conninfo)
        catch_up(self.server, standby)
        self.assert_same(self.server, standby, ROWS)
        apart = self.restore()
        apart.sql("DELETE FROM t WHERE k = 1")
        apart.stop()
        self.assert_refused("diverged", "--data-dir", apart.data, "--standby-of", self.server.conninfo)
