"""Runs the program once."""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path


def run(*arguments: object, cwd: Path | None = None, timeout: float | None = None) -> subprocess.CompletedProcess[str]:
    """The clock is fixed, so that outputs can be compared."""
    return subprocess.run(
        [os.environ["STEPFLOW"], *map(str, arguments)],
        cwd=cwd,
        env=os.environ | {"SOURCE_DATE_EPOCH": "1700000000"},
        timeout=timeout,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )


def output(*arguments: object) -> str:
    """What it prints. A failure ends the check."""
    done = run(*arguments)
    if done.returncode:
        sys.exit(f"stepflow {' '.join(map(str, arguments))}:\n{done.stderr}")
    return done.stdout
