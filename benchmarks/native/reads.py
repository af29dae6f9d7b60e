"""Codes read in each image set by hiq-read, beside Python. The rendered sets go in as 4:2:0.

Usage: python -m benchmarks.native.reads SET_FOLDER...
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import reads
from benchmarks.native.programs import as_ppm, as_y4m, payloads, run
from hiq_torch.scan.loading import load_images

_FILES_AT_ONCE = 20  # hiq-read loads its graphs once for them all


def read_set(folder: Path) -> Iterator[dict]:
    """hiq-read's line for each row of the manifest."""
    encoded = as_y4m if folder.name.startswith("rendered") else as_ppm
    rows = list(reads.manifest(folder))
    is_video = any(len(row["files"]) > 1 for row in rows)
    step = 1 if is_video else _FILES_AT_ONCE
    for start in range(0, len(rows), step):
        with TemporaryDirectory() as scratch:
            files = []
            for number, row in enumerate(rows[start : start + step]):
                files.append(Path(scratch, str(number)))
                frames = [each for name in row["files"] for each in load_images(folder / name)]
                files[-1].write_bytes(encoded(frames))
            if is_video:
                yield from run("hiq-read", *["--frames"] * (len(row["files"]) > 1), *files)
                continue
            for file, line in zip(files, run("hiq-read", *files), strict=True):
                # Parts of one file must not be joined with those of the next.
                yield from run("hiq-read", file) if line["parts"] else [line]


def score(folder: Path) -> tuple[int, list[str]]:
    found = (
        list(zip(payloads(line), (code["text"] for code in line["codes"]), strict=True))
        for line in read_set(folder)
    )
    return reads.tally(folder, found)


def main() -> None:
    print("| Set | Codes | Python | Core | Not as listed |\n|---|--:|--:|--:|---|")
    for folder in map(Path, sys.argv[1:]):
        total = sum(len(row["payloads"]) for row in reads.manifest(folder))
        ours, wrong = score(folder)
        print(f"| `{folder.name}` | {total} | {reads.score(folder)[0]} | {ours} |", *wrong, "|")


if __name__ == "__main__":
    main()
