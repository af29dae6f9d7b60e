"""The core's stripped size, and the memory that reading a frame adds to an idle hiq-read.

Usage: python -m benchmarks.native.size SET_FOLDER...
The memory includes the frame itself, and what onnxruntime takes to run the graphs. Linux only.
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.native.programs import BUILD, as_y4m
from benchmarks.reads import manifest
from hiq_torch.scan.loading import load_images


def stripped_kb(library: Path) -> float:
    """As a shared library with every function of hiq.h."""
    archive = ["-Wl,--whole-archive", BUILD / "libhiq.a", "-Wl,--no-whole-archive"]
    subprocess.run(
        ["c++", "-shared", "-s", "-Wl,--gc-sections", "-o", library, *archive], check=True
    )
    return library.stat().st_size / 1e3


def peak_mb(frame: np.ndarray, file: Path) -> float:
    file.write_bytes(as_y4m([frame]))
    command = [BUILD / "hiq-read", file, "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()  # it now waits for its standard input
        status = Path(f"/proc/{process.pid}/status").read_text()
        process.communicate()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def main() -> None:
    with TemporaryDirectory() as scratch:
        file = Path(scratch, "file")
        print(f"stripped core: {stripped_kb(file):.0f} kB")
        idle = peak_mb(np.zeros((2, 2, 3), np.uint8), file)
        print(f"hiq-read with its graphs loaded: {idle:.0f} MB")
        for folder in map(Path, sys.argv[1:]):
            frames = (next(load_images(folder / row["files"][0])) for row in manifest(folder))
            added = [peak_mb(frame, file) - idle for frame in frames]
            print(f"{folder.name}: median {np.median(added):.0f} MB more, at most {max(added):.0f}")


if __name__ == "__main__":
    main()
