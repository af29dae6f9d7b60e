"""Local binarization, channel by channel."""

import cv2
import numpy as np

_BLOCK_PX = 8
_WINDOW_BLOCKS = 5
# A dark pixel lies this far below the local mean, so that noise in a blank block stays blank.
_MARGIN_SHARE = 0.04
_MARGIN_LEVELS = 2


def binarize(image: np.ndarray) -> np.ndarray:
    """True where any channel of a gray or RGB image is darker than its surroundings."""
    height, width = image.shape[:2]
    # A mean needs only some of the pixels, and linear shrinking reads only some.
    blocks = cv2.resize(image, (-(-2 * width // _BLOCK_PX), -(-2 * height // _BLOCK_PX)))
    means = cv2.blur(blocks, (2 * _WINDOW_BLOCKS + 1,) * 2, borderType=cv2.BORDER_REFLECT)
    thresholds = cv2.addWeighted(means, 1 - _MARGIN_SHARE, means, 0, -_MARGIN_LEVELS)
    thresholds = cv2.resize(thresholds, (width, height))
    shortfall = cv2.subtract(thresholds, image)
    if image.ndim == 2:
        return shortfall > 0
    return cv2.inRange(shortfall, (0, 0, 0), (0, 0, 0)) == 0  # type: ignore[call-overload]
