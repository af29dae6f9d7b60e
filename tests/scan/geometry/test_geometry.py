import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import map_coordinates

from hiq_torch import encode
from hiq_torch.data.collection.photo_grids import capture_at
from hiq_torch.qr.layout import alignment_centers
from hiq_torch.scan.finding.binarize import binarize
from hiq_torch.scan.finding.neighbors import nearest
from hiq_torch.scan.finding.pyramid import Pyramid
from hiq_torch.scan.geometry.homography import fit_homography, project
from hiq_torch.scan.geometry.locate import Locator
from tests.scan.photos import photograph

SQUARE = np.array([(0, 0), (177, 0), (177, 177), (0, 177)], np.float32)


@given(st.integers(0, 2**32))
def test_rgt_agrees_with_opencv_far_from_the_origin(seed):
    rng = np.random.default_rng(seed)
    corners = (6000 + 9 * SQUARE + rng.uniform(-300, 300, (4, 2))).astype(np.float32)
    truth = cv2.getPerspectiveTransform(SQUARE, corners)
    places = rng.uniform(0, 177, (30, 2))
    pixels = cv2.perspectiveTransform(places[None], truth)[0]
    fitted = fit_homography(places, pixels, rng.uniform(0.4, 0.6, 30))
    assert project(fitted, SQUARE) == pytest.approx(corners, abs=0.01)


def test_rgt_trusts_points_by_their_weight():
    places = np.concatenate([SQUARE, SQUARE / 2 + 40])
    pixels = places + np.repeat([0, 3], 4)[:, None]
    fitted = fit_homography(places, pixels, np.repeat([1, 0.01], 4))
    assert project(fitted, SQUARE) == pytest.approx(SQUARE, abs=0.01)


@pytest.mark.parametrize(("low", "high"), [(0, 18.9), (-0.9, 10), (5, 19.9), (-30, 50)])
def test_samples_agree_with_scipy_up_to_the_edges_and_beyond(low, high):
    rng = np.random.default_rng(0)
    image, points = rng.integers(256, size=(20, 20, 3)), rng.uniform(low, high, (1501, 2))
    planes = image.transpose(2, 1, 0).astype(float)
    expected = [map_coordinates(plane, points.T, order=1, mode="nearest") for plane in planes]
    # Some builds of OpenCV round each place to 1/32 pixel.
    assert Pyramid(np.uint8(image)).sample(points, 0) == pytest.approx(np.array(expected), abs=8)


@given(st.integers(0, 2**32), st.integers(1, 200))
def test_nearest_neighbors_agree_with_all_distances(seed, count):
    points = np.random.default_rng(seed).integers(0, 999, (count, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    found = np.take_along_axis(distances, nearest(points, 24), axis=1)
    assert np.sort(found) == pytest.approx(np.sort(distances)[:, :24])


@pytest.mark.parametrize("module_px", [2.5, 3.5])
def test_the_largest_symbol_is_located_in_its_smallest_modules(module_px):
    image, corners = photograph(encode("x", dense=True, version=63), module_px, turn=20, tilt=10)
    location = next(iter(Locator(image)))
    assert location.version == 63
    assert location.outline == pytest.approx(corners, abs=module_px / 3)


def test_noise_in_a_blank_image_stays_blank():
    noise = np.random.default_rng(0).normal(200, 2, (101, 203)).astype(np.uint8)
    assert binarize(noise, 14).mean() < 0.002


@pytest.mark.parametrize("fault", ["none", "misplaced", "wrong color"])
def test_false_alignment_patterns_are_rejected(fault):
    symbol = encode("x", version=21, color_patterns=True)
    image, (row, col) = symbol.colors(), alignment_centers(21)[10]
    pattern = image[row - 2 : row + 3, col - 2 : col + 3].copy()
    if fault == "misplaced":
        image[row - 1 : row + 4, col - 1 : col + 4] = pattern
    if fault == "wrong color":
        dark = pattern.min(axis=2, keepdims=True) == 0
        image[row - 2 : row + 3, col - 2 : col + 3] = np.where(dark, 255 - pattern, pattern)
    location = next(iter(Locator(image.repeat(4, axis=0).repeat(4, axis=1))))
    assert ([col, row] in location.warp.landmarks.places.tolist()) == (fault == "none")


def test_roughly_given_corners_are_refined():
    symbol = encode(np.random.default_rng(0).bytes(900), layers=1)
    image, corners = photograph(symbol, turn=20, tilt=20)
    grid = capture_at(image, corners + np.array([(2, 1), (-2, 2), (1, -2), (2, 2)]), symbol.version)
    assert ((grid.samples[..., 1] < grid.white[1] / 2) == symbol.bits[0]).all()
