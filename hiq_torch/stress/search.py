"""Finds a case's limit and its size to order, by spending each scan where it tells most."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import numpy as np
from scipy.special import expit, logit

from hiq_torch.sim import Camera
from hiq_torch.stress.curve import Curve
from hiq_torch.stress.plans import LARGEST_BATCH, Case, Cell, Plan, Request
from hiq_torch.stress.sizes import Answer, curve_through, round_sizes, surely_enough
from hiq_torch.stress.tally import Tally

# How much too small a limit found with calibrated presets may be: see benchmarks/closed_loop.py.
PRESET_ERROR = 0.12

# Where a search starts: by layer count, the module that the print needs in millimeters, and that
# the camera needs in pixels. A good guess saves scans, and a bad one changes no answer.
_LIKELY_MODULE = {1: (0.12, 1.9), 2: (0.14, 2.1), 3: (0.195, 2.35), 4: (0.35, 2.8)}
_DENSE_SHRINKAGE = 0.85
_FIRST_SIZES = (0.85, 0.95, 1.05, 1.15)  # of that guess
_SMALLEST_MODULE_MM, _LARGEST_MODULE_MM, _MOST_GROWTH = 0.05, 1.0, 3
_STRIDE = 1.3  # how far a batch may go beyond the sizes tried, or the limit
_HALF_A_STEP = 1.018  # between round sizes
_LOGITS_BELOW = 2.2  # from nine reads in ten, this is one in two
_HIGHEST_AIM = 0.995  # a curve never reaches 1


class Search:
    """Every scan is of a new scene. `likely_mm` is where to start."""

    def __init__(self, case: Case, target: float, likely_mm: float | None = None) -> None:
        self.case, self._target, self._aim = case, target, min(target, _HIGHEST_AIM)
        self._likely_mm = likely_mm or _likely_mm(case)
        modules = case.design.modules
        largest_mm = max(_LARGEST_MODULE_MM * modules, _MOST_GROWTH * self._likely_mm)
        self._sizes_mm = round_sizes(_SMALLEST_MODULE_MM * modules, largest_mm)
        self._tallies: dict[float, Tally] = {}
        self.scans = 0

    def spend(self, scans: int) -> Plan[Answer]:
        """Fewer if no size can meet the target, and a few more to try the size that it advises."""
        last = self.scans + scans
        if not self.scans:
            yield from self._scan([share * self._likely_mm for share in _FIRST_SIZES])
        while self.scans < last and not self._hopeless:
            count = max(len(_FIRST_SIZES), min(self.scans // 4, LARGEST_BATCH, last - self.scans))
            yield from self._scan(self._most_telling(count))
        # The curve cannot know whether the read rate levels off beyond the sizes tried.
        while (size_mm := self._order_mm or self._limit_mm or self._sizes_mm[-1]) > self._most_mm:
            yield from self._scan([min(size_mm, _STRIDE * self._most_mm)] * 2)
        return self.answer

    @property
    def answer(self) -> Answer:
        return Answer(self.case, self._cells, self._curve, self._limit_mm, self._order_mm)

    @property
    def _cells(self) -> list[Cell]:
        return [Cell(self.case, size, self._tallies[size]) for size in sorted(self._tallies)]

    @property
    def _most_mm(self) -> float:
        return max(self._tallies)

    @property
    def _hopeless(self) -> bool:
        at_the_end = self._most_mm == self._sizes_mm[-1]
        return at_the_end and bool(self._curve.band(self._most_mm)[1] < self._aim)

    def _most_telling(self, count: int) -> list[float]:
        """Half at the limit, a quarter below it for the slope, a quarter at the size to order."""
        limit_mm = self._curve.size_mm(self._aim)
        lower_mm = self._curve.size_mm(expit(logit(self._aim) - _LOGITS_BELOW))
        order_mm = min(self._order_mm or math.inf, _STRIDE * limit_mm)
        wanted = np.resize([limit_mm, order_mm, limit_mm, lower_mm], count)
        return wanted.clip(min(self._tallies) / _STRIDE, self._most_mm * _STRIDE).tolist()

    def _scan(self, wanted_mm: Sequence[float]) -> Plan[None]:
        nearest = np.abs(np.log(np.divide.outer(wanted_mm, self._sizes_mm))).argmin(1)
        # Lights and cameras take turns, and must not fall into step with the sizes.
        turns = np.random.default_rng(self.scans).permutation(nearest)
        trials = list(enumerate((self._sizes_mm[each] for each in turns), self.scans))
        case = self.case
        scans = yield [Request(case.trial(size, index), case.decoder) for index, size in trials]
        for (index, size_mm), scan in zip(trials, scans, strict=True):
            self._tallies.setdefault(size_mm, Tally(case.design.layers)).add(scan, index)
        self.scans += len(trials)
        self._fit(replace(curve_through(self._cells), size_error=PRESET_ERROR))

    def _fit(self, curve: Curve) -> None:
        """A wrong payload rules out its size and all smaller ones."""
        wrong_mm = max((size for size, tally in self._tallies.items() if tally.wrong), default=0)
        least_mm = curve.size_mm(self._aim) / _HALF_A_STEP
        enough = [size for size in self._sizes_mm if size >= least_mm and size > wrong_mm]
        self._curve, self._limit_mm = curve, min(enough, default=None)
        self._order_mm = surely_enough(curve, enough, self._target)


def sharpen(rivals: Sequence[Search], scans: int) -> Plan[None]:
    """Goes on until the smallest limit and the smallest size to order each rest on `scans`.

    The winner among short searches is often only the luckiest, and loses its lead here.
    """
    while True:
        answers = {search: search.answer for search in rivals if search.answer.limit_mm}
        by_limit = sorted(answers, key=lambda search: answers[search].rank[1:])
        by_order = sorted(answers, key=lambda search: answers[search].rank)
        leader = next((each for each in by_limit[:1] + by_order[:1] if each.scans < scans), None)
        if leader is None:
            return
        yield from leader.spend(min(scans - leader.scans, leader.scans // 4))


def finest_px_per_mm(camera: Camera) -> float:
    """Of a typical phone of this preset, as near as it focuses."""
    half_angle = math.radians(median(camera.field_of_view_deg)) / 2
    focal_px = max(camera.width_px, camera.height_px) / 2 / math.tan(half_angle)
    return focal_px * median(camera.zoom) / median(camera.min_focus_mm)


def _likely_mm(case: Case) -> float:
    print_mm, camera_px = _LIKELY_MODULE[case.design.layers]
    px_per_mm = min(finest_px_per_mm(camera.preset) for camera in case.cameras)
    shrinkage = _DENSE_SHRINKAGE if case.design.dense else 1
    return shrinkage * math.hypot(print_mm, camera_px / px_per_mm) * case.design.modules
