"""Reed-Solomon coding of many blocks at once, with errors and erasures."""

from functools import cache
from math import comb
from typing import NamedTuple

import numpy as np

from hiq_torch.qr.galois import EXP, INVERSE, PRODUCT, at_inverse_powers, at_powers, multiply

MAX_FALSE_ACCEPT = 1e-9


class Correction(NamedTuple):
    words: np.ndarray  # (blocks, width); meaningful only where `ok`
    ok: np.ndarray  # (blocks,)


@cache
def _generator_multiples(check_bytes: int) -> np.ndarray:
    generator = np.ones(1, np.uint8)
    for root in EXP[:check_bytes]:
        generator = np.pad(generator, (0, 1)) ^ np.pad(PRODUCT[root, generator], (1, 0))
    return PRODUCT[:, generator]


def encode(messages: np.ndarray, check_bytes: int) -> np.ndarray:
    """Append the check bytes to each row."""
    multiples = _generator_multiples(check_bytes)
    words = np.pad(messages, ((0, 0), (0, check_bytes)))
    for start in range(messages.shape[1]):
        words[:, start : start + check_bytes + 1] ^= multiples[words[:, start]]
    words[:, :-check_bytes] = messages
    return words


@cache
def false_accept_chance(width: int, check_bytes: int, erasures: int, errors: int) -> float:
    """The chance that a random word lies within `errors` of a codeword, outside its erasures."""
    sphere = sum(comb(width - erasures, count) * 255**count for count in range(errors + 1))
    return float(sphere / 256 ** (check_bytes - erasures))


def correct(
    words: np.ndarray,
    check_bytes: int,
    erased: np.ndarray | None = None,
    max_false_accept: float = MAX_FALSE_ACCEPT,
) -> Correction:
    """Correct each row of `words`; `erased` marks at most `check_bytes` doubtful bytes a row.

    A correction is refused unless a random word would get one as good with a chance below
    `max_false_accept`. Without erasures the default gives the standard's own limits, with the
    check bytes that it holds back in the smallest versions.
    """
    width = words.shape[1]
    erased = np.zeros(words.shape, bool) if erased is None else erased
    erasures = erased.sum(axis=1)
    syndromes = at_powers(words[:, ::-1], check_bytes)
    corrected, errors = words.copy(), np.zeros(len(words), np.intp)
    ok = np.count_nonzero(syndromes, axis=1) == 0
    if (rows := np.flatnonzero(~ok)).size:
        locator, degree = _berlekamp_massey(syndromes[rows], erased[rows, ::-1])
        roots = at_inverse_powers(locator, width) == 0
        errors[rows] = degree - erasures[rows]
        found = (roots.sum(axis=1) == degree) & (degree + errors[rows] <= check_bytes)
        if (rows := rows[found]).size:
            values = _forney(syndromes[rows], locator[found], width) * roots[found]
            corrected[rows] ^= values[:, ::-1]
            ok[rows] = ~at_powers(corrected[rows, ::-1], check_bytes).any(axis=1)
    for row in np.flatnonzero(ok):
        chance = false_accept_chance(width, check_bytes, int(erasures[row]), int(errors[row]))
        ok[row] = chance < max_false_accept
    return Correction(corrected, ok)


def _erasure_locator(erased: np.ndarray, terms: int) -> np.ndarray:
    locator = np.zeros((len(erased), terms), np.uint8)
    locator[:, 0] = 1
    if most := erased.sum(axis=1).max():
        places = np.argsort(~erased, axis=1, kind="stable")[:, :most]
        for factor in (EXP[places] * np.take_along_axis(erased, places, axis=1)).T:
            locator[:, 1:] ^= multiply(factor[:, None], locator[:, :-1])
    return locator


def _berlekamp_massey(syndromes: np.ndarray, erased: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The locator polynomial of errors and erasures together, and its degree."""
    check_bytes = syndromes.shape[1]
    erasures = erased.sum(axis=1)
    locator = _erasure_locator(erased, check_bytes + 1)
    previous, shifted = locator.copy(), np.zeros_like(locator)
    degree = erasures.copy()
    for step in range(erasures.min(), check_bytes):
        active = step >= erasures
        terms = multiply(locator[:, : step + 1], syndromes[:, step::-1])
        discrepancy = np.bitwise_xor.reduce(terms, axis=1) * active
        shifted[:, 1:] = previous[:, :-1]
        np.copyto(previous, shifted, where=active[:, None])
        if discrepancy.any():
            grows = (discrepancy != 0) & (2 * degree <= step + erasures)
            scaled = multiply(INVERSE[discrepancy][:, None], locator)
            np.copyto(previous, scaled, where=grows[:, None])
            np.copyto(degree, step + 1 + erasures - degree, where=grows)
            locator ^= multiply(discrepancy[:, None], shifted)
    return locator, degree


def _forney(syndromes: np.ndarray, locator: np.ndarray, width: int) -> np.ndarray:
    """The error value for every place, of which only those at the locator's roots count."""
    check_bytes = syndromes.shape[1]
    lags = np.subtract.outer(np.arange(check_bytes), np.arange(check_bytes + 1))
    terms = multiply(locator[:, None], syndromes[:, lags] * (lags >= 0))
    evaluator = np.bitwise_xor.reduce(terms, axis=2)
    odd_part = locator * (np.arange(check_bytes + 1) % 2 == 1)  # x times the derivative
    return multiply(
        at_inverse_powers(evaluator, width), INVERSE[at_inverse_powers(odd_part, width)]
    )
