"""Runs the built plugin through `stepflow`, which must be on the PATH."""

import subprocess
import unittest
from pathlib import Path

PROJECT = Path(__file__).parent


class PipelineTest(unittest.TestCase):
    def test_the_sample_keeps_its_first_point(self):
        subprocess.run(["stepflow", "run", PROJECT / "pipeline.toml", "--strict"], check=True)
        [output] = (PROJECT / "out").glob("site.*")
        self.assertIn("BM1", output.read_text("utf-8"))
