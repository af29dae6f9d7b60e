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
        locator, evaluator, degree = _berlekamp_massey(syndromes[rows], erased[rows, ::-1])
        roots = at_inverse_powers(locator, width) == 0
        errors[rows] = degree - erasures[rows]
        found = (roots.sum(axis=1) == degree) & (degree + errors[rows] <= check_bytes)
        if (rows := rows[found]).size:
            values = _forney(locator[found], evaluator[found], width) * roots[found]
            corrected[rows] ^= values[:, ::-1]
            ok[rows] = ~at_powers(corrected[rows, ::-1], check_bytes).any(axis=1)
    for row in np.flatnonzero(ok):
        chance = false_accept_chance(width, check_bytes, int(erasures[row]), int(errors[row]))
        ok[row] = chance < max_false_accept
    return Correction(corrected, ok)


def _berlekamp_massey(syndromes: np.ndarray, erased: np.ndarray) -> tuple[np.ndarray, ...]:
    """The locator polynomial of errors and erasures together, their evaluator, and its degree.

    The evaluator is the locator times the syndromes. Both are updated as one polynomial, a column
    for each block, so a step reads its discrepancy off and takes only a few calls.
    """
    count, check_bytes = syndromes.shape
    erasures, terms = erased.sum(axis=1), 2 * check_bytes + 1
    places = np.argsort(~erased, axis=1, kind="stable").T[: erasures.max()]
    both = np.zeros((terms, count), np.uint8)
    both[0], both[-check_bytes:] = 1, syndromes.T
    # Sliding this window down multiplies the earlier polynomial by x.
    earlier = np.concatenate([np.zeros_like(syndromes.T), both], dtype=np.uint16)
    scale = np.ones(count, np.uint8)  # the inverse of the earlier one's discrepancy
    slack = -erasures  # the steps and erasures so far, less twice the degree
    for step in range(check_bytes):
        discrepancy, shifted = both[step - check_bytes], earlier[check_bytes - 1 - step :][:terms]
        if step >= len(places) and not np.count_nonzero(discrepancy):
            slack += 1
            continue
        factor, grows = PRODUCT[discrepancy, scale], np.logical_and(discrepancy, slack >= 0)
        if step < len(places):  # these steps take in one erasure each
            np.copyto(factor, EXP[places[step]], where=step < erasures)
        change = multiply(factor, shifted)
        np.copyto(shifted, both, where=grows)
        np.copyto(scale, INVERSE[discrepancy], where=grows)
        slack = np.where(grows, ~slack, slack + 1)
        both ^= change
        if step < len(places):
            np.copyto(shifted, both, where=step < erasures)
    return both[:-check_bytes].T, both[-check_bytes:].T, (check_bytes + erasures - slack) // 2


def _forney(locator: np.ndarray, evaluator: np.ndarray, width: int) -> np.ndarray:
    """The error value for every place, of which only those at the locator's roots count."""
    odd_part = locator * (np.arange(locator.shape[1]) % 2 == 1)  # x times the derivative
    return multiply(
        at_inverse_powers(evaluator, width), INVERSE[at_inverse_powers(odd_part, width)]
    )
