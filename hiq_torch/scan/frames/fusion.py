"""Averages the samples that several frames took of one symbol.

Each frame has its own noise, and its pixels fall on the modules in their own way. The average has
less of both, so a classifier reads it better than it reads any one frame.
"""

from collections.abc import Sequence

import cv2
import numpy as np

from hiq_torch.scan.finding.pyramid import correlation
from hiq_torch.symbol.grid import ModuleGrid, estimate_white

# The sides, in modules, of the squares over which contrast is measured and then spread.
_CONTRAST_SPAN, _SPREAD_SPAN = 3, 5
# Sharpening adds a share of a module's difference from its four neighbors. Blur makes neighbors
# alike, so the share is a multiple of their correlation, with an upper limit.
_SHARPENING_PER_BLUR, _MOST_SHARPENING = 2.0, 0.4
# The share of a grid's median contrast at which a module gets its full weight. More contrast earns
# no more, since it may be noise.
_FULL_CONTRAST = 0.7
_SIDES = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]], np.float32) / 4
_LEAST_CONTRAST = 1e-4  # so that where no frame shows anything, all count alike


def fuse(grids: Sequence[ModuleGrid], trust: Sequence[float]) -> ModuleGrid:
    """The mean of upright grids, in the light of the first.

    Each module of a grid counts by the grid's `trust`, and by less where the grid is flat.
    """
    total, weights = np.zeros_like(grids[0].samples), np.zeros_like(grids[0].samples[..., :1])
    for grid, share in zip(grids, trust, strict=True):
        colors = grid.samples / grid.white
        contrast = _contrast(colors)
        weight = share * np.minimum(contrast / np.median(contrast), _FULL_CONTRAST)[..., None] ** 2
        total, weights = total + weight * colors, weights + weight
    mean = (total / weights * grids[0].white).astype(np.float32)
    # With less noise, more of the blur can be undone.
    around = cv2.filter2D(mean, -1, _SIDES, borderType=cv2.BORDER_REFLECT)
    blur = float(correlation(mean[..., 1].ravel(), around[..., 1].ravel()))
    amount = min(max(_SHARPENING_PER_BLUR * blur, 0), _MOST_SHARPENING)
    samples = np.clip(mean + amount * (mean - around), 0, 1)
    return ModuleGrid(samples, estimate_white(samples))


def _contrast(colors: np.ndarray) -> np.ndarray:
    """(n, n): the mean squared step between nearby modules. Blur, glare and a thumb lower it."""
    energy = np.full(colors.shape[:2], _LEAST_CONTRAST, np.float32)
    energy[1:] += (np.diff(colors, axis=0) ** 2).sum(axis=2)
    energy[:, 1:] += (np.diff(colors, axis=1) ** 2).sum(axis=2)
    near = cv2.blur(energy, (_CONTRAST_SPAN,) * 2, borderType=cv2.BORDER_REFLECT)
    # The edge of a thumb has contrast too, so each module takes the least that is near it.
    least = cv2.erode(near, np.ones((_SPREAD_SPAN,) * 2, np.uint8))
    return cv2.blur(least, (_SPREAD_SPAN,) * 2, borderType=cv2.BORDER_REFLECT)
