"""Time and memory of whole `hiq decode` processes: cold start, a large photo, and batches.

The peer is a script that opens the same files with Pillow and gives each channel to zxing-cpp.
The images are drawn here, with blur and noise, unless files are given.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

HIQ = [sys.executable, "-m", "hiq_torch", "decode", "--json"]
PEER_SCRIPT = """
import sys, zxingcpp, PIL.Image
for name in sys.argv[1:]:
    for channel in PIL.Image.open(name).convert("RGB").split():
        zxingcpp.read_barcodes(channel, formats=zxingcpp.BarcodeFormat.QRCode)
"""
PEER = [sys.executable, "-c", PEER_SCRIPT]


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float


def run_once(command: list[str]) -> Cost:
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{command[-1]} was not read: exit status {process.returncode}")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak_bytes / 1e6)


def median_cost(command: list[str], repeats: int) -> Cost:
    runs = [run_once(command) for _ in range(repeats)]
    return Cost(*map(statistics.median, zip(*runs, strict=True)))


def draw_photo(path: Path, width: int, height: int, module_px: int) -> Path:
    import cv2
    import numpy as np

    import hiq_torch

    rng = np.random.default_rng(0)
    code = hiq_torch.encode(rng.bytes(3000)).to_array(module_px)
    placement = cv2.getRotationMatrix2D((len(code) / 2,) * 2, 8, 1)
    placement[:, 2] += (width - len(code)) / 2, (height - len(code)) / 2
    page = cv2.warpAffine(code, placement, (width, height), borderValue=(255, 255, 255))
    page = cv2.GaussianBlur(cv2.convertScaleAbs(page, alpha=0.7, beta=30), (0, 0), module_px / 6)
    page += rng.integers(10, size=page.shape, dtype=np.uint8)
    cv2.imwrite(str(path), page[..., ::-1])
    return path


def drawn_elsewhere(path: Path, width: int, height: int, module_px: int) -> Path:
    """A child's peak memory starts at its parent's, so this process must stay small."""
    with ProcessPoolExecutor(1) as worker:
        return worker.submit(draw_photo, path, width, height, module_px).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frame", type=Path, help="a camera frame with a code")
    parser.add_argument("--photo", type=Path, help="a large photo with a code")
    parser.add_argument("--batch", type=int, default=30, help="images in the smaller batch")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        frame = args.frame or drawn_elsewhere(Path(folder, "frame.jpg"), 1920, 1080, module_px=7)
        photo = args.photo or drawn_elsewhere(Path(folder, "photo.jpg"), 8000, 6000, module_px=20)
        cases = {
            "One frame, cold start": [frame],
            "Large photo": [photo],
            f"{args.batch} frames": [frame] * args.batch,
            f"{10 * args.batch} frames": [frame] * (10 * args.batch),
        }
        print("| Input | Wall s | CPU s | Peak MB | CPU ÷ peer | Memory ÷ peer |")
        print("|---|--:|--:|--:|--:|--:|")
        for name, files in cases.items():
            ours = median_cost([*HIQ, *map(str, files)], args.repeats)
            peer = median_cost([*PEER, *map(str, files)], args.repeats)
            print(
                f"| {name} | {ours.wall_s:.2f} | {ours.cpu_s:.2f} | {ours.peak_mb:.0f} "
                f"| {ours.cpu_s / peer.cpu_s:.1f} | {ours.peak_mb / peer.peak_mb:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
