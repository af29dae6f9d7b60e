"""Local binarization, channel by channel."""

from collections.abc import Sequence
from functools import reduce

import cv2
import numpy as np

_SHRINK = 4
_WINDOW = 11  # pixels of the shrunken plane
# A dark pixel lies this far below the local mean, so that noise in a blank block stays blank.
_MARGIN_SHARE = 0.04
_MARGIN_LEVELS = 3


def binarize(planes: Sequence[np.ndarray]) -> np.ndarray:
    """True where any of the uint8 planes is darker than its surroundings."""
    return reduce(np.logical_or, (plane < _thresholds(plane) for plane in planes))


def _thresholds(plane: np.ndarray) -> np.ndarray:
    height, width = plane.shape
    # A mean needs only some of the pixels, and linear shrinking reads only some.
    small = cv2.resize(plane, (-(-width // _SHRINK), -(-height // _SHRINK)))
    means = cv2.blur(small, (_WINDOW, _WINDOW), borderType=cv2.BORDER_REFLECT)
    thresholds = cv2.addWeighted(means, 1 - _MARGIN_SHARE, means, 0, -_MARGIN_LEVELS)
    return thresholds.repeat(_SHRINK, axis=1)[:, :width].repeat(_SHRINK, axis=0)[:height]
