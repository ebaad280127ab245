"""Runs a batch, for the checks that need many files."""

from __future__ import annotations

import json
import os
import subprocess
from pathlib import Path
from typing import Any, NamedTuple


class Batch(NamedTuple):
    jobs: list[dict[str, Any]]
    peak_mib: float
    cpu_seconds: float


def run_batch(folder: Path, steps: list[str], *flags: str) -> Batch:
    """Each step is the inside of a TOML table. The journal of so many jobs is kept out of the user's cache."""
    (folder / "pipeline.toml").write_text(f"version = 1\nstep = [{', '.join(f'{{ {step} }}' for step in steps)}]")
    (folder / "report.json").unlink(missing_ok=True)
    command = [os.environ["STEPFLOW"], "run", "pipeline.toml", "--report", "report.json", *flags]
    environment = os.environ | {"STEPFLOW_CACHE": str(folder / "cache")}
    with (folder / "log").open("wb") as log:
        process = subprocess.Popen(command, cwd=folder, env=environment, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 1):
        raise SystemExit(f"status {process.returncode}: {(folder / 'log').read_text(errors='replace')[-2000:]}")
    jobs = json.loads((folder / "report.json").read_text("utf-8"))["jobs"]
    return Batch(jobs, usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime)


def errors(job: dict[str, Any]) -> list[dict[str, Any]]:
    return [message for message in job["messages"] if message["severity"] == "error"]
