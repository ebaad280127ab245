"""Reads Table 13 of the paper on tall buildings exactly as it is printed, and writes it clean.

The paper is "STEP Entities in Integrated Design System for Tall Buildings" by Song, Cho and Kim. Its text lies in
`papers/`, beside the corpus.
"""

from __future__ import annotations

import json
import os
import re
import sys
import tempfile
from pathlib import Path
from typing import Any

from _program import run as stepflow

PAPERS = Path(os.environ["CORPUS"]).parent / "papers"
TITLE = "STEP Entities in Integrated Design System for Tall Buildings"
PIPELINE = """
version = 1
step = [
  { read = "part21", path = "clean.stp" },
  { write = "template", path = "values.txt", with = { template = "values.jinja" } },
]
"""
TEMPLATE = """{% set along = instances("ALONGWIND_NBCC") | first %}
{{ schema }}: H = {{ along.SBF.H | number }}, V = {{ along.SBF.V | number }}, alpha = {{ along.SWF.alpha }}"""


def table_13() -> str:
    for text in (path.read_text("utf-8") for path in sorted(PAPERS.glob("*.txt"))):
        if TITLE in text and (table := re.search(r"<표 13> Physical file.*?```\n(.*?)```", text, re.DOTALL)):
            return table[1]
    sys.exit(f"no paper in {PAPERS} has the table")


def numbers(text: str) -> list[float]:
    """All that the data section has, those of instances too."""
    return [float(number) for number in re.findall(r"\d+\.?\d*(?:E[-+]?\d+)?", text.split("DATA;")[1])]


def check(folder: Path) -> dict[str, bool]:
    printed = table_13()
    for name, text in {"printed.stp": printed, "values.toml": PIPELINE, "values.jinja": TEMPLATE}.items():
        (folder / name).write_text(text, "utf-8")
    for arguments in ("convert printed.stp clean.stp --report report.json", "run values.toml"):
        if (run := stepflow(*arguments.split(), cwd=folder)).returncode:
            sys.exit(run.stderr)
    messages: list[dict[str, Any]] = json.loads((folder / "report.json").read_text())["jobs"][0]["messages"]
    warnings = sorted({message["code"] for message in messages if message["severity"] == "warning"})
    clean, values = (folder / "clean.stp").read_text(), (folder / "values.txt").read_text()
    validation = stepflow("validate", "clean.stp", cwd=folder)
    copy = stepflow("convert", "clean.stp", "again.stp", "--strict", cwd=folder)
    return {
        f"read with warnings: {', '.join(warnings)}": {"part21.header", "part21.lower-case"} <= set(warnings),
        "as printed, it fails validate": stepflow("validate", "printed.stp", cwd=folder).returncode == 1,
        "written clean, it passes validate": validation.returncode == 0,
        "and reads without a warning": "warning" not in validation.stderr + copy.stderr and copy.returncode == 0,
        "every number is kept": numbers(clean) == numbers(printed),
        f"bound to {values}": values == "serviceability_evaluation: H = 240, V = 26.4, alpha = 0.5",
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        results = check(Path(folder))
    for claim, holds in results.items():
        print(f"{'ok' if holds else 'FAILED':6} {claim}")
    sys.exit(0 if all(results.values()) else 1)


if __name__ == "__main__":
    main()
