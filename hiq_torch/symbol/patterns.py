"""Pattern coloring: the optional colors of the finder and alignment patterns."""

from functools import cache
from itertools import cycle

import numpy as np

from hiq_torch.qr import layout
from hiq_torch.symbol.codebook import layer_bits

_CYAN, _MAGENTA, _YELLOW, _BLUE, _GREEN, _RED = 0b100, 0b010, 0b001, 0b110, 0b101, 0b011

# Codebook indices. With four layers, the three-layer indices leave layer 1 light.
_FINDER_RING_AND_CORE = [(_GREEN, _MAGENTA), (_RED, _CYAN), (_BLUE, _YELLOW)]
_ALIGNMENT_CYCLE = [_BLUE, _GREEN, _RED, _YELLOW, _MAGENTA, _CYAN]
_TWO_LAYER_FINDERS = [(0b10, 0b10), (0b11, 0b11), (0b01, 0b01)]
_TWO_LAYER_CYCLE = [0b01, 0b10, 0b11]


def alignment_colors(version: int, layers: int) -> list[int]:
    """The codebook index of each alignment pattern of a symbol with colored patterns."""
    colors = cycle(_TWO_LAYER_CYCLE if layers == 2 else _ALIGNMENT_CYCLE)
    indices = [next(colors) for _ in layout.alignment_centers(version)]
    if indices:
        indices[-1] = 0b111 if layers == 4 else 2**layers - 1
    return indices


@cache
def pattern_colors(version: int, layers: int) -> np.ndarray:
    """(n, n): the codebook index of each module that pattern coloring changes, and elsewhere 0."""
    size = layout.size_of(version)
    indices = np.zeros((size, size), np.uint8)
    if layers > 1:
        finders = _TWO_LAYER_FINDERS if layers == 2 else _FINDER_RING_AND_CORE
        for center, (ring, core) in zip(layout.finder_centers(version), finders, strict=True):
            rings = layout.ring_numbers(version, center)
            indices[rings == 3], indices[rings <= 1] = ring, core
        centers = layout.alignment_centers(version)
        for (row, col), color in zip(centers, alignment_colors(version, layers), strict=True):
            indices[row - 2 : row + 3, col - 2 : col + 3] = color
    return layout.frozen(indices * (layout.fixed_patterns(version) > 0))


def with_colored_patterns(bits: np.ndarray) -> np.ndarray:
    """A copy of (layers, n, n) `bits` with pattern coloring."""
    indices = pattern_colors(layout.version_of_size(bits.shape[-1]), len(bits))
    return np.where(indices > 0, layer_bits(len(bits)).T[:, indices], bits)
