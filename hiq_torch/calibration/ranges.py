"""From a parameter's value in each capture to the range that the next capture is drawn from."""

import numpy as np
from numpy.typing import ArrayLike

_PARTS = 8
_POINTS_IN_A_PART = 64


def range_of(values: ArrayLike) -> np.ndarray:
    """Evenly spaced quantiles, as a preset holds them. The ends may lie beyond all `values`.

    The rare hard prints set the size to order, so the tails must not shrink. A new value exceeds
    the kth of n with a chance of 1 - k / (n + 1), and each outer part keeps its values' mean.
    """
    values = np.asarray(values, float)
    inner = np.quantile(values, np.arange(1, _PARTS) / _PARTS, method="weibull")
    outer = (np.arange(_POINTS_IN_A_PART) + 0.5) / (_POINTS_IN_A_PART * _PARTS)
    low, high = np.quantile(values, [outer, 1 - outer], method="weibull").mean(axis=1)
    return np.sort([2 * low - inner[0], *inner, 2 * high - inner[-1]])
