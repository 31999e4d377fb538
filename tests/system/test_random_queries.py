"""A short, fixed stretch of the random queries, through every mode."""

import subprocess
import sys
import unittest

from tools.harness.servers import ROOT


class RandomQueries(unittest.TestCase):
    def test_answers_are_those_of_postgres(self) -> None:
        command = [sys.executable, "-m", "tests.fuzz", "--seed", "1", "--queries", "2150"]
        run = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        self.assertEqual(run.returncode, 0, run.stdout)
