"""Starts a cluster on this machine, and kills a worker while it runs."""

import json
import os
import shutil
import signal
import tempfile
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from distributed import Client, LocalCluster
from run import run_all

EXAMPLE = Path(__file__).parent.parent / "drawing-to-step"
DRAWINGS = 40


class ClusterTest(unittest.TestCase):
    def test_every_job_is_done_once_though_a_worker_is_killed(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        shutil.copy(EXAMPLE / "pipeline.toml", folder)
        for number in range(DRAWINGS):
            shutil.copy(EXAMPLE / "plan.dxf", folder / f"{number}.dxf")
        (folder / "empty.dxf").touch()
        cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
        client = self.enterContext(Client(self.enterContext(cluster)))
        client.upload_file(str(Path(__file__).with_name("run.py")))
        victim = next(iter(client.run(os.getpid).values()))

        with ThreadPoolExecutor() as pool:
            batch = pool.submit(run_all, client, folder / "pipeline.toml", 8, folder / "report.json")
            while not batch.done() and not any(folder.glob("out/*.svg")):
                time.sleep(0.005)
            self.assertFalse(batch.done(), "the batch ended before a worker could be killed")
            os.kill(victim, signal.SIGKILL)
            self.assertEqual(batch.result(timeout=300), 1)

        summary = json.loads((folder / "report.json").read_text("utf-8"))["summary"]
        self.assertEqual((summary["done"] + summary["skipped"], summary["failed"]), (DRAWINGS, 1))
        self.assertEqual(len(os.listdir(folder / "out")), 2 * DRAWINGS)
