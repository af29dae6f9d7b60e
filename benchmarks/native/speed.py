"""hiq-read's time on 4:2:0 frames, beside zxing-cpp's on the same frames' three RGB channels.

Usage: python -m benchmarks.native.speed SET_FOLDER...
Both run on one thread, and are warm. Each frame counts with the least of its runs.
"""

import sys
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

import cv2
import numpy as np

from benchmarks.native.programs import as_y4m, run
from benchmarks.reads import manifest
from benchmarks.speed import blank_paper, once_ms, without, zxing
from hiq_torch.scan.loading import load_images

RUNS = 5


def measure(frame: np.ndarray, file: Path) -> tuple[dict, tuple[float, float]]:
    """What hiq-read says of the frame, and its time and zxing-cpp's."""
    file.write_bytes(as_y4m([frame]))
    lines = run("hiq-read", *[file] * RUNS)
    theirs = min(once_ms(zxing, frame) for _ in range(RUNS))
    return lines[0], (min(line["ms"] for line in lines), theirs)


def main() -> None:
    cv2.setNumThreads(1)
    groups = defaultdict(list)
    with TemporaryDirectory() as scratch:
        file = Path(scratch, "frame.y4m")
        for folder in map(Path, sys.argv[1:]):
            for row in manifest(folder):
                frame = next(load_images(folder / row["files"][0]))
                line, times = measure(frame, file)
                groups[f"`{folder.name}`, {'read' if line['codes'] else 'failing'}"].append(times)
                if line["codes"]:
                    empty = without((code["corners"] for code in line["codes"]), frame)
                    groups[f"`{folder.name}`, painted over"].append(measure(empty, file)[1])
        groups["blank paper"].append(measure(blank_paper((1080, 1920, 3)), file)[1])
    print("| Frames | Count | Core, median ms | zxing-cpp, median ms | Ratio: median (range) |")
    print("|---|--:|--:|--:|--:|")
    for name, times in sorted(groups.items()):
        ours, theirs = np.transpose(times)
        least, middle, most = np.quantile(ours / theirs, [0, 0.5, 1])
        medians = f"{np.median(ours):.1f} | {np.median(theirs):.1f}"
        print(f"| {name} | {len(times)} | {medians} | {middle:.2f} ({least:.2f} to {most:.2f}) |")


if __name__ == "__main__":
    main()
