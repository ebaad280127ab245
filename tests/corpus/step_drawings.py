"""Takes every corpus drawing through AP202, KCDS-STEP and SXF, and reads a real SXF file.

Needs the Python packages `ezdxf` and `ezsxf`. Arguments narrow the drawings to the paths that contain one.
"""

from __future__ import annotations

import json
import logging
import math
import os
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import _program
import ezsxf
from ezdxf.entities.dimension import Dimension
from ezdxf.entities.mleader import MultiLeader
from ezdxf.entities.mtext import MText
from ezdxf.entities.text import Text
from ezdxf.filemanagement import readfile

CORPUS = Path(os.environ["CORPUS"])
# No file with a text can meet the first, and none with a view the second: see docs/step-drawings.md.
IMPOSSIBLE = {
    f"the rule {rule} is broken"
    for rule in ("draughting_annotation_occurrence.wr7", "draughting_drawing_revision.wr17")
}


def stepflow(*arguments: object, accept: tuple[int, ...] = (0,)) -> str:
    run = _program.run(*arguments)
    if run.returncode not in accept:
        raise ValueError(f"{arguments[0]}: {' '.join(run.stderr.split())[:300]}")
    return run.stdout


def findings(path: Path, *options: object) -> set[str]:
    report = json.loads(stepflow("validate", path, "--json", *options, accept=(0, 1)))
    counts = report["counts"]
    found = {finding["message"] for finding in report["messages"]}
    if counts["rule checks not evaluated"] or not counts["rule checks passed"]:
        found.add("not all rules were run")
    return found


def parsed_sxf(path: Path) -> dict[str, Any]:
    return ezsxf.parse_p21(path.read_bytes(), strict=True)


def there_and_back(drawing: Path, target: str, folder: Path) -> tuple[Path, bytes]:
    step, back = folder / f"{target}.stp", folder / "back.dxf"
    stepflow("convert", drawing, step, "--to", target)
    stepflow("convert", step, back)
    return step, back.read_bytes()


def faults_of(drawing: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        try:
            ap202, from_ap202 = there_and_back(drawing, "ap202", folder)
            kcds, from_kcds = there_and_back(drawing, "kcds", folder)
            official = findings(ap202, "--schema", CORPUS / "schemas/AP202.exp")
            faults = [f"AP202: {fault}" for fault in sorted(official - IMPOSSIBLE)]
            faults += [f"KCDS: {fault}" for fault in sorted(findings(kcds))]
            if from_kcds != from_ap202:
                faults.append("KCDS: another DXF comes back than from AP202")
            stepflow("convert", drawing, folder / "drawing.p21", "--to", "sxf")
            faults += [f"SXF: {fault}" for fault in sorted(findings(folder / "drawing.p21"))]
            faults += [f"ezsxf: {fault}" for fault in parsed_sxf(folder / "drawing.p21")["warnings"]]
        except ValueError as error:
            return [str(error)]
        return faults


def differences(subject: str, found: dict[str, int], expected: dict[str, int]) -> Iterator[str]:
    print(f"{subject}: {', '.join(f'{count} {kind}' for kind, count in found.items())}")
    return (f"{subject}: not {count} {kind}" for kind, count in expected.items() if found[kind] != count)


def read_sxf(folder: Path) -> Iterator[str]:
    stepflow("convert", CORPUS / "step/ezsxf/D0LS004Z.P21", folder / "sxf.dxf")
    drawing = readfile(folder / "sxf.dxf")
    entities = [entity for block in drawing.blocks for entity in block]
    kinds = Counter(entity.dxftype() for entity in entities)
    notes = sum(isinstance(entity, MultiLeader) and entity.has_mtext_content for entity in entities)
    found = {
        "linear dimensions": sum(isinstance(entity, Dimension) and entity.dimtype == 0 for entity in entities),
        "leaders": kinds["LEADER"] + kinds["MULTILEADER"],
        "texts": kinds["TEXT"] + kinds["MTEXT"] + notes,
        "subfigures": len({insert.dxf.name for insert in drawing.modelspace().query("INSERT")}),
    }
    return differences("D0LS004Z.P21", found, {"linear dimensions": 126, "leaders": 31, "texts": 460, "subfigures": 3})


def write_sxf(folder: Path) -> Iterator[str]:
    """What ezdxf finds in the model space of the DXF, ezsxf must find in the partial drawing of the SXF."""
    source = CORPUS / "dxf/skymakerolof-dxf/floorplan.dxf"
    stepflow("convert", source, folder / "plan.p21", "--to", "sxf")
    parsed = parsed_sxf(folder / "plan.p21")
    shown = ezsxf.build_drawing(parsed)
    space = readfile(source).modelspace()

    parts = Counter(record["keyword"] for entity in parsed["entities"] for record in entity.get("records") or [])
    placed = Counter(feature["name"] for feature in parsed["typed_features"] if feature["kind"] == "sfig_locate")
    words = {word for text in shown.texts for word in text.text.split()}
    segments = {round(math.dist(*path.points), 3) for path in shown.paths if len(path.points) == 2}
    scale = next(
        feature["ratio_x"]
        for feature in parsed["typed_features"]
        if feature.get("name") == "Model" and "ratio_x" in feature
    )
    lines = [scale * line.dxf.start.distance(line.dxf.end) for line in space.query("LINE")]
    texts = [str(text.plain_text()).split() for text in space if isinstance(text, Text | MText)]
    inserts = [insert.dxf.name for insert in space.query("INSERT")]
    found = {
        "lines": sum(round(length, 3) in segments for length in lines),
        "texts": sum(words.issuperset(text) for text in texts),
        "inserts": sum(name in placed or f"{name} (mirrored)" in placed for name in inserts),
        "dimensions": parts["DIMENSION_CURVE_DIRECTED_CALLOUT"],
    }
    expected = {"lines": len(lines), "texts": len(texts), "inserts": len(inserts)}
    return differences("floorplan.dxf", found, expected | {"dimensions": len(space.query("DIMENSION"))})


def main() -> None:
    logging.disable(logging.CRITICAL)
    drawings = sorted(path for path in (CORPUS / "dxf").rglob("*") if path.suffix.lower() == ".dxf")
    drawings = [path for path in drawings if any(word in str(path) for word in sys.argv[1:] or [""])]
    if not drawings:
        sys.exit(f"no drawings under {CORPUS}")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(faults_of, drawings))
    faults = [
        f"{path.relative_to(CORPUS)}: {fault}" for path, own in zip(drawings, results, strict=True) for fault in own
    ]
    with tempfile.TemporaryDirectory() as folder:
        faults += [*read_sxf(Path(folder)), *write_sxf(Path(folder))]
    print(*faults, f"STEP drawings: {results.count([])} of {len(drawings)} pass in all three formats", sep="\n")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
