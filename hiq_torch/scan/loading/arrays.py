"""Arrays of any depth and channel count as 8-bit RGB."""

from typing import Any

import cv2
import numpy as np

from hiq_torch.errors import HiqError
from hiq_torch.scan.loading.limits import check_pixels

_BAND_PIXELS = 2**19


def array_to_rgb(source: Any) -> np.ndarray:
    """Gray, gray and alpha, RGB or RGBA, channels last or first. RGB uint8 is not copied."""
    array = _channels_last(source)
    height, width, channels = array.shape
    check_pixels(width, height)
    if array.dtype != np.uint8:
        array = _to_uint8(array)
    if channels in (2, 4):
        array = flatten(array, backdrop(array))
    if array.shape[2] == 1:
        return cv2.cvtColor(np.ascontiguousarray(array), cv2.COLOR_GRAY2RGB)
    return np.ascontiguousarray(array)


def bands(width: int, height: int) -> list[slice]:
    """Runs of rows small enough that converting them one by one takes little memory."""
    step = max(1, _BAND_PIXELS // width)
    return [slice(top, min(top + step, height)) for top in range(0, height, step)]


def backdrop(pixels: np.ndarray) -> int:
    """What to show behind pixels with alpha: white, unless they are all too light to be seen."""
    step = max(1, min(pixels.shape[:2]) // 512)
    sample = pixels[::step, ::step]
    visible = sample[sample[..., -1] >= 128][:, :-1]
    return 0 if visible.size and visible.min() >= 128 else 255


def flatten(pixels: np.ndarray, background: int) -> np.ndarray:
    """Lay uint8 pixels, whose last channel is alpha, over a uniform background."""
    height, width, channels = pixels.shape
    flat = np.empty((height, width, channels - 1), np.uint8)
    for rows in bands(width, height):
        color, alpha = pixels[rows, :, :-1], pixels[rows, :, -1:].astype(np.uint16)
        opaque = alpha.min() == 255
        flat[rows] = color if opaque else (color * alpha + background * (255 - alpha) + 127) // 255
    return flat


def _channels_last(source: Any) -> np.ndarray:
    try:
        array = np.asarray(source)
    except (TypeError, RuntimeError) as error:  # a tensor on a GPU, or with gradients
        raise HiqError(f"cannot use this array: {error}") from error
    if array.dtype.kind not in "buif":
        raise HiqError(f"an image array holds real numbers, not {array.dtype}")
    if array.ndim == 2:
        return array[..., None]
    if array.ndim == 3 and 1 <= array.shape[2] <= 4:
        return array
    if array.ndim == 3 and 1 <= array.shape[0] <= 4:
        return np.moveaxis(array, 0, -1)
    raise HiqError(f"an image array has the shape (H, W) or (H, W, 1 to 4), not {array.shape}")


def _to_uint8(array: np.ndarray) -> np.ndarray:
    height, width, _ = array.shape
    runs = bands(width, height)
    peak = max(float(array[rows].max(initial=0, where=np.isfinite(array[rows]))) for rows in runs)
    scale = 255 / _white_level(peak)
    scaled = np.empty(array.shape, np.uint8)
    for rows in runs:
        values = np.nan_to_num(array[rows].astype(np.float64) * scale)
        scaled[rows] = np.rint(values.clip(0, 255))
    return scaled


def _white_level(peak: float) -> float:
    """The type does not tell: floats come in 0..1 and 0..255, and uint16 may hold 12 bits."""
    if peak < 2:  # resampling overshoots 1 a little
        return 1
    if peak < 300:
        return 255
    return 2 ** int(peak).bit_length() - 1
