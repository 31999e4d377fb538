"""Data that an earlier release stored opens whole."""

import subprocess
import unittest

from tests.formats import FOLDER, run_script
from tools.harness.servers import Firn


class FormatTest(unittest.TestCase):
    def test_every_sample_opens(self) -> None:
        samples = sorted(FOLDER.glob("*.tar.xz"))
        self.assertTrue(samples)
        for sample in samples:
            server = Firn()
            subprocess.run(["tar", "--extract", "--no-same-owner", "--file", sample], cwd=server.directory, check=True)
            with self.subTest(sample.name), server:
                expected = sample.with_name(sample.name.replace(".tar.xz", ".expected")).read_text()
                self.assertEqual(run_script(server, "read.sql"), expected)
