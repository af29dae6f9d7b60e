"""Arithmetic in GF(256), on arrays of bytes."""

from functools import cache

import numpy as np

LONGEST_BLOCK = 160  # the standard's longest is 153; this is a whole number of 64-bit words
MOST_CHECK_BYTES = 32  # likewise for 30


def _powers_of_two() -> np.ndarray:
    powers = [1]
    for _ in range(254):
        doubled = powers[-1] << 1
        powers.append(doubled ^ 0x11D if doubled > 255 else doubled)
    return np.array(powers, np.uint8)


EXP = _powers_of_two()
_LOG = np.zeros(256, np.intp)
_LOG[EXP] = np.arange(255)
PRODUCT = EXP[np.add.outer(_LOG, _LOG) % 255]
PRODUCT[0] = PRODUCT[:, 0] = 0
INVERSE = EXP[-_LOG % 255]
INVERSE[0] = 0
_FLAT_PRODUCT = PRODUCT.ravel()


def multiply(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return _FLAT_PRODUCT.take(a.astype(np.uint16) << 8 | b)


@cache
def _term_values(terms: int, points: int, sign: int) -> np.ndarray:
    """Row 256 * degree + coefficient: that term at every point, eight values to a word."""
    powers = EXP[sign * np.outer(np.arange(terms), np.arange(points)) % 255]
    values = np.ascontiguousarray(PRODUCT[powers].transpose(0, 2, 1))
    return values.reshape(terms * 256, points).view(np.uint64)


def _evaluate(polynomials: np.ndarray, term_values: np.ndarray) -> np.ndarray:
    rows = polynomials.T + 256 * np.arange(polynomials.shape[1])[:, None]
    return np.bitwise_xor.reduce(term_values.take(rows, axis=0), axis=0).view(np.uint8)


def at_powers(polynomials: np.ndarray, count: int) -> np.ndarray:
    """Block-long polynomials, one a row with the lowest degree first, at 2^0, 2^1, ..."""
    return _evaluate(polynomials, _term_values(LONGEST_BLOCK, MOST_CHECK_BYTES, 1))[:, :count]


def at_inverse_powers(polynomials: np.ndarray, count: int) -> np.ndarray:
    """Polynomials no longer than the check bytes, lowest degree first, at 2^0, 2^-1, ..."""
    return _evaluate(polynomials, _term_values(MOST_CHECK_BYTES, LONGEST_BLOCK, -1))[:, :count]
