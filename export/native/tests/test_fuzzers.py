"""Short seeded runs of each fuzzer. HIQ_FUZZ_SECONDS makes them long ones."""

import os
import subprocess

import numpy as np
import pytest

from benchmarks.native.programs import BUILD
from export.native.tests.test_qr import streams
from hiq_torch import encode


def frame_seeds():
    """Small symbols, after the description that fuzz/frame.cpp takes."""
    for options in ({"layers": 1}, {"layers": 3}, {"plain": True}, {"dense": True}):
        for module_px in (1, 2):
            image = encode(b"seed", **options).to_array(module_px, 2)
            side = len(image)
            yield bytes([3, side, side, 0, 0, 0, 0]) + image.tobytes()
            yield bytes([0, side, side, 0, 0, 0, 0]) + image[..., 1].tobytes()


def noise(size):
    return (
        np.random.default_rng(seed).integers(4, size=size, dtype=np.uint8).tobytes()
        for seed in range(20)
    )


# The seeds, and how many runs take a few seconds.
FUZZERS = {
    "frame": (frame_seeds, 100),
    "segments": (lambda: (bytes([version, 0]) + data for data, version in streams()), 50_000),
    "message": (lambda: noise(40), 50_000),
    "parts": (lambda: noise(60), 30_000),
}


@pytest.mark.parametrize("name", FUZZERS)
def test_fuzzer_finds_nothing(name, tmp_path):
    seeds, runs = FUZZERS[name]
    for number, seed in enumerate(seeds()):
        (tmp_path / str(number)).write_bytes(seed)
    seconds = os.environ.get("HIQ_FUZZ_SECONDS")
    limits = [f"-max_total_time={seconds}"] if seconds else [f"-runs={runs}", "-seed=1"]
    command = [BUILD / f"hiq-fuzz-{name}", *limits, "-timeout=60", tmp_path]
    done = subprocess.run(command, cwd=BUILD, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stderr[-5000:]
    print(name, done.stderr.splitlines()[-1])
