"""Converts every corpus drawing to SVG, and compares the lines with those that ezdxf draws.

Each `drawing` model must pass `validate`, and each picture must be well-formed XML whose
references resolve. Needs ezdxf and numpy.
"""

from __future__ import annotations

import json
import logging
import os
import re
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as xml
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from ezdxf import recover
from ezdxf.addons.drawing import config, recorder
from ezdxf.addons.drawing.frontend import Frontend
from ezdxf.addons.drawing.properties import Properties, RenderContext
from ezdxf.entities.dxfgfx import DXFGraphic
from ezdxf.filemanagement import readfile
from ezdxf.lldxf.const import DXFError

PIPELINE = """
version = 1
step = [
  { read = "dxf", path = "{corpus}/**/*.dxf" },
  { map = "dxf-drawing" },
  { check = "validate" },
  { write = "svg", path = "{dir}/{stem}.svg", with = { sheet = "model", strays = true } },
]
[params]
corpus = ""
"""
SVG = "{http://www.w3.org/2000/svg}"
HREF = "{http://www.w3.org/1999/xlink}href"
CELLS = 500  # along the longer side of the page
AGREEMENT = 0.98  # of the cells that ezdxf inks, in one drawing
TARGET = 0.95  # of the drawings that have lines
# What we leave out on purpose, fill rather than outline, or draw in a size of our own.
NOT_COMPARED = re.compile(
    "3D.*|.*SURFACE|.*UNDERLAY|BODY|REGION|MESH|IMAGE|OLE2FRAME|ACAD_PROXY_ENTITY|HATCH|WIPEOUT|POINT|RAY|XLINE"
)
MESH_FLAGS = 16 | 64
LINES = config.Configuration(
    line_policy=config.LinePolicy.SOLID,
    text_policy=config.TextPolicy.IGNORE,
    proxy_graphic_policy=config.ProxyGraphicPolicy.IGNORE,
)


class LinesOnly(Frontend):
    def draw_entity(self, entity: DXFGraphic, properties: Properties) -> None:
        kind = entity.dxftype()
        is_mesh = kind == "POLYLINE" and entity.dxf.flags & MESH_FLAGS
        if not is_mesh and not NOT_COMPARED.fullmatch(kind):
            super().draw_entity(entity, properties)

    def log_message(self, message: str) -> None:
        pass


def their_chains(path: Path) -> Iterator[np.ndarray]:
    """In the coordinates of the drawing, as complex numbers."""
    try:
        drawing = readfile(path)
    except (DXFError, OSError, ValueError, StopIteration):
        drawing = recover.readfile(path)[0]
    drawing.header["$XCLIPFRAME"] = 0
    backend = recorder.Recorder()
    LinesOnly(RenderContext(drawing), backend, LINES).draw_layout(drawing.modelspace())
    for record, _ in backend.player().recordings():
        if isinstance(record, recorder.SolidLinesRecord):
            yield from (record.lines.np_vertices() @ [1, 1j]).reshape(-1, 2)
        elif isinstance(record, recorder.PointsRecord) and len(record.points) == 2:
            yield record.points.np_vertices() @ [1, 1j]
        elif isinstance(record, recorder.PathRecord):
            for part in record.path.sub_paths():
                yield np.array([complex(*point) for point in part.flattening(1e30, 8)])


def our_chains(element: xml.Element, by_id: dict[str, xml.Element]) -> Iterator[np.ndarray]:
    """In the coordinates of the page."""
    if element.tag == SVG + "use":
        numbers = [float(n) for n in re.findall(r"[-\d.]+", element.attrib["transform"])]
        x_axis, y_axis, shift = np.reshape([1, 0, 0, 1, *numbers][-6:], (3, 2)) @ [1, 1j]
        for chain in our_chains(by_id[element.attrib[HREF][1:]], by_id):
            yield chain.real * x_axis + chain.imag * y_axis + shift
    elif element.tag == SVG + "path":
        yield from map(flattened, element.attrib["d"].split("M")[1:])
    elif element.tag in (SVG + "svg", SVG + "g"):
        for child in element:
            yield from our_chains(child, by_id)


def flattened(subpath: str) -> np.ndarray:
    points: list[complex] = []
    t = np.linspace(0, 1, 9)
    for step in re.split("[LCZ]", subpath):
        numbers = [float(number) for number in step.split()]
        given = [complex(*pair) for pair in zip(numbers[::2], numbers[1::2], strict=True)]
        if len(given) == 3:
            weights = [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3]
            given = list(np.dot([points[-1], *given], weights))
        points += given
    return np.array(points)


def cells(chains: list[np.ndarray], cell: float) -> np.ndarray:
    """The cells that the chains pass through, each as one number."""
    if not chains:
        return np.zeros(0, int)
    starts = np.concatenate([chain[:-1] for chain in chains]) / cell
    ends = np.concatenate([chain[1:] for chain in chains]) / cell
    counts = np.minimum(abs(ends - starts), 4 * CELLS).astype(int) + 2
    line = np.repeat(np.arange(len(counts)), counts)
    along = (np.arange(len(line)) - (counts.cumsum() - counts)[line]) / (counts[line] - 1)
    points = starts[line] + along * (ends - starts)[line]
    row, column = (np.clip(axis, -2, CELLS + 2).astype(int) for axis in (points.imag, points.real))
    return np.unique(row * 2 * CELLS + column)


def agreement(source: Path, picture: Path) -> float | None:
    """The share of ezdxf's ink that has ours beside it. None if ezdxf draws no line."""
    root = xml.parse(picture).getroot()
    by_id = {element.attrib["id"]: element for element in root.iterfind(".//*[@id]")}
    used = set(re.findall(r'(?:href="|url\()#(\w+)', picture.read_text(encoding="utf-8")))
    if missing := used - by_id.keys():
        sys.exit(f"{source}: the picture refers to {missing}, which it does not define")
    origin = complex(*map(float, root.attrib["data-origin"].split()))
    unit = float(root.attrib["data-unit"])
    cell = max(map(float, root.attrib["viewBox"].split())) / CELLS
    try:
        theirs = cells([(chain - origin).conj() / unit for chain in their_chains(source)], cell)
    except (DXFError, ZeroDivisionError) as error:
        print(f"{source.name}: not compared, as ezdxf fails with {error!r}")
        return None
    beside = [row * 2 * CELLS + column for row in (-1, 0, 1) for column in (-1, 0, 1)]
    ours = np.add.outer(cells(list(our_chains(root, by_id)), cell), beside)
    return float(np.isin(theirs, ours).mean()) if len(theirs) else None


def main() -> None:
    logging.disable(logging.CRITICAL)
    corpus = Path(os.environ["CORPUS"], "dxf").resolve()
    shares: dict[Path, float] = {}
    with tempfile.TemporaryDirectory() as folder:
        pipeline, report = Path(folder, "pipeline.toml"), Path(folder, "report.json")
        pipeline.write_text(PIPELINE)
        options = ["--set", f"corpus={corpus}", "--report", str(report), "--quiet"]
        if subprocess.call([os.environ["STEPFLOW"], "run", str(pipeline), *options]):
            sys.exit("not every drawing was converted")
        outcome = json.loads(report.read_text(encoding="utf-8"))
        for job in outcome["jobs"]:
            source = Path(job["inputs"][0])
            if (share := agreement(source, Path(job["outputs"][0]))) is not None:
                shares[source.relative_to(corpus)] = share

    losses: Counter[str] = Counter()
    for loss in outcome["summary"]["losses"]:
        losses[f"{loss['effect']} {loss['kind']}"] += loss["count"]
    print(", ".join(f"{count} {kind}" for kind, count in losses.most_common()))
    differing = {source: share for source, share in shares.items() if share < AGREEMENT}
    for source, share in differing.items():
        print(f"{source}: {share:.1%} of the lines")
    same = len(shares) - len(differing)
    print(
        f"SVG: {len(outcome['jobs'])} drawings converted and valid; "
        f"{same} of the {len(shares)} that have lines agree with ezdxf"
    )
    sys.exit(not shares or same < TARGET * len(shares))


if __name__ == "__main__":
    main()
