"""Converts every corpus model to GLB, and gives each to the Khronos validator.

Needs Node and the npm package `gltf-validator`, on `NODE_PATH` if it is not installed here.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

VALIDATE = """
const { validateBytes } = require("gltf-validator");
const { readFileSync } = require("fs");
(async () => {
  for (const path of process.argv.slice(1)) {
    const { issues } = await validateBytes(new Uint8Array(readFileSync(path)));
    console.log(JSON.stringify(issues.messages.filter((issue) => issue.severity === 0)));
  }
})();
"""
# Every third model is written again with all that is optional.
EXTRAS = ["--with", "gltf.normals=true", "--with", "gltf.properties=true"]


def main() -> None:
    corpus = Path(os.environ["CORPUS"]) / "ifc"
    models = sorted(corpus.rglob("*.ifc"))
    if not models:
        sys.exit(f"no models under {corpus}")
    refused = 0
    with tempfile.TemporaryDirectory() as folder:
        written: list[tuple[Path, Path]] = []
        for number, model in enumerate(models):
            for options in [[], EXTRAS] if number % 3 == 0 else [[]]:
                glb = Path(folder) / f"{len(written)}.glb"
                command = [os.environ["STEPFLOW"], "convert", str(model), str(glb), *options]
                run = subprocess.run(command, capture_output=True, text=True, check=False)
                if run.returncode:
                    refused += 1
                    print(f"{model.relative_to(corpus)}: exit {run.returncode}\n{run.stderr}")
                else:
                    written.append((model, glb))
        command = ["node", "-e", VALIDATE, *(str(glb) for _, glb in written)]
        reports = subprocess.check_output(command, text=True).splitlines()

    valid = 0
    for (model, _), report in zip(written, reports, strict=True):
        errors = json.loads(report)
        valid += not errors
        for error in errors[:3]:
            print(f"{model.relative_to(corpus)}: {error.get('pointer')}: {error['message']}")
    print(f"glTF: {valid} of {len(written)} files from {len(models)} models have no errors, {refused} refused")
    sys.exit(refused > 0 or valid != len(written))


if __name__ == "__main__":
    main()
