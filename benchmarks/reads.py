"""Codes read in each image set, by the default decoder and by the paper's path.

Usage: python -m benchmarks.reads SET_FOLDER...
"""

import json
import sys
from collections.abc import Iterable, Iterator
from hashlib import sha256
from pathlib import Path
from typing import Any

from hiq_torch import Code, Scanner, decode
from hiq_torch.scan.options import PAPER, PAPER_MODEL


def manifest(folder: Path) -> Iterator[dict]:
    return map(json.loads, (folder / "manifest.jsonl").read_text(encoding="utf-8").splitlines())


def scan(paths: list[Path], **settings: Any) -> tuple[Code, ...]:
    if len(paths) == 1:
        return decode(paths[0], **settings).codes
    frames = map(Scanner(**settings).add, paths)
    return next((progress.codes for progress in frames if progress.codes), ())


def score(folder: Path, **settings: Any) -> tuple[int, list[str]]:
    scans = (scan([folder / file for file in row["files"]], **settings) for row in manifest(folder))
    return tally(folder, ([(code.payload, code.text) for code in codes] for codes in scans))


def tally(folder: Path, found: Iterable[list[tuple[bytes, str | None]]]) -> tuple[int, list[str]]:
    """How many listed codes are read, and the files that give a code that they should not.

    `found` has the payloads and texts that were read for each row of the manifest.
    """
    read, wrong = 0, []
    for row, codes in zip(manifest(folder), found, strict=True):
        expected = list(row["payloads"])
        for payload, text in codes:
            forms = payload, (text or "").encode()
            if match := {sha256(form).hexdigest() for form in forms}.intersection(expected):
                expected.remove(match.pop())
                read += text == row.get("text", text)
            elif not row.get("partial"):
                wrong.append(row["files"][0])
    return read, wrong


def main() -> None:
    print("| Set | Codes | Default | `--paper` | Not as listed |\n|---|--:|--:|--:|---|")
    for folder in map(Path, sys.argv[1:]):
        total = sum(len(row["payloads"]) for row in manifest(folder))
        ours, wrong = score(folder)
        paper, also_wrong = score(folder, model=PAPER_MODEL, options=PAPER)
        print(f"| `{folder.name}` | {total} | {ours} | {paper} |", *{*wrong, *also_wrong}, "|")


if __name__ == "__main__":
    main()
