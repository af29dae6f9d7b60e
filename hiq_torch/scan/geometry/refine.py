"""Refines a warp on the modules themselves.

Color changes fastest at module borders, so its squared slope is a wave of one module's period.
The phase of that wave in a cell of the symbol is the warp's error there. It needs no labels, but
repeats every module, so cells are trusted outward from where the warp is already sure.
"""

from dataclasses import replace

import numpy as np

from hiq_torch.scan.finding.pyramid import Pyramid
from hiq_torch.scan.geometry.warp import Landmarks, Warp

_TAPS = 4  # samples a module
_CELL_MODULES = 4  # the least side of a cell
_MOST_CELLS = 14  # along each side
_LINES_PER_CELL = 5  # large cells hold more edges than are needed, so about so many lines are read
# A cell is trusted once its place is known to so many modules, or nearly as well as any other's.
_SURE_ENOUGH, _NEARLY_SUREST = 0.22, 1.5
_MOST_PASSES = 6
_SETTLED_SHARE, _SETTLED_SHIFT = 0.95, 0.2  # passes end once so many shifts are under these modules
_WEIGHT = 0.1  # of a cell in the homography
_OUTLIER_SCORE = 2.0  # beyond it, a landmark's deviation grows in proportion
_BLANK_SHARE = 0.3  # of the median energy is added to each cell's, so that blank ones count little
# A shift's deviation in modules: the least, and what is added for a wave of unit strength.
_LEAST_DEVIATION, _DEVIATION = 0.03, 0.06


def refined(pyramid: Pyramid, level: int, warp: Warp) -> Warp:
    """`warp`, fitted again to its landmarks and to the module borders in each cell."""
    patterns = warp.landmarks
    count = min(warp.size // _CELL_MODULES, _MOST_CELLS)
    bounds = np.linspace(0, warp.size, count + 1).round().astype(int)
    middles = (bounds[1:] + bounds[:-1] - 1) / 2
    places = np.stack(np.meshgrid(middles, middles), axis=-1).reshape(-1, 2)
    trusted = np.zeros(len(places), bool)
    for _ in range(_MOST_PASSES):
        shifts, deviations = _measure(pyramid, level, warp, bounds)
        cells = Landmarks(places, warp(places + shifts), deviations, np.full(len(places), _WEIGHT))
        uncertainty = warp.uncertainty(places)
        surest = uncertainty[~trusted].min(initial=1e3)
        trusted |= uncertainty <= max(_SURE_ENOUGH, _NEARLY_SUREST * surest)
        warp = Warp(warp.size, patterns + cells[trusted])
        widening = np.maximum(warp.outlier_scores() / _OUTLIER_SCORE, 1)[:, None]
        widened = replace(warp.landmarks, deviations=warp.landmarks.deviations * widening)
        warp = Warp(warp.size, widened)
        if trusted.all() and np.quantile(abs(shifts), _SETTLED_SHARE) < _SETTLED_SHIFT:
            break
    return warp


def _measure(
    pyramid: Pyramid, level: int, warp: Warp, bounds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each cell and axis, how far off the modules lie, and the deviation of that figure."""
    every = max(1, bounds[1] // _LINES_PER_CELL)
    lines = np.arange(0, warp.size, every)
    fine = np.arange(warp.size * _TAPS + 1) / _TAPS - 0.5
    phasors = -np.exp(2j * np.pi * (fine[:_TAPS] + 0.5 / _TAPS))
    basis = np.column_stack([phasors.real, phasors.imag, np.ones(_TAPS)]).astype(np.float32)
    sums = []
    for points in (warp.lattice(fine, lines), warp.lattice(lines, fine).swapaxes(0, 1)):
        slopes = np.diff(pyramid.sample(points, level), axis=2)
        energy = np.einsum("cij,cij->ij", slopes, slopes)
        by_cell = np.add.reduceat(energy, -(-bounds[:-1] // every), axis=0)
        waves = by_cell.reshape(len(by_cell), warp.size, _TAPS) @ basis
        sums.append(np.add.reduceat(waves, bounds[:-1], axis=1))
    cosine, sine, total = np.stack([sums[0], sums[1].swapaxes(0, 1)], axis=2).reshape(-1, 2, 3).T
    strength = np.hypot(cosine, sine) / (total + _BLANK_SHARE * np.median(total) + 1e-3)
    edges = bounds[1] ** 2 / every
    deviations = _LEAST_DEVIATION + _DEVIATION / (strength.T * edges**0.5 + 1e-3)
    return np.arctan2(sine, cosine).T / (2 * np.pi), deviations
