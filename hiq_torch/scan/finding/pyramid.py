"""An image at every power-of-two scale, so that each step can work at a few pixels a module."""

from enum import IntEnum

import cv2
import numpy as np

LEAST_MODULE_PX = 3.5  # a level is sampled only if its modules are at least this wide
_SMALLEST_SIDE_PX = 48  # no level is halved to less than this
_REMAP_LIMIT = 32766  # OpenCV's, on each side of both the image and the map


class Ink(IntEnum):
    """What tells a symbol's dark modules from its paper."""

    ANY_CHANNEL = 0  # darker in at least one channel, as every color of a codebook is
    DARKER = 1  # darker overall: blue on yellow is, though its blue channel is not
    LIGHTER = 2  # light on dark


class Pyramid:
    """An image and its halvings.

    Points are (x, y) in the full image, with pixel centers at whole numbers.
    """

    def __init__(self, image: np.ndarray, halved: bool = True) -> None:
        self.levels = [np.ascontiguousarray(image)]
        while halved and min(self.levels[-1].shape[:2]) >= 2 * _SMALLEST_SIDE_PX:
            height, width = (side // 2 for side in self.levels[-1].shape[:2])
            even = self.levels[-1][: 2 * height, : 2 * width]
            self.levels.append(cv2.resize(even, (width, height), interpolation=cv2.INTER_AREA))

    def level_for(self, module_px: float) -> int:
        """The coarsest level that keeps at least `LEAST_MODULE_PX` pixels a module."""
        return min(int(max(module_px / LEAST_MODULE_PX, 1)).bit_length() - 1, len(self.levels) - 1)

    def sample(self, points: np.ndarray, level: int) -> np.ndarray:
        """Bilinear float32 RGB in 0..255 at (..., 2) points, as (3, ...). Edges repeat."""
        flat = points.reshape(-1, 2).astype(np.float32, copy=False)
        image, count = self.levels[level], len(flat)
        if level:
            flat = flat * 0.5**level + (0.5 ** (level + 1) - 0.5)
        if max(image.shape) > _REMAP_LIMIT:
            left, top = np.clip(cv2.boundingRect(flat)[:2], 1, image.shape[1::-1]) - 1
            image = image[top:, left:][:_REMAP_LIMIT, :_REMAP_LIMIT]
            flat = flat - np.array([left, top], np.float32)
        rows = -(-count // _REMAP_LIMIT)
        if count % rows:
            flat = np.concatenate([flat, flat[: -count % rows]])
        at = flat.reshape(rows, -1, 2)
        colors = cv2.remap(image, at, None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)
        planes = np.array(cv2.split(colors), np.float32).reshape(3, -1)[:, :count]
        return planes.reshape(3, *points.shape[:-1])


def darkness(colors: np.ndarray, ink: Ink) -> np.ndarray:
    """How dark each of (3, patches, ...) colors is for `ink`: -1 for paper, up to 0."""
    if ink != Ink.ANY_CHANNEL:
        gray = colors.sum(axis=0) / 765
        return gray - 1 if ink == Ink.LIGHTER else -gray
    white = colors.max(axis=tuple(range(2, colors.ndim)), keepdims=True)
    return -(colors / (white + 1)).min(axis=0)


def correlation(signals: np.ndarray, templates: np.ndarray) -> np.ndarray:
    """Pearson's correlation of (..., n) signals with (n,) or (n, templates) templates."""
    return _standardized(signals, -1) @ _standardized(templates, 0)


def _standardized(values: np.ndarray, axis: int) -> np.ndarray:
    centered = values - values.sum(axis, keepdims=True) / values.shape[axis]
    return centered / (np.sqrt((centered * centered).sum(axis, keepdims=True)) + 1e-6)
