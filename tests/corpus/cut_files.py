"""Cuts every corpus file at ten places, and converts each piece with and without `--recover`.

Each ends in a result, or in an error of its own with a place: no panic, trap or hang. No cut goes unnoticed.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from _batch import errors, run_batch

CUTS = 10
CRASHES = ("plugin.", "limit.", "job.")
PART21 = ["read = 'part21', path = 'in/*'", "write = 'part21', path = 'out/{name}.stp'"]
ROUTES = {
    ".dxf": ["read = 'dxf', path = 'in/*'", "map = 'dxf-drawing'", "write = 'svg', path = 'out/{name}.svg'"],
    ".ifc": ["read = 'ifc', path = 'in/*'", "map = 'ifc-scene'", "write = 'gltf', path = 'out/{name}.glb'"],
    ".stp": PART21,
    ".p21": PART21,
}


def cut(folder: Path, suffix: str) -> list[Path]:
    """Fills `in` with the pieces of the corpus files that have the suffix."""
    shutil.rmtree(folder / "in", ignore_errors=True)
    (folder / "in").mkdir()
    paths = sorted(path for path in Path(os.environ["CORPUS"]).rglob("*") if path.suffix.lower() == suffix)
    for number, path in enumerate(paths):
        whole = path.read_bytes()
        for length in (len(whole) * part // (CUTS + 1) for part in range(1, CUTS + 1)):
            (folder / "in" / f"{number}-{length}-of-{path.name}").write_bytes(whole[:length])
    return sorted((folder / "in").iterdir())


def fault_of(job: dict[str, Any], recovers: bool) -> str | None:
    if crash := next((error for error in errors(job) if error["code"].startswith(CRASHES)), None):
        return f"{crash['code']}: {crash['message']}"
    is_drawing, codes = job["name"].lower().endswith(".dxf"), {message["code"] for message in job["messages"]}
    if is_drawing and not recovers and not codes & {"dxf.truncated", "dxf.no-eof"}:
        return "not said to be cut"
    if job["outcome"] == "failed":
        return None if errors(job) and all(error["places"] for error in errors(job)) else "no error with a place"
    return None if any("rest of the file" in loss["kind"] for loss in job["losses"]) else "not noticed"


def faults_in_models(folder: Path, suffix: str) -> Iterator[str]:
    pieces = cut(folder, suffix)
    for flags in ([], ["--recover"]):
        batch = run_batch(folder, ROUTES[suffix], "--config", "limits.toml", *flags)
        outcomes = Counter(errors(job)[0]["code"] if errors(job) else job["outcome"] for job in batch.jobs)
        print(suffix, *flags, dict(outcomes), f"in {batch.cpu_seconds:.0f} s of CPU", flush=True)
        if not pieces or len(batch.jobs) != len(pieces):
            yield f"{len(batch.jobs)} jobs for {len(pieces)} pieces of {suffix} files"
        yield from (f"{job['name']} {flags}: {fault}" for job in batch.jobs if (fault := fault_of(job, bool(flags))))
        shutil.rmtree(folder / "out", ignore_errors=True)


def faults_in_schemas(folder: Path) -> Iterator[str]:
    pieces = cut(folder, ".exp")
    for piece in pieces:
        # On its own, or all the others would be searched for what it imports.
        alone = piece.replace(folder / "piece.exp")
        command = [os.environ["STEPFLOW"], "schema", "check", str(alone)]
        run = subprocess.run(command, capture_output=True, text=True, check=False, timeout=60)
        if run.returncode != 0 and (run.returncode != 1 or "piece.exp" not in run.stderr):
            yield f"{piece.name}: status {run.returncode}: {run.stderr}"
    print(f".exp {len(pieces)} pieces")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "limits.toml").write_text("limits.plugin-seconds = 120")
        faults = [fault for suffix in ROUTES for fault in faults_in_models(folder, suffix)]
        faults += faults_in_schemas(folder)
    print(*faults[:40], f"{len(faults)} faults", sep="\n")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
