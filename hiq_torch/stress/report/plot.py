"""Lays out read rate against size. Positions are percentages, so that text keeps its size."""

import math
from dataclasses import dataclass

import numpy as np

from hiq_torch.stress.plans import Cell
from hiq_torch.stress.sizes import Answer

_POINTS = 48
_MOST_TICKS = 7
_MARGIN = 1.06


@dataclass(frozen=True)
class Plot:
    """One answer's curve, band and scans, from the smallest size tried to the largest."""

    answer: Answer
    low_mm: float
    high_mm: float

    @classmethod
    def of(cls, answer: Answer) -> "Plot":
        return cls(answer, answer.cells[0].size_mm / _MARGIN, answer.cells[-1].size_mm * _MARGIN)

    @property
    def line(self) -> str:
        return self._points(self._sizes_mm, self.answer.curve.share(self._sizes_mm))

    @property
    def band(self) -> str:
        low, high = self.answer.curve.band(sizes_mm := self._sizes_mm)
        return f"{self._points(sizes_mm, high)} {self._points(sizes_mm[::-1], low[::-1])}"

    @property
    def ticks_mm(self) -> list[float]:
        steps = (digit * 10.0**power for power in range(-2, 4) for digit in (1, 2, 5))
        step = next(each for each in steps if self.high_mm - self.low_mm < _MOST_TICKS * each)
        counts = range(math.ceil(self.low_mm / step), math.floor(self.high_mm / step) + 1)
        return [round(count * step, 2) for count in counts]

    def x(self, size_mm: float) -> float:
        return round(100 * (size_mm - self.low_mm) / (self.high_mm - self.low_mm), 2)

    def y(self, share: float) -> float:
        return round(100 * (1 - share), 2)

    def radius_px(self, cell: Cell) -> float:
        """A dot's area grows with its scans."""
        most = max(each.tally.scans for each in self.answer.cells)
        return round(max(2, 7 * math.sqrt(cell.tally.scans / most)), 1)

    @property
    def _sizes_mm(self) -> np.ndarray:
        return np.linspace(self.low_mm, self.high_mm, _POINTS)

    def _points(self, sizes_mm: np.ndarray, shares: np.ndarray) -> str:
        pairs = zip(sizes_mm.tolist(), shares.tolist(), strict=True)
        return " ".join(f"{self.x(size_mm)},{self.y(share)}" for size_mm, share in pairs)
