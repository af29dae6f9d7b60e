"""The BCH-protected format and version words."""

from typing import NamedTuple

import numpy as np

from hiq_torch.qr.layout import ALL_VERSIONS, FIRST_VERSION_WITH_VERSION_BITS, format_positions

_ONE_COPY_SHARE = 0.8  # of its score is kept by a format that only one of the two copies shows


class Format(NamedTuple):
    level: str
    mask: int


def _bch_word(value: int, generator: int) -> int:
    degree = generator.bit_length() - 1
    remainder = value << degree
    while remainder.bit_length() > degree:
        remainder ^= generator << (remainder.bit_length() - 1 - degree)
    return value << degree | remainder


def _bits(word: int, count: int) -> np.ndarray:
    return (word >> np.arange(count) & 1).astype(bool)


FORMAT_BITS = {
    Format(level, mask): _bits(_bch_word(code << 3 | mask, 0x537) ^ 0x5412, 15)
    for code, level in enumerate("MLHQ")
    for mask in range(8)
}
VERSION_BITS = {
    version: _bits(_bch_word(version, 0x1F25), 18)
    for version in ALL_VERSIONS
    if version >= FIRST_VERSION_WITH_VERSION_BITS
}
_FORMATS = list(FORMAT_BITS)
FORMAT_SIGNS = np.where(list(FORMAT_BITS.values()), 1.0, -1.0)


def read_format(llr: np.ndarray, version: int) -> tuple[Format, float]:
    """The likeliest format of one layer, and the share of 0..1 of its bits that bear it out.

    `llr` is (n, n), positive for dark. Either copy alone will do, at a discount, so that one may
    be hidden.
    """
    first, second = np.tanh(llr[format_positions(version)]) @ FORMAT_SIGNS.T / 15
    scores = np.maximum((first + second) / 2, _ONE_COPY_SHARE * np.maximum(first, second))
    best = int(scores.argmax())
    return _FORMATS[best], float(scores[best])
