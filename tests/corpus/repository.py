"""Puts every IFC and STEP file into one repository, and takes each out again.

What comes out must be, byte for byte, what `convert` copies: header, instance numbers and order included.
"""

from __future__ import annotations

import json
import os
import sqlite3
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from _program import output as stepflow

CORPUS = Path(os.environ["CORPUS"])
HOUSE = CORPUS / "ifc/web-ifc/AC20-FZK-Haus.ifc"


def seconds(*arguments: str | Path) -> float:
    started = time.perf_counter()
    stepflow(*arguments)
    return time.perf_counter() - started


def name_of(path: Path) -> str:
    return path.relative_to(CORPUS).as_posix()


def comes_out_equal(repository: Path, path: Path) -> bool:
    out = repository.with_name(f"out{path.suffix}")
    stepflow("convert", path, out)
    copy = out.read_bytes()
    out.unlink()
    stepflow("repo", "export", repository, name_of(path), out)
    if out.read_bytes() != copy:
        print(f"{name_of(path)} differs")
        return False
    return True


def views_are_whole(repository: Path) -> bool:
    """Each view can be read, and each instance is in that of its entity."""
    with closing(sqlite3.connect(repository)) as database:
        views = database.execute("SELECT name FROM sqlite_schema WHERE type = 'view' AND name NOT GLOB '_*'")
        names = [name for (name,) in views]
        own = "SELECT count(*) FROM \"{0}\" WHERE _entity = upper('{0}')"
        found: int = sum(database.execute(own.format(name)).fetchone()[0] for name in names)
        simple: int = database.execute("SELECT count(*) FROM _current WHERE _entity NOT GLOB '*+*'").fetchone()[0]
    print(f"{len(names)} views hold {found} of {simple} simple instances")
    return found == simple > 0


def merges_into_itself(repository: Path) -> bool:
    for _ in range(2):
        stepflow("repo", "import", repository, HOUSE, "--merge", "--schema", CORPUS / "schemas/IFC4_ADD2_TC1.exp")
    return len(json.loads(stepflow("repo", "history", repository, HOUSE.stem, "--json"))) == 1


def measure(repository: Path, path: Path) -> None:
    first, again = (seconds("repo", "import", repository, path) for _ in range(2))
    out = seconds("repo", "export", repository, path.stem, repository.with_name("out.stp"))
    sizes = " to ".join(f"{it.stat().st_size / 1e6:.0f} MB" for it in [path, repository])
    print(f"{path.name}, {sizes}: in {first:.1f} s, again {again:.1f} s, out {out:.1f} s")


def main() -> None:
    paths = sorted(path for folder in ["ifc", "step"] for path in (CORPUS / folder).rglob("*.*"))
    with tempfile.TemporaryDirectory() as scratch:
        repository = Path(scratch) / "all.db"
        for path in paths:
            stepflow("repo", "import", repository, path, "--name", name_of(path))
        equal = sum(comes_out_equal(repository, path) for path in paths)
        print(f"repository: {equal} of {len(paths)} models come out equal")
        results = [equal == len(paths) > 0, views_are_whole(repository), merges_into_itself(Path(scratch) / "one.db")]
        measure(Path(scratch) / "large.db", max(paths, key=lambda path: path.stat().st_size))
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
