import itertools
import struct

import numpy as np
import pytest
from PIL import ImageCms

from hiq_torch.calibration import calibrate
from hiq_torch.calibration.chart_fit import read_measurements
from hiq_torch.errors import HiqError
from hiq_torch.sim import Printer, spectra

INKS = Printer.load("inkjet").reflectance.primaries()
D50 = np.array([0.9642, 1, 0.8249])
SEPARATION = (0.2, 0.4, 0.6, 0.0)


def xyz(reflectance):
    weights = spectra.color_matching() * spectra.lamp("D50")
    return D50 * (reflectance @ weights.T) / weights.sum(1)


def lab(reflectance, white=D50):
    x, y, z = np.cbrt(xyz(reflectance) / white).T
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def lut16(inputs, corners):
    """ICC.1's lut16Type, with straight curves and two points on each axis."""
    outputs = corners.shape[1]
    table = np.concatenate([[0, 65535] * inputs, corners.ravel(), [0, 65535] * outputs])
    matrix = (65536 * np.eye(3)).astype(">i4").tobytes()
    head = struct.pack(">4s4xBBBx36sHH", b"mft2", inputs, outputs, 2, matrix, 2, 2)
    return head + table.round().astype(">u2").tobytes()


def profile(space=b"CMYK", separates=True):
    """A version 2 output profile of INKS, whose tables are relative to the paper."""
    solids = INKS[7::-1]
    if space == b"CMYK":
        solids = INKS[
            [8 if black else index for index, black in itertools.product(range(8), (0, 1))]
        ]
    channels, paper = len(space.strip()), xyz(INKS[0])
    forward = lut16(channels, (lab(solids, paper) + np.array([0, 128, 128])) * (652.8, 256, 256))
    tags = {b"wtpt": b"XYZ \0\0\0\0" + (65536 * paper).astype(">i4").tobytes()}
    tags |= {b"A2B0": forward, b"A2B1": forward}
    if separates:
        backward = lut16(3, 65535 * np.tile(SEPARATION[:channels], (8, 1)))
        tags |= {b"B2A0": backward, b"B2A1": backward}
    table, body, start = b"", b"", 132 + 12 * len(tags)
    for name, content in tags.items():
        table += struct.pack(">4sII", name, start + len(body), len(content))
        body += content
    head = struct.pack(
        ">I4xI4s4s4s12x4s", start + len(body), 0x02200000, b"prtr", space, b"Lab ", b"acsp"
    )
    head = head.ljust(68, b"\0") + (65536 * D50).astype(">i4").tobytes()
    return head.ljust(128, b"\0") + struct.pack(">I", len(tags)) + table + body


def saved(folder, content, name="press.icc"):
    (folder / name).write_bytes(content)
    return folder / name


@pytest.mark.parametrize("space", [b"CMYK", b"RGB "])
def test_a_profile_gives_the_inks_and_paper_that_it_was_made_from(space, tmp_path):
    printer = calibrate(saved(tmp_path, profile(space), "without a suffix")).printer
    fitted = lab(printer.reflectance.primaries())
    if space == b"RGB ":  # it has one black, which is printed as K
        fitted = np.delete(fitted, 7, axis=0)
    assert np.linalg.norm(fitted - lab(INKS)[: len(fitted)], axis=1).max() < 2
    assert printer.driver.white == (0, 0, 0, 0)
    if space == b"CMYK":
        assert printer.driver.cyan == pytest.approx(SEPARATION, abs=0.005)
    else:  # least red light, and so most cyan ink
        assert printer.driver.cyan[0] > printer.driver.cyan[1] > printer.driver.cyan[2] > 0


def test_a_profile_for_proofing_alone_has_no_separation(tmp_path):
    assert read_measurements(saved(tmp_path, profile(separates=False))).separation is None


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes(), "of a display"),
        (profile().replace(b"CMYK", b"GRAY"), "'GRAY'.*only CMYK and RGB"),
        (profile()[:-50], "cut short"),
        (profile().replace(b"mft2", b"none"), "tables cannot be read"),
        (b"<html>Not found</html>", "not an ICC profile"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_profile_is_refused_with_its_cause(content, message, tmp_path):
    with pytest.raises(HiqError, match=message):
        read_measurements(saved(tmp_path, content))


def test_a_damaged_profile_gives_colors_or_one_line(tmp_path):
    rng, whole, refused = np.random.default_rng(0), profile(), 0
    for _ in range(150):
        damaged = np.frombuffer(whole, np.uint8).copy()
        damaged[rng.integers(280, size=3)] = rng.integers(256, size=3)
        try:
            assert np.isfinite(read_measurements(saved(tmp_path, damaged.tobytes())).lab).all()
        except HiqError as error:
            assert "\n" not in str(error)
            refused += 1
    assert 0 < refused < 150


def test_a_real_profile_agrees_with_the_chart_that_it_was_made_from(outside_data):
    profiles, charts = (
        lab(calibrate(outside_data / "measurements" / name).printer.reflectance.primaries())
        for name in ("proof-cmyk.icm", "proof-cmyk.ti3")
    )
    assert np.linalg.norm(profiles - charts, axis=1).max() < 2


@pytest.mark.parametrize(
    ("name", "file"), [("coated", "FOGRA39L"), ("uncoated", "FOGRA29L"), ("newsprint", "TR002")]
)
def test_a_shipped_press_has_the_measured_inks(name, file, outside_data):
    chart = read_measurements(outside_data / f"measurements/{file}.ti3")
    inks = [(*cmy, 0) for cmy in itertools.product((0, 1), repeat=3)] + [(0, 0, 0, 1)]
    measured = [chart.lab[(chart.device == ink).all(axis=1)].mean(axis=0) for ink in inks]
    fitted = lab(Printer.load(name).reflectance.primaries())
    assert np.linalg.norm(fitted - measured, axis=1).max() < 2
