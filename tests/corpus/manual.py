"""Runs the commands that the manual shows: the `sh` blocks of each page in turn, in a copy of the repository."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
PROGRAM = Path(os.environ["STEPFLOW"]).resolve()
SCHEMAS = Path(os.environ["CORPUS"]) / "schemas"

PAGES = ["README*.md", "docs/*.md", "examples/*/README.md"]
# It builds plugins, and has a step of its own in CI.
ELSEWHERE = ["writing-plugins.md"]


def commands(page: Path) -> list[str]:
    blocks = re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
    lines = [line.replace("cargo run --release --", "stepflow") for line in "".join(blocks).splitlines()]
    return [line for line in lines if not line.startswith(("cargo ", ".ci/"))]


def works(page: Path) -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "stepflow"
        for part in ["examples", "schemas"]:
            shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("out", "target"))
        # The official schemas are what a reader has to bring.
        for place in [folder, *(it for it in folder.glob("examples/*") if it.is_dir())]:
            for name in ["AP202.exp", "IFC4X3_ADD2.exp"]:
                (place / name).symlink_to((SCHEMAS / name).resolve())
        path = f"{PROGRAM.parent}{os.pathsep}{os.environ['PATH']}"
        environment = os.environ | {"PATH": path, "BROWSER": "true", "STEPFLOW_HOME": f"{scratch}/home"}
        script = ["bash", "-euxc", "\n".join(commands(page))]
        run = subprocess.run(script, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    if run.returncode != 0:
        print(f"{page.relative_to(ROOT)}:\n{run.stderr[-1500:]}")
    return run.returncode == 0


def main() -> None:
    pages = [page for glob in PAGES for page in sorted(ROOT.glob(glob)) if page.name not in ELSEWHERE]
    results = [works(page) for page in pages if commands(page)]
    print(f"manual: the commands of {sum(results)} of {len(results)} pages work")
    sys.exit(0 if results and all(results) else 1)


if __name__ == "__main__":
    main()
