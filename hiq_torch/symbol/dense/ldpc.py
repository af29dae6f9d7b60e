"""A quasi-cyclic repeat-accumulate code of any length and rate.

Its checks stand in a table of `ROWS` rows and `period` columns. Data bits come in groups of
`period`, and each edge of a group joins it to one row, turned by a shift. Parity bits are the
running sum of the checks, column by column, so that encoding takes linear time.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from hiq_torch.symbol.dense.scramble import words

ROWS = 16
_LEAST_PERIOD = 4
_SHIFTS_TRIED = 16
# Every eighth group has many edges. The others have three, or four from a high rate on.
_HEAVY_EVERY, _HEAVY_DEGREE = 8, 10
_HIGH_RATE, _DEGREE, _HIGH_RATE_DEGREE = 85, 3, 4


@dataclass(frozen=True)
class Code:
    """`length` bits, of which about `percent` in a hundred are data. Data comes first."""

    length: int
    percent: int

    @property
    def period(self) -> int:
        return max(_LEAST_PERIOD, self.length * (100 - self.percent) // (100 * ROWS))

    @property
    def data_bits(self) -> int:
        return self.length - ROWS * self.period

    @cached_property
    def rows(self) -> list[np.ndarray]:
        """For each row, the (edges, period) bits in its checks; the last two edges are parity.

        Where a check lacks a bit, in the last group or before the first parity bit, the index is
        `length`, which stands for a zero.
        """
        period, column = self.period, np.arange(self.period)
        edges = np.array(list(self._edges()))
        data = edges[:, :1] * period + (column - edges[:, 2:]) % period
        data[data >= self.data_bits] = self.length
        own = self.data_bits + column * ROWS + np.arange(ROWS)[:, None]
        before = np.where(own > self.data_bits, own - 1, self.length)
        return [np.vstack([data[edges[:, 1] == row], before[row], own[row]]) for row in range(ROWS)]

    def encode(self, data: np.ndarray) -> np.ndarray:
        """(length,) bool from up to `data_bits` bits; those not given are zero."""
        word = np.zeros(self.length + 1, bool)
        word[: len(data)] = data
        sums = np.stack([np.logical_xor.reduce(word[row]) for row in self.rows], axis=1)
        word[self.data_bits : -1] = np.logical_xor.accumulate(sums.ravel())
        return word[:-1]

    def _degree(self, group: int) -> int:
        """Three edges get feedback going soonest, but leave an error floor at high rates."""
        if group % _HEAVY_EVERY == 0:
            return _HEAVY_DEGREE
        return _DEGREE if self.percent < _HIGH_RATE else _HIGH_RATE_DEGREE

    def _edges(self) -> Iterator[tuple[int, int, int]]:
        """(group, row, shift): the emptiest rows, at shifts that close the fewest 4-cycles."""
        period, groups = self.period, -(-self.data_bits // self.period)
        draws = words(0, groups * 2 * ROWS).reshape(groups, 2, ROWS).tolist()
        loads = [0] * ROWS
        # (upper row, lower row, difference of their shifts), beginning with those of parity bits.
        taken = Counter(
            [(0, ROWS - 1, period - 1), *((row, row + 1, 0) for row in range(ROWS - 1))]
        )
        for group, (ties, starts) in enumerate(draws):
            emptiest = sorted(range(ROWS), key=lambda row: (loads[row], ties[row]))
            placed: list[tuple[int, int]] = []
            for row in sorted(emptiest[: self._degree(group)]):
                shift = _best_shift(row, starts[row], period, placed, taken)
                taken.update((upper, row, (shift - other) % period) for upper, other in placed)
                placed.append((row, shift))
                loads[row] += 1
                yield group, row, shift


def _best_shift(
    row: int,
    start: int,
    period: int,
    placed: list[tuple[int, int]],
    taken: Counter[tuple[int, int, int]],
) -> int:
    cycles = {}
    for shift in ((start + step) % period for step in range(_SHIFTS_TRIED)):
        differences = [(upper, row, (shift - other) % period) for upper, other in placed]
        # Checks in the same column are few parity bits apart, which makes light codewords.
        cycles[shift] = sum(taken[each] + (each[2] == 0) for each in differences)
        if not cycles[shift]:
            break
    return min(cycles, key=cycles.__getitem__)


@lru_cache(maxsize=16)
def code_of(length: int, percent: int) -> Code:
    return Code(length, percent)
