"""Runs the official schemas' rules on real files, and compares the findings with IfcOpenShell's.

Needs `ifcopenshell`, and `pytest`, with which it runs rules.
"""

from __future__ import annotations

import json
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import ifcopenshell.validate

CORPUS = Path(os.environ["CORPUS"])
OFFICIAL = ["IFC2X3_TC1", "IFC4_ADD2_TC1", "IFC4X3_ADD2", "AP202", "AP203", "AP214", "AP242"]
STEP_FILES = {
    "ezsxf/D0LS004Z.P21": "AP202",
    "stepcode/ATS3Mod0-outresult.stp": "AP209",
    "stepcode/as1-oc-214.stp": "AP214",
    "stepcode/io1-cm-214.stp": "AP214",
}
HOUSE = CORPUS / "ifc/web-ifc/AC20-FZK-Haus.ifc"
EMPTY_FILE = (
    "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');"
    "FILE_SCHEMA(('{}'));ENDSEC;DATA;ENDSEC;END-ISO-10303-21;"
)


def schema_file(name: str) -> Path:
    return CORPUS / "schemas" / f"{name}.exp"


def validate(path: Path, schema: str, *options: str) -> dict[str, Any]:
    command = [os.environ["STEPFLOW"], "validate", str(path), "--schema", str(schema_file(schema))]
    run = subprocess.run([*command, "--json", *options], capture_output=True, text=True, check=False)
    if not run.stdout:
        sys.exit(f"{path.name}: {run.stderr}")
    result: dict[str, Any] = json.loads(run.stdout)
    return result


def compiles(schema: str) -> bool:
    text = schema_file(schema).read_text("latin1")
    name = re.findall(r"^\s*SCHEMA\s+(\w+)", text, re.MULTILINE)[0]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "empty.stp"
        path.write_text(EMPTY_FILE.format(name.upper()))
        result = validate(path, schema, "--with", "validate.compile-all=true")
    # A model without instances breaks the rules that ask for some.
    errors = [it for it in result["messages"] if it["severity"] == "error"]
    faults = [it["message"] for it in errors if it["code"] != "validate.rule"]
    rules = result["counts"].get("rules in the schema", 0)
    print(f"{schema}: {rules} rules, {len(faults)} faults", *faults, sep="\n  ")
    return rules > 0 and not faults


def evaluates_every_rule(name: str, schema: str) -> bool:
    result = validate(CORPUS / "step" / name, schema)
    counts = result["counts"]
    print(f"{name}:", ", ".join(f"{count} {what}" for what, count in counts.items()))
    is_whole = all(it["code"] != "validate.not-evaluated" for it in result["messages"])
    return is_whole and counts.get("rule checks passed", 0) > 0


def our_findings(path: Path, schema: str) -> Counter[str]:
    """By the name of the rule or the attribute."""
    found: Counter[str] = Counter()
    for finding in validate(path, schema)["messages"]:
        name = re.search(r"\w+\.\w+", finding["message"])
        found[name[0] if name else finding["message"]] += finding["count"]
    return found


def their_findings(path: Path) -> Counter[str]:
    logger = ifcopenshell.validate.json_logger()
    ifcopenshell.validate.validate(str(path), logger, express_rules=True)
    return Counter(it.get("attribute") or it["message"] for it in logger.statements)


def agrees_on_the_house() -> bool:
    ours, theirs = our_findings(HOUSE, "IFC4_ADD2_TC1"), their_findings(HOUSE)
    print(f"{HOUSE.name}: {ours.total()} findings, IfcOpenShell {theirs.total()}")
    for name in sorted(name for name in ours | theirs if ours[name] != theirs[name]):
        print(f"  {name}: {ours[name]} against {theirs[name]}")
    return ours == theirs


def main() -> None:
    results = [compiles(schema) for schema in OFFICIAL]
    results += [evaluates_every_rule(name, schema) for name, schema in STEP_FILES.items()]
    results.append(agrees_on_the_house())
    print(f"validation: {sum(results)} of {len(results)} checks hold")
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
