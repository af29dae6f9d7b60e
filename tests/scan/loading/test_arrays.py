import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra.numpy import arrays
from PIL import Image

from hiq_torch.errors import HiqError
from hiq_torch.scan.loading import load_images

RGB = np.random.default_rng(0).integers(256, size=(9, 7, 3), dtype=np.uint8)


def loaded(array):
    (page,) = load_images(array)
    assert page.dtype == np.uint8
    assert page.flags.c_contiguous
    return page


def test_rgb_is_not_copied():
    assert loaded(RGB) is RGB


@pytest.mark.parametrize(
    "array",
    [
        RGB / 255,
        (RGB / 255).astype(np.float16),
        RGB.astype(np.float32),
        RGB.astype(np.int64),
        RGB.astype(np.uint16) * 257,
        np.asfortranarray(RGB),
        RGB.transpose(2, 0, 1) / 255,
        np.dstack([RGB / 255, np.ones((9, 7))]),
    ],
)
def test_depths_and_layouts(array):
    np.testing.assert_array_equal(loaded(array), RGB)


@pytest.mark.parametrize("shape", [(9, 7), (9, 7, 1)])
@pytest.mark.parametrize("dtype", [bool, int, float])
def test_gray_masks(shape, dtype):
    light = RGB[..., 0] > 127
    page = loaded(light.reshape(shape).astype(dtype))
    np.testing.assert_array_equal(page, np.dstack([255 * light] * 3))


def test_values_out_of_range_are_clipped():
    page = loaded(np.array([[np.nan, np.inf, -np.inf, -0.1, 0.2, 1.1]]))
    assert page[0, :, 0].tolist() == [0, 255, 0, 0, 51, 255]


@given(arrays(np.uint8, (5, 6, 4)))
def test_alpha_agrees_with_pillow(rgba):
    rgba[0, 0] = (0, 0, 0, 255)
    expected = Image.alpha_composite(Image.new("RGBA", (6, 5), "white"), Image.fromarray(rgba))
    np.testing.assert_allclose(loaded(rgba), np.asarray(expected)[..., :3], atol=1)


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.zeros(9), "shape"),
        (np.zeros((2, 9, 9, 3)), "shape"),
        (np.zeros((9, 9, 5)), "shape"),
        (np.zeros((0, 9, 3), np.uint8), "no pixels"),
        (np.zeros((9, 9), complex), "real numbers"),
        (np.full((9, 9), "a"), "real numbers"),
        (np.broadcast_to(0.0, (10**5, 10**5)), "past the limit"),
    ],
)
def test_refusals(array, message):
    with pytest.raises(HiqError, match=message):
        loaded(array)
