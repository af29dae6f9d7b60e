"""One curve of read rate against print size, through all of a case's scans."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, log_expit, logit

_PLAUSIBLE = 1.9207  # the loss in log-likelihood at the edge of a 95% interval
_WORTH_A_CLOSER_LOOK = 6.0
_GRID, _ZOOMS = (97, 49), 3
_MOST_LOGIT = 80.0
_LEVELS = np.linspace(-10, 10, 401)  # logits at which the band is worked out
_SLOPES = (0.05, 60.0)  # from all but flat, to a rise from 10% to 90% within 8% of the size
# Simulated printers have slopes of 4 to 25. That steadies the curve, and has no say in the band.
_USUAL_SLOPE, _USUAL_LOG_RANGE = 11.0, 0.6
_LEAST_INFORMATION = 1e-3  # on the slope, of which scans at one size tell nothing


@dataclass(frozen=True, eq=False)
class Curve:
    """A logistic curve in the logarithm of size, and all others that the scans leave plausible.

    `logits`, at the size `center_mm`, and `slopes` hold one curve each, the likeliest first.
    `size_error` is the share by which all sizes may be off together, which widens the band.
    """

    center_mm: float
    logits: np.ndarray
    slopes: np.ndarray
    size_error: float = 0.0

    @classmethod
    def fit(cls, sizes_mm: Sequence[float], scans: Sequence[int], read: Sequence[int]) -> "Curve":
        """By likelihood with Firth's penalty, which keeps a few lucky scans from seeming certain.

        Every scan must be of a scene of its own.
        """
        center = np.average(np.log(sizes_mm), weights=scans)
        counts = np.log(sizes_mm) - center, np.array(scans), np.array(read)
        box = np.array([np.arcsinh([-_MOST_LOGIT, _MOST_LOGIT]), np.log(_SLOPES)])
        for _ in range(_ZOOMS):
            axes = [np.linspace(low, high, n) for (low, high), n in zip(box, _GRID, strict=True)]
            logits, slopes = np.meshgrid(np.sinh(axes[0]), np.exp(axes[1]), indexing="ij")
            loss = -_penalized_likelihood(logits, slopes, *counts)
            loss -= loss.min()
            near = np.nonzero(loss < _WORTH_A_CLOSER_LOOK)
            box = np.array([_around(*each) for each in zip(axes, near, strict=True)])
        logits, slopes, loss = (each[loss <= _PLAUSIBLE] for each in (logits, slopes, loss))
        order = np.argsort(loss + (np.log(slopes / _USUAL_SLOPE) / _USUAL_LOG_RANGE) ** 2 / 2)
        return cls(float(np.exp(center)), logits[order], slopes[order])

    def share(self, sizes_mm: ArrayLike) -> np.ndarray:
        """The share of scans that read."""
        return expit(self.logits[0] + self.slopes[0] * self._offsets(sizes_mm))

    def band(self, sizes_mm: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """The lower and upper ends of the share's 95% confidence interval."""
        low, high = (np.interp(self._offsets(sizes_mm), edge, _LEVELS) for edge in self._edges)
        return expit(low), expit(high)

    def size_mm(self, share: float) -> float:
        """Where the curve reaches `share`, which may be far from any size tried."""
        offset = (logit(share) - self.logits[0]) / self.slopes[0]
        return self.center_mm * float(np.exp(np.clip(offset, -10, 10)))

    @cached_property
    def _edges(self) -> tuple[np.ndarray, np.ndarray]:
        """The latest and the earliest that each of `_LEVELS` may be reached."""
        offsets = (_LEVELS[:, None] - self.logits) / self.slopes
        line, error = offsets[:, 0], np.log1p(self.size_error)
        # It is independent of chance, so the two add as squares.
        late, early = (np.hypot(end - line, error) for end in (offsets.max(1), offsets.min(1)))
        return line + late, line - early

    def _offsets(self, sizes_mm: ArrayLike) -> np.ndarray:
        return np.log(np.divide(sizes_mm, self.center_mm))


def _penalized_likelihood(
    logits: np.ndarray, slopes: np.ndarray, offsets: np.ndarray, scans: np.ndarray, read: np.ndarray
) -> np.ndarray:
    """The penalty is half the log-determinant of the Fisher information."""
    at_sizes = logits[..., None] + slopes[..., None] * offsets
    log_read = log_expit(at_sizes)
    log_unread = log_read - at_sizes
    weights = scans * np.exp(log_read + log_unread) + 1e-150
    total = weights.sum(-1)
    spread = weights @ offsets**2 / total - (weights @ offsets / total) ** 2
    penalty = np.log(total * (total * spread + _LEAST_INFORMATION)) / 2
    return log_read @ read + log_unread @ (scans - read) + penalty


def _around(axis: np.ndarray, indices: np.ndarray) -> tuple[float, float]:
    return axis[max(indices.min() - 1, 0)], axis[min(indices.max() + 1, len(axis) - 1)]
