"""The least number of codes read in each set of outside images, and never a wrong one."""

import cv2
import numpy as np
import pytest
import zxingcpp

from benchmarks.reads import manifest, score
from hiq_torch import decode

LEAST_READS = {
    "other-encoders": 10,
    "cuhk-test": 30,
    "rendered-office": 12,
    "rendered-dense": 17,
    "rendered-rough": 13,
    "rendered-burst": 4,
    "mono-dense": 17,
    "mono-rough": 37,
    "mono-zxing": 160,
    "saved-as": 35,
}
# ZXing's expected text for this image has "photograph" where the symbol has "photography".
MISLABELLED = "qrcode-2-13.png"


@pytest.mark.parametrize(("name", "least"), LEAST_READS.items())
def test_reads(outside_data, name, least):
    read, wrong = score(outside_data / name)
    assert set(wrong) <= {MISLABELLED}
    assert read >= least


def test_zxing_agrees_on_the_mislabelled_image_once_it_is_cleaned(outside_data):
    path = outside_data / "mono-zxing" / MISLABELLED
    # Its dark modules are filled with a photograph, which a fixed threshold blacks out.
    cleaned = cv2.threshold(cv2.imread(str(path), cv2.IMREAD_GRAYSCALE), 235, 255, 0)[1]
    assert [code.text for code in decode(path).codes] == [zxingcpp.read_barcode(cleaned).text]


def test_corners_lie_within_half_a_module(outside_data):
    folder = outside_data / "rendered-office"
    for row in manifest(folder):
        (code,) = decode(folder / row["files"][0]).codes
        errors = np.linalg.norm(np.subtract(code.corners, row["corners"][0]), axis=1)
        assert errors.max() < row["px_per_module"] / 2
