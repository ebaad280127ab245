"""`enlarge.py SOURCE COPIES TARGET` writes an IFC or DXF file with its content several times over."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

TEXT_OR_NUMBER = re.compile(rb"'[^']*'|#(\d+)")
GLOBAL_ID = re.compile(rb"(\(\s*'[0-3][\w$]{19})[\w$]{2}(?=')")
PROJECT = re.compile(rb"#(\d+)\s*=\s*IFCPROJECT\(.*?\);", re.DOTALL)
HANDLE_CODES = (b"5", b"330")


def ifc(text: bytes, copies: int) -> Iterator[bytes]:
    """The copies have instance numbers and GlobalIds of their own, and share the project."""
    start, end = text.index(b"DATA;") + len(b"DATA;"), text.rindex(b"ENDSEC;")
    project = PROJECT.search(text)
    assert project, "the file has no project"
    data = (text[start : project.start()] + text[project.end() : end]).replace(b"%", b"%%")
    numbers: list[int] = []

    def blank(match: re.Match[bytes]) -> bytes:
        if match[1] in (None, project[1]):
            return match[0]
        numbers.append(int(match[1]))
        return b"#%d"

    pattern, step = TEXT_OR_NUMBER.sub(blank, data), max(numbers) + int(project[1])
    yield text[:end]
    for copy in range(1, copies):
        renumbered = pattern % tuple(number + copy * step for number in numbers)
        yield GLOBAL_ID.sub(rb"\g<1>%02x" % copy, renumbered)
    yield text[end:]


def dxf(text: bytes, copies: int) -> Iterator[bytes]:
    """The entities are repeated, with handles of their own, until the file is so many times as large."""
    lines = text.splitlines()
    groups = [(code.strip(), value) for code, value in zip(lines[::2], lines[1::2])]
    start = groups.index((b"2", b"ENTITIES")) + 1
    end = groups.index((b"0", b"ENDSEC"), start)
    own = {value for code, value in groups[start:end] if code == b"5"}
    first_free = int(groups[groups.index((b"9", b"$HANDSEED")) + 1][1], 16)
    step = first_free - min(int(value, 16) for value in own)

    def written(part: list[tuple[bytes, bytes]], copy: int = 0) -> bytes:
        def moved(code: bytes, value: bytes) -> bytes:
            return b"%X" % (int(value, 16) + copy * step) if code in HANDLE_CODES and value in own else value

        return b"".join(b"%3s\r\n%s\r\n" % (code, moved(code, value)) for code, value in part)

    yield written(groups[:end])
    more = round((copies - 1) * len(text) / len(written(groups[start:end], 1)))
    yield from (written(groups[start:end], copy) for copy in range(1, 1 + more))
    yield written(groups[end:])


def main(source: Path, copies: int, target: Path) -> None:
    partial = target.with_suffix(".partial")
    with partial.open("wb") as file:
        file.writelines({".ifc": ifc, ".dxf": dxf}[source.suffix](source.read_bytes(), copies))
    partial.rename(target)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3]))
