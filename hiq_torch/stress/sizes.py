"""What a case's scans say about its size, and plans that measure given sizes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from hiq_torch.stress.curve import Curve
from hiq_torch.stress.plans import Case, Cell, Plan, measure, together
from hiq_torch.stress.tally import Tally

_NEAR_MISS = 0.75  # of the limit: smaller prints fail for reasons that do not set it


@dataclass(frozen=True, eq=False)
class Answer:
    """Neither size exceeds the largest that was tried, and either is None if no such size did.

    Attributes:
        cells: from small to large.
        limit_mm: the smallest size that meets the target.
        order_mm: the smallest at which the curve's lower confidence bound meets it too.
    """

    case: Case
    cells: list[Cell]
    curve: Curve
    limit_mm: float | None
    order_mm: float | None = None

    @property
    def best(self) -> Cell:
        """The cell with the best evidence of reading."""
        return max(reversed(self.cells), key=lambda cell: (cell.tally.read_rate or (0, 0))[1])

    @property
    def critical_mm(self) -> float:
        """Where faults show best, and other studies look for them."""
        return self.limit_mm or self.best.size_mm

    @property
    def advised_mm(self) -> float:
        """The size to order, or else the nearest thing to one."""
        return self.order_mm or self.critical_mm

    @property
    def scans(self) -> int:
        return sum(cell.tally.scans for cell in self.cells)

    @property
    def tally(self) -> Tally:
        """Of all scans from the limit up, or else of the best size."""
        return self._from(self.limit_mm) if self.limit_mm else self.best.tally

    @property
    def near_misses(self) -> Tally:
        """Of the scans whose failures tell what sets the limit."""
        return self._from(_NEAR_MISS * self.critical_mm)

    @property
    def rank(self) -> tuple[float, ...]:
        """Lower is better. Of two that are as small, the one that reads more and sooner wins."""
        tally = self.tally
        sizes_mm = self.order_mm or math.inf, self.limit_mm or math.inf
        return *sizes_mm, -tally.read / tally.scans, tally.frames_to_read or math.inf

    def _from(self, size_mm: float) -> Tally:
        return Tally.pooled([cell.tally for cell in self.cells if cell.size_mm >= size_mm])


def curve_through(cells: Sequence[Cell]) -> Curve:
    return Curve.fit(
        [cell.size_mm for cell in cells],
        [cell.tally.scans for cell in cells],
        [cell.tally.read for cell in cells],
    )


def surely_enough(curve: Curve, sizes_mm: Sequence[float], target: float) -> float | None:
    """The first of `sizes_mm` at which the curve's lower confidence bound exceeds the target."""
    lows = curve.band(sizes_mm)[0]
    return next((size for size, low in zip(sizes_mm, lows, strict=True) if low > target), None)


def round_sizes(low_mm: float, high_mm: float) -> list[float]:
    """Sizes at most 5% apart: by 0.5 mm from 10 mm, by 1 mm from 20 mm, and so on."""
    sizes = (count * 2.0**power for power in range(-5, 9) for count in range(20, 40))
    return [size for size in sizes if low_mm <= size <= high_mm]


def sweep_sizes(case: Case, sizes_mm: Sequence[float], trials: int, target: float) -> Plan[Answer]:
    """Measures every size in full. One meets the target only if all larger ones do too."""
    cells = yield from together(
        measure(case, size_mm, trials, first=index * trials)
        for index, size_mm in enumerate(sorted(sizes_mm))
    )
    enough: list[float] = []
    for cell in reversed(cells):
        if not _passes(cell, _failures_allowed(trials, target)):
            break
        enough.insert(0, cell.size_mm)
    curve = curve_through(cells)
    order_mm = surely_enough(curve, enough, target)
    return Answer(case, cells, curve, min(enough, default=None), order_mm)


def ascend(case: Case, sizes_mm: Sequence[float], trials: int, target: float) -> Plan[Answer]:
    """Measures the smallest size in full, then ever larger ones until one meets the target."""
    allowed = _failures_allowed(trials, target)
    cells: list[Cell] = []
    limit_mm = None
    for size_mm in sorted(sizes_mm):
        cells.append((yield from measure(case, size_mm, trials, allowed if cells else None)))
        if _passes(cells[-1], allowed):
            limit_mm = size_mm
            break
    return Answer(case, cells, curve_through(cells), limit_mm)


def descend(case: Case, sizes_mm: Sequence[float], trials: int) -> Plan[list[Cell]]:
    """Measures ever smaller sizes, until most scans fail."""
    cells: list[Cell] = []
    for size_mm in sorted(sizes_mm, reverse=True):
        cells.append((yield from measure(case, size_mm, trials)))
        if cells[-1].share_read < 0.5:
            break
    return cells


def _failures_allowed(trials: int, target: float) -> int:
    return math.floor(round(trials * (1 - target), 6))


def _passes(cell: Cell, allowed: int) -> bool:
    return cell.tally.scans - cell.tally.read <= allowed and not cell.tally.wrong
