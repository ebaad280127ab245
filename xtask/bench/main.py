"""Runs stepflow and its peers on the same files, and prints the tables of docs/performance.md."""

import argparse
import os
import subprocess
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from measure import Cost, Process, in_turn
from rows import Command, Row, rows

OURS, NATIVE, TENFOLD = "stepflow", "native", "tenfold"


@dataclass(frozen=True)
class Bench:
    program: Path
    folder: Path
    rounds: int

    def input(self, row: Row, copies: int) -> Path:
        if copies == 1:
            return row.file
        target = self.folder / f"{copies}x-{row.file.name}"
        if not target.exists():
            # In a process of its own: a child starts with the peak memory of its parent.
            script = Path(__file__).with_name("enlarge.py")
            subprocess.run([sys.executable, script, row.file, str(copies), target], check=True)
        return target

    def measure(self, row: Row, with_peers: bool) -> dict[str, Cost]:
        def process(command: Command, status: int, copies: int = row.copies) -> Process:
            return Process([self.input(row, copies) if it == "FILE" else it for it in command], status)

        ours: Command = [self.program, *row.arguments]
        processes = {
            OURS: process(ours, row.status),
            NATIVE: process([*ours, "--allow-native", "--plugin", self.folder / "native"], row.status),
        }
        if row.copies == 1:
            processes[TENFOLD] = process(ours, row.status, copies=10)
        if with_peers:
            processes |= {name: process(command, 0) for name, command in row.peers.items()}
        print(f"measuring {row.name}", file=sys.stderr)
        return in_turn(processes, self.rounds)


def print_table(heads: list[object], lines: Iterable[list[object]]) -> None:
    rule: list[object] = ["---"] * len(heads)
    for cells in [heads, rule, *lines]:
        print("|", " | ".join(map(str, cells)), "|")
    print()


def beside_peers(row: str, costs: dict[str, Cost]) -> Iterable[list[object]]:
    ours, peers = costs[OURS], [name for name in costs if name not in (OURS, NATIVE, TENFOLD)]
    for place, name in enumerate(sorted(peers, key=lambda name: costs[name].seconds)):
        start = ["", ""] if place else [f"`{row}`", str(ours)]
        yield [*start, name, costs[name], f"{costs[name].seconds / ours.seconds:.1f}×"]


def beside_itself(row: str, costs: dict[str, Cost]) -> list[object]:
    ours, native, tenfold = costs[OURS], costs[NATIVE], costs.get(TENFOLD)
    growth = tenfold and f"{tenfold.seconds / ours.seconds:.1f}×, {tenfold.mebibytes / ours.mebibytes:.1f}×"
    return [f"`{row}`", ours, native, f"{ours.seconds / native.seconds:.2f}×", growth or ""]


def main() -> None:
    parser = argparse.ArgumentParser("cargo xtask bench", description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help="a part of the name of a row; all, if none is given")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument("--corpus", type=Path, default=Path(os.environ.get("SHARED", "../shared")) / "corpus")
    parser.add_argument("--program", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--folder", type=Path, required=True, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if not given.corpus.is_dir():
        parser.error(f"the corpus is missing: there is no {given.corpus}")
    known = rows(given.corpus, given.folder)
    chosen = [row for row in known if any(part in row.name for part in given.rows or [""])]
    if not chosen:
        parser.error(f"the rows are {', '.join(row.name for row in known)}")

    os.environ["NODE_PATH"] = str(given.folder / "node_modules")
    os.environ["STEPFLOW_HOME"] = str(given.folder / "home")
    os.environ["STEPFLOW_CACHE"] = str(given.folder / "cache")
    bench = Bench(given.program, given.folder, given.rounds)
    results = [(row.name, bench.measure(row, not given.no_peers)) for row in chosen]
    print_table(
        ["Work", "stepflow", "Peer", "Its cost", "Its time over ours"],
        (line for result in results for line in beside_peers(*result)),
    )
    print_table(
        ["Work", "Wasm", "Native", "Wasm's time over native", "Tenfold input: time, memory"],
        (beside_itself(*result) for result in results),
    )


if __name__ == "__main__":
    main()
