"""Reads every corpus drawing, and writes it as R2000, R2018 and PDF.

Needs ezdxf, `pdftotext` (poppler-utils), and a font with Korean, Japanese and Chinese (fonts-noto-cjk).
"""

from __future__ import annotations

import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import _program
from ezdxf.filemanagement import readfile

# ezdxf needs seconds for each megabyte.
LARGEST_AUDITED = 1_000_000

stepflow = partial(_program.run, timeout=60)


def faults_in_reading(path: Path, folder: Path) -> Iterator[str]:
    model = folder / "model.stp"
    if stepflow("convert", path, model, "--to", "dxf-step").returncode or stepflow("validate", model).returncode:
        yield "its model is missing or invalid"


def faults_in_writing(path: Path, folder: Path) -> Iterator[str]:
    written, page = folder / "written.dxf", folder / "page.pdf"
    for version in ("2000", "2018"):
        if (run := stepflow("convert", path, written, "--with", f"dxf.version={version}")).returncode:
            yield f"R{version}: {run.stderr.strip()}"
        elif path.stat().st_size <= LARGEST_AUDITED:
            audit = readfile(written).audit()
            yield from (f"R{version}: {finding.message}" for finding in audit.errors + audit.fixes)
    if (run := stepflow("convert", path, page)).returncode:
        yield f"PDF: {run.stderr.strip()}"
    elif complaint := subprocess.run(["pdftotext", page], capture_output=True, text=True, check=False).stderr:
        yield f"PDF: {complaint.strip()}"


def faults(path: Path) -> list[str]:
    logging.disable(logging.CRITICAL)
    with tempfile.TemporaryDirectory() as folder:
        return [*faults_in_reading(path, Path(folder)), *faults_in_writing(path, Path(folder))]


def main() -> None:
    drawings = sorted(path for path in Path(os.environ["CORPUS"], "dxf").rglob("*") if path.suffix.lower() == ".dxf")
    with ProcessPoolExecutor() as pool:
        found = list(pool.map(faults, drawings))
    for path, each in zip(drawings, found, strict=True):
        for fault in each[:3]:
            print(f"{path.name}: {fault}")
    print(f"DXF: {found.count([])} of {len(drawings)} drawings are read and written without a fault")
    sys.exit(not drawings or any(found))


if __name__ == "__main__":
    main()
