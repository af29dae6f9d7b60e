"""Which module and layer each bit is printed in."""

from functools import cache, lru_cache
from itertools import count
from math import gcd

import numpy as np

from hiq_torch.qr import layout, matrix
from hiq_torch.symbol.dense import header, ldpc

# In place of QR's format bits, and too far from every format for a QR reader to correct it.
MARK = layout.frozen((0x0957 >> np.arange(15) & 1).astype(bool))
_GOLDEN_MILLIONTHS = 618_034


def code_length(version: int, layers: int) -> int:
    return layers * (int(layout.data_modules(version).sum()) - _header_modules(layers))


def data_bytes(version: int, layers: int, percent: int) -> int:
    return max(0, ldpc.Code(code_length(version, layers), percent).data_bits // 8)


def header_positions(version: int, layers: int) -> np.ndarray:
    """(modules, layers) flat indices into (layers, n, n).

    The header takes whole modules, whose known colors show a reader where each ink has landed.
    """
    modules = scattered_modules(version)[: _header_modules(layers), None]
    return np.arange(layers) * layout.size_of(version) ** 2 + modules


@lru_cache(maxsize=16)
def code_positions(version: int, layers: int) -> np.ndarray:
    modules = scattered_modules(version)[_header_modules(layers) :]
    layer = (np.arange(layers)[:, None] + np.arange(len(modules))) % layers
    return layout.frozen((layer * layout.size_of(version) ** 2 + modules).ravel())


def draw(version: int, layers: int, head: header.Header, codeword: np.ndarray) -> np.ndarray:
    """(layers, n, n) bool; True is dark."""
    bits = np.stack([matrix.patterns_with(version, MARK)] * layers)
    bits.put(header_positions(version, layers), head.bits(layers))  # repeats to fill a module
    bits.put(code_positions(version, layers), codeword)
    return bits


def _header_modules(layers: int) -> int:
    return -(-header.BITS // layers)


@cache
def scattered_modules(version: int) -> np.ndarray:
    """Steps by the golden section spread any run of bits evenly over the symbol."""
    modules = np.flatnonzero(layout.data_modules(version))
    total = len(modules)
    stride = next(s for s in count(total * _GOLDEN_MILLIONTHS // 10**6) if gcd(s, total) == 1)
    return layout.frozen(modules[np.arange(total, dtype=np.int64) * stride % total])
