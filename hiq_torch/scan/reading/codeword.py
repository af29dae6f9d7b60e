"""A dense symbol's error correction: one LDPC codeword across all its layers."""

from functools import cached_property
from typing import Self

import numpy as np

from hiq_torch.qr.layout import size_of
from hiq_torch.qr.segments import UTF8_ECI, Mode, Segment
from hiq_torch.scan.geometry.sampling import Pilots
from hiq_torch.scan.reading.beliefs import Beliefs
from hiq_torch.scan.reading.correction import KNOWN, Observation, Shortfall
from hiq_torch.symbol.codebook import codebook, color_indices
from hiq_torch.symbol.container import Series, Share
from hiq_torch.symbol.dense import header, ldpc, message, placement

# A header's score in standard deviations. Chance reaches these once in 10^3 and in 10^9 grids.
_LIKELY_HEADER, _SURE_HEADER = 4.5, 7.0
# Soft bits are scaled by this, since feedback fits its own decisions and so is too sure of them.
_TRUST = 0.75
_SUREST = 10.0  # soft bits are clipped here, so that the checks can overrule a confident error
_MOST_PASSES = 10  # of belief propagation, in one round
_LEAST_MENDING = 0.04  # passes go on while each mends this share of the broken checks
# With this few broken checks, the message's own check is tried: the errors may all be in parity.
_FEW_BROKEN = 8
_NEARLY_MENDED = 0.08  # a codeword is nearly read once less than this share of checks is broken
_USABLE_PARITY = 0.85  # the share of the parity that the code can use; Shannon's limit is 1
# Progress takes the best of these scales, so that too sure and too modest soft bits count alike.
_PROGRESS_SCALES = (0.25, 0.5, 1.0, 2.0)
# One header module is withheld from feedback for every so many modules of the symbol. In a small
# symbol, feedback needs the known colors of the others.
_MODULES_PER_WITHHELD = 60
_CHANCE_DEVIATIONS = 6  # unrelated dense symbols agree this well once in 10^9
_DOUBTFUL_LLR = 2  # the debug pictures mark fainter bits


class Codeword:
    """The `ErrorCorrection` of a dense symbol. It is complete once the message's check holds."""

    blocks_total, distinct_layers = 100, 0
    keeps_feedback, checks_payload = False, True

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

    @property
    def complete(self) -> bool:
        return self.body is not None

    @property
    def rate(self) -> float:
        return self.header.percent / 100

    @property
    def header_likely(self) -> bool:
        return self.deviations > _LIKELY_HEADER

    @property
    def header_confirmed(self) -> bool:
        return self.deviations > _SURE_HEADER

    @property
    def has_pilots(self) -> bool:
        return self.header_likely

    @property
    def blocks_read(self) -> int:
        """Hundredths of the information that decoding needs, as measured on the header's bits."""
        if self.complete or not self.header_confirmed:
            return self.blocks_total * self.complete
        margins = self._evidence(self._withheld_at) * np.sign(self._printed.take(self._withheld_at))
        lost = np.logaddexp(0, -np.outer(_PROGRESS_SCALES, margins)).mean(axis=1).min() / np.log(2)
        needed = 1 - _USABLE_PARITY * (1 - self.rate)
        return int(np.clip(self.blocks_total * (1 - lost) / needed, 1, self.blocks_total - 1))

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

    def same_symbol(self, first: np.ndarray, second: np.ndarray) -> bool:
        soft = [np.tanh(each.take(self._code_at) / 2) for each in (first, second)]
        products = (soft[0] - soft[0].mean()) * (soft[1] - soft[1].mean())
        return bool(products.sum() > _CHANCE_DEVIATIONS * np.linalg.norm(products))

    def adopt(self, source: Self) -> None:
        """Does nothing: a codeword decodes whole or not at all."""

    def observe(self, llr: np.ndarray) -> None:
        self._llr = llr

    def restart(self, llr: np.ndarray) -> None:
        self._llr, self._beliefs = llr, Beliefs(self._code)
        _, again = header.read_header(llr.take(self._header_at), self._layers)
        self.deviations = max(self.deviations, again)

    def correct(self, erasures: bool = False, hopeless_too: bool = False) -> None:
        """Runs belief propagation. A retry with erasures is skipped: soft bits say as much."""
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

    def error_load(self) -> float:
        """The share of the checks that are broken."""
        return self._broken_share

    def bits(self) -> np.ndarray:
        word = self._code.encode(self._data())
        return placement.draw(self.version, self._layers, self.header, word)

    def prior(self) -> np.ndarray:
        """What the patterns, the header and the checks say."""
        prior = self._printed.copy()
        prior.put(self._withheld_at, 0)
        prior.put(self._code_at, self._beliefs.extrinsic)
        return prior

    def verdicts(self, llr: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        known = np.full(llr.shape, self.complete)
        return known, ~known & (abs(llr + self.prior()) < _DOUBTFUL_LLR)

    def share(self, observation: Observation) -> Share:
        assert self.body is not None
        payload, is_text, part = message.unpack(self.body)
        mode, eci = (Mode.BYTE, UTF8_ECI) if is_text else (Mode.BINARY, None)
        segments = (Segment(mode, payload, eci),)
        if part is None:
            return Share(segments)
        return Share(segments, Series(part.parts, 0, None, part.whole), part.position)

    def shortfall(self) -> Shortfall:
        if not self.header_confirmed:
            return Shortfall("format", "the dense symbol's header is unreadable")
        if self.header.format > header.FORMAT:
            reason = f"it is a dense symbol of a newer format, {self.header.format}"
            return Shortfall("format", reason, "upgrade hiq-torch")
        reason = f"about {self.blocks_read}% of what this dense symbol needs is legible"
        return Shortfall("blocks", reason)

    def _evidence(self, at: np.ndarray) -> np.ndarray:
        return _TRUST * self._llr.take(at).clip(-_SUREST, _SUREST)

    def _data(self) -> np.ndarray:
        return self._beliefs.llr[: self._code.data_bits // 8 * 8] > 0

    @property
    def _code(self) -> ldpc.Code:
        return ldpc.code_of(placement.code_length(self.version, self._layers), self.header.percent)

    @property
    def _withheld_at(self) -> np.ndarray:
        """The header's bits that feedback is not told, which makes them a fair sample."""
        return self._header_at[: self._llr[0].size // _MODULES_PER_WITHHELD]

    @property
    def _code_at(self) -> np.ndarray:
        return placement.code_positions(self.version, self._layers)

    @cached_property
    def _beliefs(self) -> Beliefs:
        return Beliefs(self._code)

    @cached_property
    def _printed(self) -> np.ndarray:
        """Sure soft bits on the patterns and the header. Those on the codeword mean nothing."""
        bits = placement.draw(self.version, self._layers, self.header, np.zeros(1, bool))
        return np.where(bits, KNOWN, -KNOWN)
