"""Blocks to modules: interleaving, placement, masking and the function patterns."""

from functools import lru_cache

import numpy as np

from hiq_torch.qr import layout
from hiq_torch.qr.blocks import block_plan
from hiq_torch.qr.info_bits import FORMAT_BITS, VERSION_BITS, Format


@lru_cache(maxsize=64)
def bit_positions(version: int, level: str, shuffled: bool = False) -> np.ndarray:
    """(blocks, width, 8): the flat module index of each bit, and 0 for bytes not printed.

    The standard writes each round of interleaving byte by byte. `shuffled` writes it bit plane
    by bit plane instead, which is HiQ's spatial randomization.
    """
    plan = block_plan(version, level)
    rounds, bits = plan.rounds[plan.printed], np.arange(8)
    turns = np.empty((len(rounds), 1), np.intp)
    turns[np.argsort(rounds, kind="stable"), 0] = np.arange(len(rounds))
    order = 8 * turns + bits
    if shuffled:
        counts = np.bincount(rounds)[:, None]
        before = counts.cumsum(axis=0) - counts
        order = turns + (7 * before + counts * bits)[rounds]
    positions = np.zeros((plan.count, plan.width, 8), np.intp)
    positions[plan.printed] = layout.placement_order(version).take(order)
    return layout.frozen(positions)


def function_modules(version: int, format_: Format) -> np.ndarray:
    """(n, n) bool with everything but the data drawn."""
    return patterns_with(version, FORMAT_BITS[format_])


def patterns_with(version: int, format_bits: np.ndarray) -> np.ndarray:
    matrix = layout.fixed_patterns(version) > 0
    matrix[layout.format_positions(version)] = format_bits
    if version in VERSION_BITS:
        rows, cols = layout.version_positions(version)
        matrix[rows, cols] = matrix[cols, rows] = VERSION_BITS[version]
    return matrix


def draw(blocks: np.ndarray, version: int, format_: Format, shuffled: bool = False) -> np.ndarray:
    """The (n, n) matrix that holds `blocks`; True is dark."""
    matrix = function_modules(version, format_)
    positions = bit_positions(version, format_.level, shuffled).ravel()
    matrix.ravel()[positions] = np.unpackbits(blocks).view(bool)
    matrix[0, 0] = True  # the bytes that are not printed fell on this finder's corner
    return matrix ^ layout.mask_pattern(version, format_.mask)


def penalty(matrix: np.ndarray) -> int:
    """The standard's score of how much a masked matrix could confuse a reader."""
    lines = np.concatenate([matrix, matrix.T])
    same = lines[:, 1:] == lines[:, :-1]
    five_alike = same[:, :-3] & same[:, 1:-2] & same[:, 2:-1] & same[:, 3:]
    long_runs = five_alike[:, 0].sum() + (five_alike[:, 1:] & ~five_alike[:, :-1]).sum()

    across = same[: len(matrix)]
    squares = across[1:] & across[:-1] & (matrix[1:, 1:] == matrix[:-1, 1:])

    padded = np.pad(lines, ((0, 0), (4, 4))).astype(np.uint16)
    windows = sum(padded[:, i : i + len(matrix) - 2] << i for i in range(11))
    false_finders = np.isin(windows, (0b10111010000, 0b00001011101))

    imbalance = int(abs(matrix.mean() - 0.5) * 20)
    runs = five_alike.sum() + 2 * long_runs
    return int(runs + 3 * squares.sum() + 40 * false_finders.sum() + 10 * imbalance)
