"""Checks the published long forms and application modules, and rebuilds the long form of AP239."""

from __future__ import annotations

import os
import re
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from _program import output, run

AP239_MODULE = "10303-0439-arm-ap239_product_life_cycle_support.exp"
AP239_LONG_FORM = "10303-0439-arm_lf-ap239_product_life_cycle_support.exp"
# The faults that the published modules really have: part number, line and code.
MODULE_FAULTS = [
    ("1003", 10, "express.unknown-schema"),  # Elemental_shape_arm is absent.
    ("1009", 30, "express.wrong-kind"),  # A subtype of a select.
    ("1063", 56, "express.unknown-name"),  # An attribute as a group qualifier.
    ("1110", 37, "express.unknown-attribute"),  # applied_to for is_applied_to.
    ("1147", 34, "express.unknown-attribute"),  # watched_item does not exist.
    ("1345", 62, "express.misplaced"),  # SELF in a global rule.
]


def declared(keyword: str, path: Path) -> list[str]:
    """The names in the file's first schema, found without the parser under test."""
    text = re.sub(r"\(\*.*?\*\)|--[^\n]*|'[^']*'", " ", path.read_text("latin-1").upper(), flags=re.DOTALL)
    return sorted(re.findall(rf"\b{keyword}\s+(\w+)", text.split("END_SCHEMA")[0]))


def expect_same_long_form(short: Path, published: Path, rebuilt: Path) -> None:
    output("schema", "longform", short, "-o", rebuilt)
    output("schema", "check", rebuilt)
    for keyword in ["ENTITY", "TYPE"]:
        ours, theirs = declared(keyword, rebuilt), declared(keyword, published)
        if ours != theirs or not ours:
            sys.exit(f"the long form of {short.name} differs in {keyword}: {sorted(set(ours) ^ set(theirs))}")


def expect_module_faults(modules: Path) -> None:
    report = run("schema", "check", modules).stderr
    errors = re.findall(r"^error\[([\w.-]+)\].*\n.*10303-(\d+)[^:]*:(\d+)", report, flags=re.MULTILINE)
    if sorted((part, int(line), code) for code, part, line in errors) != MODULE_FAULTS:
        sys.exit(f"the modules have other faults than expected:\n{report}")


def expect_diagram(module: Path) -> None:
    texts = ElementTree.fromstring(output("schema", "diagram", module)).iterfind(".//{*}text")
    shown = {re.split(r"[ *]", text.text or "")[-1].upper() for text in texts}
    if missing := set(declared("ENTITY", module) + declared("TYPE", module)) - shown:
        sys.exit(f"the diagram of {module.name} lacks {sorted(missing)}")


def main() -> None:
    corpus = Path(os.environ["CORPUS"]) / "schemas"
    long_forms, modules = sorted(corpus.glob("*.exp")), corpus / "modules"
    if not long_forms:
        sys.exit(f"no schemas in {corpus}")
    with tempfile.TemporaryDirectory() as folder:
        rebuilt = Path(folder) / "rebuilt.exp"
        for path in long_forms:
            output("schema", "check", path)
            expect_same_long_form(path, path, rebuilt)
        print(f"{len(long_forms)} long forms pass the check, also when written anew")

        expect_module_faults(modules)
        print(f"{len(list(modules.glob('*.exp')))} modules have only their {len(MODULE_FAULTS)} known faults")

        expect_same_long_form(modules / AP239_MODULE, corpus / AP239_LONG_FORM, rebuilt)
        entities, types = (len(declared(keyword, rebuilt)) for keyword in ["ENTITY", "TYPE"])
        print(f"the long form of AP239 has the published {entities} entities and {types} types")
    expect_diagram(next(modules.glob("*-task_specification.exp")))


if __name__ == "__main__":
    main()
