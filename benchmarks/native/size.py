"""The core's stripped size, and its memory beside onnxruntime's and the frame's own. Linux only.

Usage: python -m benchmarks.native.size SET_FOLDER...
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.native.programs import BUILD, as_y4m, run
from benchmarks.reads import manifest
from hiq_torch.scan.loading import load_images


def stripped_kb(library: Path) -> float:
    """As a shared library with every function of hiq.h."""
    link = ["c++", "-shared", "-s", "-Wl,--gc-sections", "-o", library]
    archive = ["-Wl,--whole-archive", BUILD / "libhiq.a", "-Wl,--no-whole-archive"]
    subprocess.run([*link, *archive], check=True)
    return library.stat().st_size / 1e3


def peak_mb(frames: list[np.ndarray], file: Path) -> float:
    file.write_bytes(as_y4m(frames))
    return run("hiq-heap", file)[0] / 1e6


def main() -> None:
    subprocess.run(
        ["cmake", "--build", BUILD, "--target", "hiq-heap"], check=True, stdout=sys.stderr
    )
    with TemporaryDirectory() as scratch:
        file = Path(scratch, "file")
        print(f"stripped core: {stripped_kb(file):.0f} kB")
        for folder in map(Path, sys.argv[1:]):
            frames = [next(load_images(folder / row["files"][0])) for row in manifest(folder)]
            peaks = [peak_mb([frame], file) for frame in frames]
            worst = [frames[np.argmax(peaks)]]
            scans = ", ".join(
                f"{peak_mb(worst * count, file):.1f} over {count}" for count in (15, 45)
            )
            print(f"{folder.name}: at most {max(peaks):.1f} MB for one frame, {scans}")


if __name__ == "__main__":
    main()
