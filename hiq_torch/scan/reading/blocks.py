"""A standard symbol's error correction: the Reed-Solomon blocks of all its layers."""

from functools import cached_property
from typing import Self

import numpy as np

from hiq_torch.qr.info_bits import read_format
from hiq_torch.qr.layout import data_modules
from hiq_torch.qr.segments import MalformedData
from hiq_torch.scan.reading import layer
from hiq_torch.scan.reading.block_proof import adopt_proven
from hiq_torch.scan.reading.correction import KNOWN, Observation, Shortfall
from hiq_torch.scan.reading.hidden_layers import check_layer_count
from hiq_torch.symbol import container
from hiq_torch.symbol.codebook import layer_bits
from hiq_torch.symbol.patterns import pattern_colors

# A block is not tried if more bad bytes than this are expected for each of its check bytes.
_HOPELESS_LOAD = 1.3
_MIRRORED_SHARE = 0.9  # of the format scores, which the transposed grid must reach to be tried
_CHANCE_FORMAT = 0.55  # noise often has this mean format score, so a mirror image needs more
_LEAST_AGREEMENT = 0.6  # the share of equal bits from which two frames are worth adding up


class Blocks:
    """The `ErrorCorrection` of a standard symbol. It keeps each block that has decoded."""

    rate = None
    header_confirmed = has_pilots = checks_payload = False
    keeps_feedback = True

    def __init__(self, version: int, llr: np.ndarray) -> None:
        self.version, self._classified = version, llr
        self.layers = [layer.Layer(version, each) for each in llr]

    @property
    def complete(self) -> bool:
        return all(each.complete for each in self.layers)

    @property
    def blocks_read(self) -> int:
        return sum(int(np.count_nonzero(each.known)) for each in self.layers)

    @property
    def blocks_total(self) -> int:
        return sum(each.plan.count for each in self.layers)

    @property
    def nearly_read(self) -> bool:
        """Whether half the blocks are decoded and every layer's format is settled."""
        settled = all(each.settled for each in self.layers)
        return settled and 2 * self.blocks_read >= self.blocks_total

    @property
    def format_scores(self) -> list[float]:
        return [1.0 if each.settled else each.format_score for each in self.layers]

    @property
    def distinct_layers(self) -> int:
        return len({each.blocks.tobytes() for each in self.layers if each.settled})

    def pilots(self) -> None:
        """There are none, since the patterns show only where black ink lies."""

    def may_be_mirrored(self) -> bool:
        transposed = [read_format(llr.T, self.version)[1] for llr in self._classified]
        least = max(_MIRRORED_SHARE * sum(self.format_scores), _CHANCE_FORMAT * len(transposed))
        return not self.blocks_read and sum(transposed) > least

    def observe(self, llr: np.ndarray) -> None:
        for each, soft_bits in zip(self.layers, llr, strict=True):
            each.observe(soft_bits)

    restart = observe  # a block that has decoded is right, whatever is seen later

    def correct(self, erasures: bool, hopeless_too: bool = False) -> None:
        layer.correct(self.layers, erasures, np.inf if hopeless_too else _HOPELESS_LOAD)

    def error_load(self) -> float:
        """The bad bytes expected for each check byte, in the worst layer's easiest block."""
        loads = (
            each.error_chances()[~each.known].sum(axis=1).min() / each.plan.check_bytes
            for each in self.layers
            if not each.complete
        )
        return float(max(loads, default=0))

    def bits(self) -> np.ndarray:
        """The bits as printed, with pattern coloring if the soft bits show it."""
        bits = np.array([each.bits() for each in self.layers])
        bits.put(self._lightened, False)
        return bits

    @cached_property
    def _lightened(self) -> np.ndarray:
        """The flat indices of the patterns' bits that their coloring, if any, makes light."""
        colors = pattern_colors(self.version, len(self.layers)).ravel()
        modules = np.flatnonzero(colors > 0)
        which, layers = np.nonzero(~layer_bits(len(self.layers))[colors[modules]])
        at = layers * len(colors) + modules[which]
        return at if np.tanh(self._classified.take(at)).sum() < 0 else at[:0]

    def prior(self) -> np.ndarray:
        """Sure soft bits on the patterns and the decoded blocks, and 0 elsewhere."""
        known = np.stack([each.known_modules() for each in self.layers])
        return (2 * KNOWN * self.bits() - KNOWN) * known

    def verdicts(self, llr: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        known = self.prior() != 0
        return known, ~known & (not self.complete)

    def share(self, observation: Observation) -> container.Share:
        data = [each.data() for each in self.layers]
        try:
            contents = container.contents_of(data, self.version)
        except MalformedData:
            # A stream that runs through all layers is malformed if one of them was missed.
            check_layer_count(self.layers, self.bits(), observation)
            raise
        share = container.share_of(contents)
        headers_count_layers = contents[0].header and not share.series
        if not headers_count_layers or len(contents) < len(data):
            check_layer_count(self.layers, self.bits(), observation)
        return share

    def shortfall(self) -> Shortfall:
        unread = [str(number) for number, each in enumerate(self.layers, 1) if not each.complete]
        total = self.blocks_total
        reason = f"{total - self.blocks_read} of {total} blocks are unreadable"
        if len(self.layers) > 1:
            reason += f", in layer{'s' * (len(unread) > 1)} {', '.join(unread)}"
        return Shortfall("blocks", reason)

    def same_symbol(self, first: np.ndarray, second: np.ndarray) -> bool:
        equal = (first * second > 0)[:, data_modules(self.version)]
        return bool(equal.mean() > _LEAST_AGREEMENT)

    def adopt(self, source: Self) -> None:
        for own, other in zip(self.layers, source.layers, strict=True):
            adopt_proven(own, other)
