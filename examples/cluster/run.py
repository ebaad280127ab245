"""Runs the shards of a pipeline on a Dask cluster, and merges their reports.

    python run.py pipeline.toml --shards 64 --scheduler tcp://head:8786 --report report.html

Every worker needs `stepflow` on its PATH, and must see the pipeline and its files under the same paths.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from distributed import Client

RETRIES = 3


def run_shard(pipeline: Path, part: int, parts: int) -> str:
    """Gives the JSON report. A bad input is in the report; anything worse raises, and Dask tries again."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.json")
        flags = ["--shard", f"{part}/{parts}", "--resume", "--quiet", "--jobs", "1", "--report", str(report)]
        run = subprocess.run(["stepflow", "run", str(pipeline), *flags], capture_output=True, text=True, check=False)
        text = report.read_text("utf-8") if report.exists() else None
    # A stepflow whose worker has died may still be holding an output.
    if text is None or '"file.unwritable"' in text:
        raise RuntimeError(f"shard {part}/{parts} ended with status {run.returncode}:\n{run.stderr}")
    return text


def run_all(client: Client, pipeline: Path, parts: int, report: Path) -> int:
    """Gives the exit status of the merged report."""
    futures = [
        client.submit(run_shard, pipeline.resolve(), part, parts, retries=RETRIES, pure=False)
        for part in range(1, parts + 1)
    ]
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{part}.json") for part in range(parts)]
        for file, future in zip(files, futures, strict=True):
            file.write_text(future.result(), "utf-8")
        return subprocess.run(["stepflow", "report", *files, "--out", report], check=False).returncode


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("pipeline", type=Path)
    parser.add_argument("--shards", type=int, default=16)
    parser.add_argument("--scheduler", help="its address; without it, a cluster is started on this machine")
    parser.add_argument("--report", type=Path, default=Path("report.json"))
    arguments = parser.parse_args()
    if status := subprocess.run(["stepflow", "check", arguments.pipeline], check=False).returncode:
        return status
    with Client(arguments.scheduler) as client:
        return run_all(client, arguments.pipeline, arguments.shards, arguments.report)


if __name__ == "__main__":
    sys.exit(main())
