"""Where things are in a symbol. Positions are (row, column), and cached arrays are read-only."""

from functools import cache, reduce

import numpy as np

from hiq_torch.errors import HiqError

VERSIONS = range(1, 41)
ALL_VERSIONS = range(1, 64)  # as far as the version bits count; past 40, only dense symbols
FIRST_VERSION_WITH_VERSION_BITS = 7


def size_of(version: int) -> int:
    return 17 + 4 * version


def version_of_size(size: int) -> int:
    version, remainder = divmod(size - 17, 4)
    if remainder or version not in ALL_VERSIONS:
        raise HiqError(f"no symbol is {size} modules wide: sizes are 21, 25, ... 269")
    return version


def frozen(array: np.ndarray) -> np.ndarray:
    array.setflags(write=False)
    return array


def finder_centers(version: int) -> list[tuple[int, int]]:
    """Top left, top right, bottom left."""
    far = size_of(version) - 4
    return [(3, 3), (3, far), (far, 3)]


@cache
def alignment_centers(version: int) -> tuple[tuple[int, int], ...]:
    """Column by column from the left, each column from the top."""
    if version == 1:
        return ()
    gaps = version // 7 + 1
    last = size_of(version) - 7
    # The smallest even step that reaches across, but for one exception in the standard.
    step = 26 if version == 32 else 2 * -(-(last - 6) // (2 * gaps))
    lines = [6, *range(last - step * (gaps - 1), last + 1, step)]
    under_finders = {(6, 6), (6, last), (last, 6)}
    return tuple((row, col) for col in lines for row in lines if (row, col) not in under_finders)


def ring_numbers(version: int, center: tuple[int, int]) -> np.ndarray:
    """For each module, the square ring around `center` that it lies on."""
    index = np.arange(size_of(version), dtype=np.int16)
    return np.maximum.outer(abs(index - center[0]), abs(index - center[1]))


@cache
def finder_rings(version: int) -> np.ndarray:
    """For each module, its ring around the nearest finder."""
    return frozen(reduce(np.minimum, (ring_numbers(version, at) for at in finder_centers(version))))


@cache
def format_positions(version: int) -> tuple[np.ndarray, np.ndarray]:
    """Rows and columns, (2, 15) each, of both copies of the format bits, lowest bit first."""
    size = size_of(version)
    first = [(row, 8) for row in (0, 1, 2, 3, 4, 5, 7, 8)]
    first += [(8, col) for col in (7, 5, 4, 3, 2, 1, 0)]
    second = [(8, size - 1 - bit) for bit in range(8)]
    second += [(row, 8) for row in range(size - 7, size)]
    positions = frozen(np.array([first, second]))
    return positions[..., 0], positions[..., 1]


def version_positions(version: int) -> tuple[np.ndarray, np.ndarray]:
    """Rows and columns of the top right version bits, lowest first; swap them for the other."""
    rows, offsets = np.divmod(np.arange(18), 3)
    return rows, size_of(version) - 11 + offsets


@cache
def fixed_patterns(version: int) -> np.ndarray:
    """Finder, timing and alignment patterns: 1 dark, -1 light, and 0 for every other module."""
    size = size_of(version)
    signs = np.zeros((size, size), np.int8)
    signs[6] = signs[:, 6] = np.where(np.arange(size) % 2, -1, 1)
    rings = finder_rings(version)
    signs[rings <= 4] = np.array([1, 1, -1, 1, -1])[rings[rings <= 4]]
    for row, col in alignment_centers(version):
        signs[row - 2 : row + 3, col - 2 : col + 3] = 1
        signs[row - 1 : row + 2, col - 1 : col + 2] = -1
        signs[row, col] = 1
    signs[size - 8, 8] = 1
    return frozen(signs)


@cache
def finder_light_modules(version: int) -> np.ndarray:
    """The light ring inside each finder, and the separator around it."""
    rings = finder_rings(version)
    return frozen((rings == 2) | (rings == 4))


@cache
def data_modules(version: int) -> np.ndarray:
    free = fixed_patterns(version) == 0
    free[format_positions(version)] = False
    if version >= FIRST_VERSION_WITH_VERSION_BITS:
        rows, cols = version_positions(version)
        free[rows, cols] = free[cols, rows] = False
    return frozen(free)


@cache
def placement_order(version: int) -> np.ndarray:
    """Flat indices of the data modules, in the zigzag in which bits are written."""
    size = size_of(version)
    columns = np.delete(np.arange(size), 6)[::-1].reshape(-1, 1, 2)
    upward = np.arange(len(columns))[:, None] % 2 == 0
    rows = np.where(upward, np.arange(size)[::-1], np.arange(size))
    zigzag = (rows[..., None] * size + columns).ravel()
    return frozen(zigzag[data_modules(version).ravel()[zigzag]])


@cache
def _mask_tiles() -> np.ndarray:
    i, j = np.indices((12, 12))  # every mask repeats within twelve modules
    rules = (
        (i + j) % 2,
        i % 2,
        j % 3,
        (i + j) % 3,
        (i // 2 + j // 3) % 2,
        i * j % 2 + i * j % 3,
        (i * j % 2 + i * j % 3) % 2,
        ((i + j) % 2 + i * j % 3) % 2,
    )
    return np.tile(np.array(rules) == 0, (size_of(ALL_VERSIONS[-1]) // 12 + 1,) * 2)


def mask_pattern(version: int, mask: int) -> np.ndarray:
    """The data modules that a mask inverts."""
    size = size_of(version)
    return _mask_tiles()[mask, :size, :size] & data_modules(version)
