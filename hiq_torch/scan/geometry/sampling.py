"""From module centers in an image to a module grid."""

from typing import NamedTuple

import numpy as np

from hiq_torch.scan.finding.pyramid import Pyramid
from hiq_torch.symbol.grid import ModuleGrid, estimate_white

TAP_OFFSET = 0.15  # modules from the center: averages noise away, yet keeps clear of the neighbors
# The shifts of an ink that are tried, in modules down and across.
_SHIFTS = np.mgrid[-8:9, -8:9].reshape(2, -1).T.astype(np.float32) / 10
# Shifts are averaged by their likelihood to this power. It is a quarter of what Gaussian errors
# would give, since the pilots' errors are not Gaussian.
_SHARPNESS = 1 / 8
_LEAST_UNEXPLAINED = 0.01  # of a channel's variance, so that a perfect fit has a finite score


class Pilots(NamedTuple):
    """Scattered modules of known colors: their rows, their columns, and (modules, 3) RGB."""

    rows: np.ndarray
    columns: np.ndarray
    colors: np.ndarray


def sample_grid(
    image: np.ndarray | Pyramid, centers: np.ndarray, pilots: Pilots | None = None
) -> ModuleGrid:
    """The mean of four taps around each of the (n, n, 2) `centers`.

    A printer's inks land up to half a small module apart, and the patterns show only where black
    is. With `pilots`, each channel is sampled where its own ink lies.
    """
    pyramid = image if isinstance(image, Pyramid) else Pyramid(image)
    centers = centers.astype(np.float32, copy=False)
    down, across = np.gradient(centers, axis=(0, 1))
    middle = len(centers) // 2
    module_px = min(np.linalg.norm(step[middle, middle]) for step in (down, across))
    level = pyramid.level_for(float(module_px))
    falling, rising = TAP_OFFSET * (across + down), TAP_OFFSET * (across - down)
    taps = np.stack([centers + falling, centers - falling, centers + rising, centers - rising])
    if pilots is None:
        colors = pyramid.sample(taps, level)
    else:
        at = pilots.rows, pilots.columns
        tried = centers[at] + np.tensordot(_SHIFTS, [down[at], across[at]], 1)
        shifts = _ink_shifts(pyramid.sample(tried, level), pilots.colors)
        moved = (taps + rows * down + columns * across for rows, columns in shifts.tolist())
        colors = np.stack([pyramid.sample(each, level)[i] for i, each in enumerate(moved)])
    samples = colors.sum(axis=1).transpose(1, 2, 0) / (4 * 255)
    return ModuleGrid(samples, estimate_white(samples))


def _ink_shifts(seen: np.ndarray, colors: np.ndarray) -> np.ndarray:
    """(3, 2) from (3, shifts, pilots) samples: where each channel best follows its own ink."""
    shifts = []
    for values, own in zip(seen, colors.T.astype(np.float32), strict=True):
        others = [other for other in colors.T if not np.array_equal(other, own)]
        basis = np.linalg.qr(np.column_stack([np.ones(len(own)), *others]))[0].astype(np.float32)
        values, own = values - values @ basis @ basis.T, own - own @ basis @ basis.T
        explained = (values @ own) ** 2 / ((values * values).sum(axis=1) * (own @ own) + 1)
        scores = -_SHARPNESS * len(own) * np.log(1 + _LEAST_UNEXPLAINED - explained)
        weights = np.exp(scores - scores.max())
        shifts.append(weights @ _SHIFTS / weights.sum())
    return np.array(shifts)
