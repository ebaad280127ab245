"""Times a join of two extents by key at three sizes, and opens the migrated quay in IfcOpenShell."""

from __future__ import annotations

import resource
import shutil
import sys
import tempfile
from itertools import pairwise
from pathlib import Path
from statistics import median

import _program
import ifcopenshell
import ifcopenshell.geom
import ifcopenshell.util.element

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
SIZES = (10_000, 100_000, 1_000_000)
MOST_GROWTH = 12
ROUNDS = 5
JOIN = """
SCHEMA stock;
  ENTITY part; code : STRING; mass : REAL; END_ENTITY;
  ENTITY delivery; code : STRING; pieces : INTEGER; END_ENTITY;
END_SCHEMA;
SCHEMA freight;
  ENTITY load; code : STRING; mass : REAL; END_ENTITY;
END_SCHEMA;
SCHEMA_MAP stock_to_freight;
REFERENCE FROM stock AS SOURCE;
REFERENCE FROM freight AS TARGET;
MAP loads AS l : load;
  FROM p : part; d : delivery;
  WHERE p.code = d.code;
  SELECT l.code := p.code; l.mass := p.mass * d.pieces;
END_MAP;
END_SCHEMA_MAP;
"""
HEAD = (
    "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');"
    "FILE_SCHEMA(('STOCK'));ENDSEC;DATA;\n"
)


def stepflow(*arguments: str | Path) -> float:
    """Runs the program, and gives the processor time that it took."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    _program.output(*arguments)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def time_join(folder: Path, size: int) -> float:
    source, target, mapping = folder / "stock.stp", folder / "freight.stp", folder / "join.xpx"
    parts = (f"#{n + 1}=PART('P{n}',2.5);\n" for n in range(size))
    # A prime stride puts the partners far apart.
    deliveries = (f"#{size + n + 1}=DELIVERY('P{n * 7919 % size}',4);\n" for n in range(size))
    source.write_text("".join([HEAD, *parts, *deliveries, "ENDSEC;END-ISO-10303-21;\n"]))
    mapping.write_text(JOIN)
    seconds = stepflow("convert", source, target, "--mapping", mapping)
    if (loads := target.read_text().count("',10.);")) != size:
        sys.exit(f"the join of {size} gave {loads} loads")
    return seconds


def check_join(folder: Path) -> bool:
    # The speed of a machine drifts, so only runs that follow one another are compared.
    rounds = [[time_join(folder, size) for size in SIZES] for _ in range(ROUNDS)]
    for size, times in zip(SIZES, zip(*rounds, strict=True), strict=True):
        print(f"join of 2 x {size:,}: {median(times):.2f} s")
    steps = pairwise(range(len(SIZES)))
    growth, further = (median(times[large] / times[small] for times in rounds) for small, large in steps)
    print(f"ten times the size takes {growth:.1f} times as long, and then {further:.1f}")
    return growth <= MOST_GROWTH


def check_quay(folder: Path) -> bool:
    for example in ("port", "port-to-ifc"):
        shutil.copytree(EXAMPLES / example, folder / example)
    stepflow("run", folder / "port-to-ifc" / "pipeline.toml", "--strict")
    model = ifcopenshell.open(folder / "port-to-ifc" / "out" / "quay.ifc")
    proxies = model.by_type("IfcBuildingElementProxy")
    whole = 0
    for proxy in proxies:
        shape = ifcopenshell.geom.create_shape(ifcopenshell.geom.settings(), proxy)
        values = ifcopenshell.util.element.get_pset(proxy, f"Port_{proxy.ObjectType}") or {}
        whole += bool(shape.geometry.faces) and bool(values.keys() - {"id"})
    identifiers = [root.GlobalId for root in model.by_type("IfcRoot")]
    print(f"quay: {whole} of {len(proxies)} proxies have their shape and the vendor's values")
    return whole == len(proxies) > 0 and len(set(identifiers)) == len(identifiers)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        results = [check(Path(folder)) for check in (check_join, check_quay)]
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
