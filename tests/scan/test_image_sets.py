"""The least number of codes read in each set of outside images, and never a wrong one."""

import numpy as np
import pytest

from benchmarks.reads import manifest, score
from hiq_torch import decode

LEAST_READS = {
    "other-encoders": 10,
    "cuhk-test": 31,
    "rendered-office": 12,
    "rendered-dense": 20,
    "rendered-rough": 16,
    "rendered-burst": 4,
    "rendered-tiny": 7,
    "rendered-far": 27,
    "mono-dense": 18,
    "mono-rough": 39,
    "mono-zxing": 179,
    "mono-sheets": 120,
    "hard-cases": 535,
    "real-color": 4,
    "saved-as": 35,
}


@pytest.mark.parametrize(("name", "least"), LEAST_READS.items())
def test_reads(outside_data, name, least):
    read, wrong = score(outside_data / name)
    assert wrong == []
    assert read >= least


def test_corners_lie_within_half_a_module(outside_data):
    folder = outside_data / "rendered-office"
    for row in manifest(folder):
        (code,) = decode(folder / row["files"][0]).codes
        errors = np.linalg.norm(np.subtract(code.corners, row["corners"][0]), axis=1)
        assert errors.max() < row["px_per_module"] / 2
