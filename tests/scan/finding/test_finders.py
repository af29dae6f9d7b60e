"""Finders that plain runs of 1:1:3:1:1 do not show, and modules that no smooth warp meets."""

import cv2
import numpy as np
import pytest

from hiq_torch import decode, encode
from tests.scan.geometry.drawings import (
    beside_a_larger,
    clogged,
    dotted,
    lettered,
    streaked,
    viewed,
)
from tests.scan.photos import corners_of, payloads

PAYLOAD = np.random.default_rng(0).bytes(60)
every_layer_count = pytest.mark.parametrize("layers", [1, 2, 3, 4])


def assert_read_in_place(symbol, image, **view):
    seen, homography = viewed(image, **view)
    (code,) = decode(seen).codes
    truth = cv2.perspectiveTransform(corners_of(symbol, 12)[None], homography)[0]
    assert code.payload == PAYLOAD
    assert np.array(code.corners) == pytest.approx(truth, abs=6 * view["scale"])


@every_layer_count
@pytest.mark.parametrize("turn", [0, 90])
def test_white_streaks_through_the_finders(layers, turn):
    symbol = encode(PAYLOAD, layers=layers, ec="Q")
    assert_read_in_place(symbol, streaked(symbol), scale=0.7, turn=turn)


@every_layer_count
@pytest.mark.parametrize("sparse", [False, True])
def test_finders_drawn_as_dots(layers, sparse):
    symbol = encode(PAYLOAD, layers=layers, ec="Q")
    assert_read_in_place(symbol, dotted(symbol, sparse), scale=0.7, turn=25 * layers)


@pytest.mark.parametrize("layers", [1, 3])
@pytest.mark.parametrize("draw", [streaked, lambda symbol: dotted(symbol, sparse=True)])
def test_broken_finders_beside_a_larger_code(layers, draw):
    small = viewed(draw(encode(b"small", layers=layers, ec="Q")), scale=0.7, turn=10)[0]
    image = beside_a_larger(small, encode(PAYLOAD, version=4))
    assert sorted(payloads(decode(image))) == sorted([PAYLOAD, b"small"])


@pytest.mark.parametrize("height_px", [24, 30, 40])
def test_letters_are_not_taken_for_finders(height_px):
    assert decode(lettered(height_px)).failure.reason == "no code found"


@every_layer_count
def test_small_finders_that_ink_has_nearly_closed(layers):
    assert payloads(decode(clogged(encode(PAYLOAD, layers=layers, ec="Q")))) == [PAYLOAD]


@every_layer_count
@pytest.mark.parametrize("depth", [-0.4, 0.4])
def test_a_steep_view_from_a_corner(layers, depth):
    symbol = encode(PAYLOAD, layers=layers)
    assert_read_in_place(symbol, symbol.to_array(12), scale=1, squeeze=0.4, depth=depth)


@every_layer_count
@pytest.mark.parametrize("module_px", [1.1, 1.3, 1.55, 1.8, 2.2])
def test_scaling_by_repeated_pixels(layers, module_px):
    image = np.rot90(encode(PAYLOAD, layers=layers).to_array(1), layers)
    lines = (np.arange(int(len(image) * module_px)) / module_px).astype(int)
    assert payloads(decode(image[np.ix_(lines, lines)])) == [PAYLOAD]
