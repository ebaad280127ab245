"""Converts 10,000 small drawings, of which 100 are broken, and compares its memory with that of 1,000."""

from __future__ import annotations

import gzip
import shutil
import sys
import tempfile
from pathlib import Path

from _batch import Batch, errors, run_batch

STEPS = ["read = 'dxf', path = 'in/**/*.dxf'", "map = 'dxf-drawing'", "write = 'svg', path = 'out/{dir}/{stem}.svg'"]
# The list of the jobs and the check that no two write one file need the paths, and no more.
MOST_BYTES_PER_FILE = 1000


def drawing(number: int) -> bytes:
    groups = f"0 SECTION 2 ENTITIES 0 LINE 11 {number + 1} 21 50 0 TEXT 40 5 1 도면{number} 0 3DSOLID 0 ENDSEC 0 EOF "
    return groups.replace(" ", "\n").encode()


def broken(number: int) -> bytes:
    whole = drawing(number)
    kinds = [b"", whole[:40], b"AC1032\0\0\0\0", gzip.compress(whole)[:30], whole.replace(b"21\n", b""), b"\xff" * 99]
    return kinds[number // 100 % len(kinds)]


def convert(folder: Path, count: int) -> Batch:
    shutil.rmtree(folder / "out", ignore_errors=True)
    bad = set()
    for number in range(count):
        name, is_broken = f"in/{number // 500}/도면 {number}.dxf", number % 100 == 99
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(broken(number) if is_broken else drawing(number))
        bad |= {name} if is_broken else set()
    batch = run_batch(folder, STEPS, "--jobs", "2")
    named = {job["name"] for job in batch.jobs if job["outcome"] == "failed" and errors(job)}
    outputs = sum(path.is_file() for path in (folder / "out").rglob("*"))
    print(f"{count} files: {outputs} outputs, {len(named)} named failures,", end=" ")
    print(f"{batch.peak_mib:.1f} MiB, {batch.cpu_seconds:.1f} s of CPU")
    if named != bad or outputs != count - len(bad):
        sys.exit(f"wrong outcome: {sorted(named ^ bad)}")
    return batch._replace(jobs=[])


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        # The first run compiles the plugins, which takes more memory than any batch.
        _, few, many = [convert(Path(folder), count) for count in (100, 1000, 10_000)]
    growth = (many.peak_mib - few.peak_mib) * 2**20 / 9000
    print(f"memory grows by {growth:.0f} bytes for each file")
    sys.exit(growth > MOST_BYTES_PER_FILE)


if __name__ == "__main__":
    main()
