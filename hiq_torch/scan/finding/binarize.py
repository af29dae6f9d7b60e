"""Local binarization, channel by channel."""

from functools import reduce

import cv2
import numpy as np

# A dark pixel lies this far below the local mean, so that noise in a blank block stays blank.
_MARGIN_SHARE = 0.02
_MARGIN_LEVELS = 3
_MEANS_PER_WINDOW = 7  # the local mean takes about this many pixels along each side of its window
_LIFT = 3  # a thin light line gains this many times its own contrast
_THIN_LINE_PX = 5
_DETAIL_GAIN = 2  # the weight, in sharpening, of a pixel's differences from its eight neighbors


def darkest_channel(image: np.ndarray) -> np.ndarray:
    # The copy makes a crop five times as quick to split.
    return reduce(cv2.min, cv2.split(np.ascontiguousarray(image)))


def with_thin_lines_lifted(image: np.ndarray) -> np.ndarray:
    """A gray copy, in which light lines narrower than `_THIN_LINE_PX` are far lighter."""
    gray = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)
    lines = cv2.morphologyEx(gray, cv2.MORPH_TOPHAT, np.ones((_THIN_LINE_PX,) * 2, np.uint8))
    return cv2.cvtColor(cv2.addWeighted(gray, 1, lines, _LIFT, 0), cv2.COLOR_GRAY2RGB)


def sharpened(image: np.ndarray) -> np.ndarray:
    """The darkest channel in gray, in which even a faint line of a pixel's width is plain."""
    darkest = darkest_channel(image)
    sums = cv2.boxFilter(darkest, cv2.CV_16S, (3, 3), None, (-1, -1), False, cv2.BORDER_REFLECT)
    levels = cv2.addWeighted(darkest, 1 + 9 * _DETAIL_GAIN, sums, -_DETAIL_GAIN, 0, dtype=cv2.CV_8U)
    return cv2.cvtColor(levels, cv2.COLOR_GRAY2RGB)


def binarize(image: np.ndarray, window_px: int) -> np.ndarray:
    """True where a uint8 image, gray or in any of three channels, is darker than around it."""
    thresholds = _thresholds(image, window_px)
    if image.ndim == 2:
        return image < thresholds
    return cv2.cvtColor(cv2.compare(image, thresholds, cv2.CMP_LT), cv2.COLOR_RGB2GRAY) > 0


def _thresholds(image: np.ndarray, window_px: int) -> np.ndarray:
    height, width = image.shape[:2]
    shrink = max(2, window_px // _MEANS_PER_WINDOW)
    small = cv2.resize(image, (-(-width // shrink), -(-height // shrink)))
    means = cv2.blur(small, (window_px // shrink | 1,) * 2, borderType=cv2.BORDER_REFLECT)
    thresholds = cv2.addWeighted(means, 1 - _MARGIN_SHARE, means, 0, -_MARGIN_LEVELS)
    # Interleaving copies repeats each column, several times quicker than `repeat` does.
    rows = cv2.merge([thresholds] * shrink).reshape(len(small), -1, *image.shape[2:])
    return rows.repeat(shrink, axis=0)[:height, :width]
