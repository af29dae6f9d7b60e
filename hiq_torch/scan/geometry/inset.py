"""Where something finer than a symbol's modules, such as another code, is set into it."""

import cv2
import numpy as np

from hiq_torch.scan.finding.pyramid import Pyramid
from hiq_torch.scan.geometry.warp import Warp

_TAP_OFFSET = 0.17  # modules to each side of a center
_STRIDE = 2  # modules between the centers that are looked at
_WINDOW = 3  # changes are averaged over a square of this many of those centers
_FINDER_MODULES = 8  # the search starts past the finders' rows and columns
_MARGIN_MODULES = 4  # the inset is taken to reach this far beyond what is seen of it
# Color must change within a module by so many times the usual, plus this share of the contrast.
_LEAST_RATIO = 2.5
_LEAST_SHARE = 0.25


def find_inset(pyramid: Pyramid, warp: Warp) -> np.ndarray | None:
    """The corners of the part in which the color changes within modules, if there is one."""
    lines = np.arange(_FINDER_MODULES, warp.size, _STRIDE)
    taps = np.stack([warp.lattice(lines + at, lines + at) for at in (-_TAP_OFFSET, _TAP_OFFSET)])
    colors = pyramid.sample(taps, 0)
    changes = cv2.blur(abs(colors[:, 0] - colors[:, 1]).sum(axis=0), (_WINDOW, _WINDOW))
    usual = np.sort(changes, axis=None)[changes.size // 2]
    fine = changes > _LEAST_RATIO * usual + _LEAST_SHARE * 3 * colors.std()
    if not fine.any():
        return None
    (top, bottom), (left, right) = (
        np.clip([at.min() - _MARGIN_MODULES, at.max() + _MARGIN_MODULES], lines[0], warp.size)
        for at in lines[np.array(np.nonzero(fine))]
    )
    return warp(np.array([(left, top), (right, top), (right, bottom), (left, bottom)]))
