"""Times whole processes."""

import os
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

# A process that has taken this long in all is not started again.
PATIENCE_SECONDS = 20


@dataclass(frozen=True)
class Process:
    command: Sequence[str | Path]
    status: int = 0


@dataclass(frozen=True)
class Cost:
    seconds: float
    mebibytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.mebibytes:.0f} MiB"


def once(process: Process) -> Cost:
    with tempfile.TemporaryFile() as errors:
        started = time.perf_counter()
        child = subprocess.Popen(process.command, stdout=subprocess.DEVNULL, stderr=errors)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode != process.status:
            errors.seek(0)
            said = errors.read()[-2000:].decode(errors="replace")
            raise SystemExit(f"{' '.join(map(str, process.command))} ended with {child.returncode}:\n{said}")
    return Cost(seconds, usage.ru_maxrss / 1024)


def in_turn(processes: Mapping[str, Process], rounds: int) -> dict[str, Cost]:
    """Medians. The first round only fills the caches, unless it is all that there is time for."""
    costs: dict[str, list[Cost]] = {name: [] for name in processes}
    for _ in range(rounds + 1):
        for name, process in processes.items():
            if sum(cost.seconds for cost in costs[name]) < PATIENCE_SECONDS:
                costs[name].append(once(process))
    return {name: middle(its[1:] or its) for name, its in costs.items()}


def middle(costs: Sequence[Cost]) -> Cost:
    return Cost(median(cost.seconds for cost in costs), median(cost.mebibytes for cost in costs))
