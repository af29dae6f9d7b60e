"""Which finders could lie at the two ends of a symbol's side."""

import numpy as np

from hiq_torch.scan.finding.finders import Finder, as_arrays, darkness_at, module_sizes
from hiq_torch.scan.finding.neighbors import nearest
from hiq_torch.scan.finding.pyramid import Ink, Pyramid, correlation

# 14 to 262 modules between finder centers, with room for curl.
_SHORTEST_SIDE = 11
_LONGEST_SIDE = 310
_MOST_MISMATCH = 1.0  # the difference between the logarithms of two finders' sizes
# Each finder is compared with at least so many neighbors, and with more up to so many pairs in all.
_LEAST_NEIGHBORS, _PAIRS = 48, 160_000
_FEW_FINDERS = 8  # up to this many, trying every triple is quicker than ranking them
# What a side costs: for each point that a finder's score lacks, and for its length's logarithm.
SCORE_COST, _LENGTH_COST = 2.0, 0.1
_LENGTH_OF_NO_COST = 14  # modules, as in version 1
_MOST_OFF_AXIS = 0.3  # limits the cost of a side's angle, because round finders have no axes
# Even the shortest timing pattern has these modules, to the left or right of a side.
_TIMING_MODULES = np.array([[(along, side) for along in range(4, 11)] for side in (3, -3)])
_TIMING_DARK = np.arange(4, 11) % 2


class Sides:
    """The lines from each finder to its likeliest partners. Arrays start (finders, partners).

    Attributes:
        axes: each finder's own, (finders, 2, 2), ordered so that they turn clockwise.
        ends: the partner's index.
        steps: the way there in those axes, as a complex number.
        lengths: in modules, as both ends measure them.
        costs: how unlikely a side is; infinite if it cannot be one.
        timing: the correlation with a timing pattern on its clockwise side, and on the other.
    """

    def __init__(self, pyramid: Pyramid, finders: list[Finder], partners: int) -> None:
        centers, axes, inks = as_arrays(finders)
        self.axes = axes = np.where(np.linalg.det(axes)[:, None, None] < 0, axes[:, ::-1], axes)
        starts = np.arange(len(finders))[:, None]
        ends = nearest(centers, max(_LEAST_NEIGHBORS, _PAIRS // len(finders)))
        pixels, per_pixel = centers[ends] - centers[starts], np.linalg.inv(axes) @ [1, 1j]
        steps, back = ((pixels * per_pixel[at]).sum(axis=2) + 1e-6 for at in (starts, ends))
        lengths, sizes = np.sqrt(abs(steps * back)), np.log(module_sizes(axes))
        mismatch, inverted = abs(sizes[starts] - sizes[ends]), inks == Ink.LIGHTER
        costs = (
            _off_axis(steps)
            + _off_axis(back)
            + mismatch
            + SCORE_COST * (1 - np.array([finder.score for finder in finders]))[ends]
            + _LENGTH_COST * np.log(lengths / _LENGTH_OF_NO_COST)
        )
        possible = (lengths > _SHORTEST_SIDE) & (lengths < _LONGEST_SIDE)
        possible &= (inverted[starts] == inverted[ends]) & (mismatch < _MOST_MISMATCH)
        costs[~possible] = np.inf

        best = starts, np.argsort(costs, axis=1)[:, :partners]
        self.ends, self.steps, self.lengths, self.costs = (
            each[best] for each in (ends, steps, lengths, costs)
        )
        self.timing = np.zeros((*self.ends.shape, 2))
        if len(finders) > _FEW_FINDERS and (real := possible[best]).any():
            at = np.concatenate([np.nonzero(real)[0], self.ends[real]])
            ways = np.concatenate([self.steps[real], -back[best][real]])
            ways /= abs(ways)
            turns = np.array([[ways.real, ways.imag], [-ways.imag, ways.real]]).transpose(2, 0, 1)
            frames = (turns @ axes[at]).astype(np.float32)
            values = darkness_at(pyramid, centers[at], frames, inks[at], _TIMING_MODULES)
            there, home = np.split(correlation(values, _TIMING_DARK), 2)
            self.timing[real] = (there + home[:, ::-1]) / 2


def _off_axis(steps: np.ndarray) -> np.ndarray:
    """The sine of the angle between each step and the nearest axis, up to a limit."""
    return np.minimum(np.minimum(abs(steps.real), abs(steps.imag)) / abs(steps), _MOST_OFF_AXIS)
