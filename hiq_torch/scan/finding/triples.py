"""Which three finders belong to one symbol."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np

from hiq_torch.scan.finding.finders import Finder
from hiq_torch.scan.finding.pyramid import Ink, Pyramid
from hiq_torch.scan.finding.sides import SCORE_COST, Sides

_MOST_PARTNERS = 12  # sides tried from each finder
_MOST_LONE_PARTNERS = 3  # the same, when the third finder is guessed
# A triple costs its two sides, its corner's skew and the logarithm of the sides' ratio.
_MOST_COST, _SKEW_COST, _RATIO_COST = 4.0, 3.0, 5.0
_TIMING_CREDIT = 0.25  # taken off the cost, times the correlation with timing patterns
_MOST_SKEW = 0.7  # the cosine of the corner's angle, in its own finder's modules
_TIMED_SCORE = 0.6  # from this correlation on, timing patterns count as seen
# The sine of the angle between two finders' line and their axes: on one side, or on the diagonal.
_MOST_SIDE_SLANT, _LEAST_DIAGONAL_SLANT = 0.2, 0.55
# Limits on the change from one frame to the next. Distances are shares of the symbol's side.
_MOST_DRIFT = 0.4  # how far the whole symbol may move
_MOST_STRAY = 0.08  # how far a finder may lie from where that move puts it
_MOST_GROWTH = 1.25  # the factor by which a finder's size may change

IsFree = Callable[[Finder], bool]


@dataclass(frozen=True, eq=False)
class Triple:
    """The finders at top left, top right and bottom left, with axes that run right and down.

    `sources` are the finders as the search knows them, before they were turned.
    """

    finders: tuple[Finder, Finder, Finder]
    sources: frozenset[Finder]
    has_timing: bool = False  # whether timing patterns were seen to start between them

    @property
    def ink(self) -> Ink:
        return min(finder.ink for finder in self.finders)

    @property
    def clear(self) -> bool:
        return all(finder.clear for finder in self.finders)

    @property
    def module_px(self) -> float:
        return min(finder.module_px for finder in self.finders)


def find_triples(pyramid: Pyramid, finders: list[Finder], is_free: IsFree) -> Iterator[Triple]:
    """Yields triples with timing patterns, then the rest, each group the likeliest first.

    A triple is skipped if one of its finders has stopped being free in the meantime.
    """
    finders = list(filter(is_free, finders))
    if len(finders) < 3:
        return
    sides = Sides(pyramid, finders, _MOST_PARTNERS)
    right, down = np.s_[:, :, None], np.s_[:, None, :]
    turn = np.angle(sides.steps[down] * sides.steps[right].conj())
    skew = abs(np.cos(turn))
    costs = (
        sides.costs[right]
        + sides.costs[down]
        + _SKEW_COST * skew
        + _RATIO_COST * abs(np.log(sides.lengths[right] / sides.lengths[down]))
        + SCORE_COST * (1 - np.array([finder.score for finder in finders]))[:, None, None]
    )
    corners, rights, downs = np.nonzero((turn > 0) & (skew < _MOST_SKEW) & (costs < _MOST_COST))
    timing = np.minimum(sides.timing[corners, rights, 0], sides.timing[corners, downs, 1])
    indices = np.column_stack([corners, sides.ends[corners, rights], sides.ends[corners, downs]])
    for choice in _ranked(costs[corners, rights, downs], timing):
        three = [finders[i] for i in indices[choice].tolist()]
        if all(map(is_free, three)):
            yield _upright(three, timing[choice])


def guess_triples(pyramid: Pyramid, finders: list[Finder], is_free: IsFree) -> Iterator[Triple]:
    """Yields triples of two clear finders and a guess, for symbols with one finder hidden."""
    clear = [finder for finder in finders if finder.clear and is_free(finder)]
    if len(clear) < 2:
        return
    sides = Sides(pyramid, clear, _MOST_LONE_PARTNERS)
    # The missing finder may lie on either hand of a side: clockwise from it, or the other way.
    starts, partners, hands = np.nonzero(np.isfinite(sides.costs)[..., None].repeat(2, axis=2))
    timing = sides.timing[starts, partners, hands]
    for choice in _ranked(sides.costs[starts, partners], timing):
        side, hand = (starts[choice], partners[choice]), hands[choice]
        seen, other, step = clear[side[0]], clear[sides.ends[side]], sides.steps[side]
        if not (is_free(seen) and is_free(other)):
            continue
        across = np.array([-step.imag, step.real]) @ sides.axes[side[0]]
        slant = min(abs(step.real), abs(step.imag)) / abs(step)
        if slant < _MOST_SIDE_SLANT:  # `seen` is taken for the corner
            guess = replace(seen, center=seen.center + (-across if hand else across), score=0.0)
            yield _upright([seen, guess, other] if hand else [seen, other, guess], timing[choice])
        elif slant > _LEAST_DIAGONAL_SLANT and not hand:
            guess = replace(seen, center=(seen.center + other.center + across) / 2, score=0.0)
            yield _upright([guess, seen, other], timing[choice])


def carried_triple(earlier: Triple, finders: list[Finder]) -> Triple | None:
    """An earlier frame's triple, moved to those of its finders that this frame shows, if any."""
    side = math.dist(earlier.finders[0].center, earlier.finders[1].center)
    pairs = [(old, _successor(old, finders, _MOST_DRIFT * side)) for old in earlier.finders]
    shifts = [(new.score, new.center - old.center) for old, new in pairs if new]
    if not shifts:
        return None
    _, shift = max(shifts, key=lambda each: each[0])
    moved = (replace(old, center=old.center + shift, score=0.0) for old in earlier.finders)
    return _upright([_successor(each, finders, _MOST_STRAY * side) or each for each in moved], 0)


def _successor(old: Finder, finders: list[Finder], reach: float) -> Finder | None:
    """The best of the finders that `old` may have become."""
    near = (each for each in finders if math.dist(each.center, old.center) < reach)
    alike = (f for f in near if 1 / _MOST_GROWTH < f.module_px / old.module_px < _MOST_GROWTH)
    return max(alike, key=lambda each: each.score, default=None)


def _ranked(costs: np.ndarray, timing: np.ndarray) -> list[int]:
    return np.lexsort([costs - _TIMING_CREDIT * timing, timing <= _TIMED_SCORE]).tolist()


def _upright(three: list[Finder], timing: float) -> Triple:
    sides = np.array([three[1].center, three[2].center]) - three[0].center
    a, b, c = (_turned(finder, sides) for finder in three)
    return Triple((a, b, c), frozenset(three), bool(timing > _TIMED_SCORE))


def _turned(finder: Finder, sides: np.ndarray) -> Finder:
    """The finder with axes swapped and signed to follow `sides`, or replaced if they cannot."""
    in_modules = sides @ cv2.invert(finder.axes)[1]
    lengths = np.hypot(in_modules[:, :1], in_modules[:, 1:])
    turn = np.rint(in_modules / lengths)
    straight = abs(turn).tolist() in ([[1, 0], [0, 1]], [[0, 1], [1, 0]])
    return replace(finder, axes=turn @ finder.axes if straight else sides / lengths)
