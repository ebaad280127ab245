"""Compares the property sets in the JSON of ten corpus models with IfcOpenShell's `get_psets`.

Needs the Python package `ifcopenshell`.
"""

from __future__ import annotations

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ifcopenshell
from ifcopenshell.util.element import get_psets

MODELS = [
    "bimserver-testfiles/AC11-Institute-Var-2-IFC.ifc",
    "bimserver-testfiles/AC90R1-Jasmin-Sun-105-2x3.ifc",
    "bimserver-testfiles/revit2014_unicode.ifc",
    "ifcopenshell-files/TestModel_IFC4Add2.ifc",
    "ifcopenshell-files/539--rotated-studs--augmented.ifc",
    "web-ifc/AC20-FZK-Haus.ifc",
    "web-ifc/Office_A_20110811.ifc",
    "web-ifc/duplex.ifc",
    "web-ifc/example_2.ifc",
    "yousheng/Ifc2s3_Duplex_Electrical.ifc",
]


def items(nodes: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    for node in nodes:
        yield node
        yield from items(node.get("children", []))


def plain(value: Any) -> Any:
    """IfcOpenShell's value as JSON has it: no instance numbers, and a nested set as one map."""
    if isinstance(value, ifcopenshell.entity_instance):
        return plain(value.get_info() if value.id() else value.wrappedValue)
    if isinstance(value, (list, tuple)):
        return [plain(member) for member in value]
    if not isinstance(value, dict):
        return value
    if "properties" in value:
        return {"type": value["type"], **named(value["properties"])}
    is_property = value["type"].startswith("IfcProperty")
    hidden = {"id", "Name", "Description", "Specification"} if is_property else {"id"}
    return {key: plain(part) for key, part in value.items() if key not in hidden and part is not None}


def named(properties: dict[str, Any]) -> dict[str, Any]:
    return {name: plain(value) for name, value in properties.items() if name != "id"}


def expected_sets(instance: ifcopenshell.entity_instance) -> dict[str, Any]:
    return {name: named(properties) for name, properties in get_psets(instance).items()}


def our_sets(item: dict[str, Any], unnamed: set[str]) -> dict[str | None, Any]:
    """A set without a name has its entity for a key. IfcOpenShell merges those under `None`."""
    sets: dict[str | None, Any] = {}
    for name, properties in item.get("properties", {}).items():
        sets.setdefault(None if name in unnamed else name, {}).update(properties)
    return sets


def without_repeats(entries: dict[str, Any], in_file: set[str]) -> dict[str, Any]:
    """Of the properties with one name IfcOpenShell keeps the last, and has none of our `Name (2)`."""

    def is_repeat(key: str) -> bool:
        numbered = re.fullmatch(r"(.*) \(\d+\)", key, re.DOTALL)
        return numbered is not None and numbered[1] in entries and key not in in_file

    return {key: value for key, value in entries.items() if not is_repeat(key)}


def differences(model: Path, folder: Path) -> tuple[int, list[str]]:
    """How many values were compared, and the items that differ."""
    file = ifcopenshell.open(model)
    output = folder / "model.json"
    command = [os.environ["STEPFLOW"], "convert", str(model), str(output), "--with", "ifc-scene.shapes=false"]
    subprocess.run(command, check=True, capture_output=True)
    bearers = ("IfcProperty", "IfcPhysicalQuantity", "IfcPropertySetDefinition")
    in_file = {it.Name for entity in bearers for it in file.by_type(entity)}
    document = json.loads(output.read_text("utf-8"), object_hook=lambda it: without_repeats(it, in_file))
    listed = [item for key in ("tree", "types", "groups", "others") for item in document[key]]
    unnamed = {s.is_a() for s in file.by_type("IfcPropertySetDefinition") if s.Name is None}
    ours: dict[str | None, list[dict[str | None, Any]]] = {}
    for item in items(listed):
        ours.setdefault(item.get("guid"), []).append(our_sets(item, unnamed))

    count, wrong = 0, []
    for instance in file.by_type("IfcObjectDefinition"):
        expected, found = expected_sets(instance), ours.get(instance.GlobalId, [])
        count += sum(map(len, expected.values()))
        if expected not in found:
            names = [name for name in expected if not found or found[0].get(name) != expected[name]]
            wrong.append(f"{instance.is_a()} {instance.GlobalId} differs in {names}")
    return count, wrong


def main() -> None:
    corpus = Path(os.environ["CORPUS"]) / "ifc"
    equal = values = 0
    with tempfile.TemporaryDirectory() as folder:
        for name in MODELS:
            count, wrong = differences(corpus / name, Path(folder))
            equal, values = equal + (count > 0 and not wrong), values + count
            if wrong or not count:
                print(f"{name}: {count} values, {len(wrong)} items differ", *wrong[:3], sep="\n    ")
    print(f"property sets: {equal} of {len(MODELS)} models equal, {values} values")
    sys.exit(equal != len(MODELS))


if __name__ == "__main__":
    main()
