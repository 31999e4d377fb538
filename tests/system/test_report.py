"""The benchmark's report as a page."""

import json
import re
import subprocess
import unittest

from tests.system import SMALL_DATASET
from tools.harness import chbench
from tools.harness.servers import FIRN, Firn


class ReportTest(unittest.TestCase):
    def test_runs_stand_side_by_side(self) -> None:
        server = self.enterContext(Firn())
        first, second, page = (server.directory / name for name in ("first.json", "second.json", "page.html"))

        def show(*reports: object) -> subprocess.CompletedProcess[str]:
            command = [FIRN.with_name("firn-chbench"), "report", *reports, "--html", page]
            return subprocess.run(command, capture_output=True, text=True)

        chbench.call(server, "load", *SMALL_DATASET)
        chbench.call(server, "run", "--duration=2", "--warmup=0", "--no-check", "--json", first, "--html", page)
        report = json.loads(first.read_text())
        self.assertRegex(report["server"], r"^firn \d")
        [points] = re.findall(r'<polyline class="s0" points="([^"]*)"', page.read_text())
        self.assertEqual(len(points.split()), len(report["throughput"]))

        chbench.call(server, "query", "1", "6", "--repeat=1", "--label", '<b>"warm"', "--json", second)
        self.assertEqual(show(first, second).stderr, "")
        self.assertEqual(re.findall(r"<title>&lt;b>&quot;warm&quot;, query (\d+)", page.read_text()), ["1", "6"])

        for text, complaint in (
            ("", "is empty"),
            ("{\n1", "line 2"),
            ("{}", "not a report"),
            ("[" * 10**6, "not a report"),
        ):
            second.write_text(text)
            self.assertIn(complaint, show(second).stderr)
