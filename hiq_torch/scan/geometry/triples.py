"""Which three finders belong to one symbol."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np

from hiq_torch.scan.geometry.finders import Finder
from hiq_torch.scan.geometry.legs import Legs
from hiq_torch.scan.geometry.pyramid import Ink, Pyramid

_MOST_PARTNERS = 12
_MOST_LONE_PARTNERS = 3
_MOST_COST = 4.0
_MOST_SKEW = 0.7  # the cosine of the corner's angle, in its own finder's modules
_TIMED_SCORE = 0.6

IsFree = Callable[[Finder], bool]


@dataclass(frozen=True, eq=False)
class Triple:
    """Top left, top right and bottom left, with their axes turned to run right and down."""

    finders: tuple[Finder, Finder, Finder]
    sources: frozenset[Finder]
    timed: bool = False  # whether timing patterns were seen to start between them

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
    """The timed ones, then the rest, each the likeliest first. Finders may be taken meanwhile."""
    finders = list(filter(is_free, finders))
    if len(finders) < 3:
        return
    legs = Legs(pyramid, finders, _MOST_PARTNERS)
    right, down = np.s_[:, :, None], np.s_[:, None, :]
    turn = np.angle(legs.steps[down] * legs.steps[right].conj())
    skew = abs(np.cos(turn))
    costs = (
        legs.costs[right]
        + legs.costs[down]
        + 3 * skew
        + 5 * abs(np.log(legs.lengths[right] / legs.lengths[down]))
        + 2 * (1 - np.array([finder.score for finder in finders]))[:, None, None]
    )
    corners, rights, downs = np.nonzero((turn > 0) & (skew < _MOST_SKEW) & (costs < _MOST_COST))
    timing = np.minimum(legs.timing[corners, rights, 0], legs.timing[corners, downs, 1])
    indices = np.column_stack([corners, legs.ends[corners, rights], legs.ends[corners, downs]])
    for choice in _ranked(costs[corners, rights, downs], timing):
        three = [finders[i] for i in indices[choice].tolist()]
        if all(map(is_free, three)):
            yield _upright(three, timing[choice])


def guess_triples(pyramid: Pyramid, finders: list[Finder], is_free: IsFree) -> Iterator[Triple]:
    """For a symbol with one finder damaged or hidden: each place where it could be."""
    clear = [finder for finder in finders if finder.clear and is_free(finder)]
    if len(clear) < 2:
        return
    legs = Legs(pyramid, clear, _MOST_LONE_PARTNERS)
    starts, partners, sides = np.nonzero(np.isfinite(legs.costs)[..., None].repeat(2, axis=2))
    timing = legs.timing[starts, partners, sides]
    for choice in _ranked(legs.costs[starts, partners], timing):
        leg, side = (starts[choice], partners[choice]), sides[choice]
        seen, other, step = clear[leg[0]], clear[legs.ends[leg]], legs.steps[leg]
        if not (is_free(seen) and is_free(other)):
            continue
        across = np.array([-step.imag, step.real]) @ legs.axes[leg[0]]
        slant = min(abs(step.real), abs(step.imag)) / abs(step)
        if slant < 0.2:  # they share a side, and `seen` is taken for the corner
            guess = replace(seen, center=seen.center + (-across if side else across), score=0.0)
            yield _upright([seen, guess, other] if side else [seen, other, guess], timing[choice])
        elif slant > 0.55 and not side:  # they share the diagonal
            guess = replace(seen, center=(seen.center + other.center + across) / 2, score=0.0)
            yield _upright([guess, seen, other], timing[choice])


def _ranked(costs: np.ndarray, timing: np.ndarray) -> list[int]:
    return np.lexsort([costs - timing / 4, timing <= _TIMED_SCORE]).tolist()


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
