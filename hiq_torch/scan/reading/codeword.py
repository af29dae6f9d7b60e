"""A dense symbol's error correction: one LDPC codeword across all its layers."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from hiq_torch.qr.layout import size_of
from hiq_torch.scan.geometry.sampling import Pilots
from hiq_torch.scan.reading.beliefs import Beliefs
from hiq_torch.scan.reading.blocks import KNOWN
from hiq_torch.symbol.codebook import codebook, color_indices
from hiq_torch.symbol.dense import header, ldpc, message, placement

# Of the header, in standard deviations. Chance passes them once in 10^3 and in 10^9 grids.
_LIKELY_HEADER, _SURE_HEADER = 4.5, 7.0
_TRUST = 0.75  # feedback fits the channel to its own decisions, which makes it too sure
_SUREST = 10.0  # so that the checks can overrule a module that is confidently wrong
_SHARED_NOISE = 0.3  # between frames, which all see the same print
_MOST_PASSES = 10
_LEAST_MENDING = 0.04  # of the broken checks, by one pass
_FEW_BROKEN = 8  # errors in parity bits alone do not harm the message
_NEARLY_MENDED = 0.08  # of the checks, still broken
_USABLE_PARITY = 0.85  # the code falls this far short of Shannon's limit


class Codeword:
    """Takes (layers, n, n) soft bits, and is complete once the message's check holds."""

    total, distinct_layers = 100, 0

    def __init__(self, version: int, llr: np.ndarray) -> None:
        self.version, self._layers = version, len(llr)
        self._header_at = placement.header_positions(version, self._layers)
        self.header, self.deviations = header.read_header(llr.take(self._header_at), self._layers)
        if (
            placement.data_bytes(version, self._layers, self.header.percent)
            < message.OVERHEAD_BYTES
        ):
            self.deviations = 0  # no such symbol can be written
        self.body: bytes | None = None
        self._llr, self._broken_share = llr, 0.5
        self.add_frames([])

    @property
    def complete(self) -> bool:
        return self.body is not None

    @property
    def rate(self) -> float:
        return self.header.percent / 100

    @property
    def likely_dense(self) -> bool:
        return self.deviations > _LIKELY_HEADER

    @property
    def surely_dense(self) -> bool:
        return self.deviations > _SURE_HEADER

    @property
    def read(self) -> int:
        """Hundredths of the information that decoding needs, as measured on the header's bits."""
        if self.complete or not self.surely_dense:
            return self.total * self.complete
        margins = self._evidence(self._header_at) * np.sign(self._printed.take(self._header_at))
        # The best of a few scales, so that soft bits that are too sure or too modest count alike.
        lost = np.logaddexp(0, -np.outer([0.25, 0.5, 1, 2], margins)).mean(axis=1).min() / np.log(2)
        needed = 1 - _USABLE_PARITY * (1 - self.rate)
        return int(np.clip(self.total * (1 - lost) / needed, 1, self.total - 1))

    @property
    def nearly_read(self) -> bool:
        return self._broken_share < _NEARLY_MENDED

    @property
    def format_scores(self) -> list[float]:
        return [min(1.0, self.deviations / _SURE_HEADER) ** 2] * self._layers

    def may_be_mirrored(self) -> bool:
        return False  # only a header in the transposed grid could say so

    def pilots(self) -> Pilots:
        rows, columns = np.divmod(self._header_at[:, 0], size_of(self.version))
        colors = color_indices(self._printed.take(self._header_at.T) > 0)
        return Pilots(rows, columns, codebook(self._layers)[colors])

    def add_frames(self, others: Sequence[np.ndarray]) -> None:
        """Count other frames' soft bits of the same symbol beside this one's."""
        self._others = sum((each.clip(-_SUREST, _SUREST) for each in others), 0 * self._llr)
        self._weight = _TRUST / (1 + _SHARED_NOISE * len(others))

    def observe(self, llr: np.ndarray) -> None:
        self._llr = llr

    def restart(self, llr: np.ndarray) -> None:
        """Observe, and forget what the checks made of earlier soft bits."""
        self._llr, self._beliefs = llr, Beliefs(self._code)
        _, again = header.read_header(llr.take(self._header_at), self._layers)
        self.deviations = max(self.deviations, again)

    def correct(self, erasures: bool = False, hopeless_too: bool = False) -> None:
        """Soft decoding gains nothing from erasures."""
        if self.complete or erasures or self.header.format != header.FORMAT:
            return
        self._beliefs.observe(self._evidence(self._code_at))
        broken = np.inf
        for _ in range(_MOST_PASSES):
            before, broken = broken, self._beliefs.iterate()
            if broken <= _FEW_BROKEN:
                self.body = message.checked_body(np.packbits(self._data()).tobytes())
            if self.complete or broken > (1 - _LEAST_MENDING) * before:
                break
        self._broken_share = broken / (self._code.length - self._code.data_bits)

    def load(self) -> float:
        return self._broken_share

    def bits(self) -> np.ndarray:
        """(layers, n, n) as printed, once complete."""
        word = self._code.encode(self._data())
        return placement.draw(self.version, self._layers, self.header, word)

    def prior(self) -> np.ndarray:
        """(layers, n, n): what the patterns, the header, the checks and other frames say."""
        prior, others = self._printed.copy(), self._weight * self._others.take(self._code_at)
        prior.put(self._code_at, self._beliefs.extrinsic + others)
        return prior

    def _evidence(self, at: np.ndarray) -> np.ndarray:
        return self._weight * (self._llr.take(at).clip(-_SUREST, _SUREST) + self._others.take(at))

    def _data(self) -> np.ndarray:
        return self._beliefs.llr[: self._code.data_bits // 8 * 8] > 0

    @property
    def _code(self) -> ldpc.Code:
        return ldpc.code_of(placement.code_length(self.version, self._layers), self.header.percent)

    @property
    def _code_at(self) -> np.ndarray:
        return placement.code_positions(self.version, self._layers)

    @cached_property
    def _beliefs(self) -> Beliefs:
        return Beliefs(self._code)

    @cached_property
    def _printed(self) -> np.ndarray:
        """Soft bits that are right outside the codeword."""
        bits = placement.draw(self.version, self._layers, self.header, np.zeros(1, bool))
        return np.where(bits, KNOWN, -KNOWN)
