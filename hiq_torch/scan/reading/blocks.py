"""A standard symbol's error correction: the Reed-Solomon blocks of all its layers."""

from functools import cached_property

import numpy as np

from hiq_torch.qr.info_bits import read_format
from hiq_torch.scan.reading import layer
from hiq_torch.symbol.codebook import layer_bits
from hiq_torch.symbol.patterns import pattern_colors

_HOPELESS_LOAD = 1.3  # each bad byte takes at least one check byte
KNOWN = np.float32(30)  # the soft bit of a module that is known to be dark


class Blocks:
    """Takes (layers, n, n) soft bits, and keeps each block that has decoded."""

    rate = None
    likely_dense = surely_dense = False

    def __init__(self, version: int, llr: np.ndarray) -> None:
        self.version, self._classified = version, llr
        self.layers = [layer.Layer(version, each) for each in llr]

    @property
    def complete(self) -> bool:
        return all(each.complete for each in self.layers)

    @property
    def read(self) -> int:
        return sum(int(np.count_nonzero(each.known)) for each in self.layers)

    @property
    def total(self) -> int:
        return sum(each.plan.count for each in self.layers)

    @property
    def nearly_read(self) -> bool:
        """Then any other soft bits may give the last blocks, and those read cannot be lost."""
        return 2 * self.read >= self.total and all(each.settled for each in self.layers)

    @property
    def format_scores(self) -> list[float]:
        """How well each layer's format bits are borne out: about 0.4 by chance, and 1 at best."""
        return [1.0 if each.settled else each.format_score for each in self.layers]

    @property
    def distinct_layers(self) -> int:
        """Of those that have a block."""
        return len({each.blocks.tobytes() for each in self.layers if each.settled})

    def pilots(self) -> None:
        """The patterns show only where black ink lies."""

    def may_be_mirrored(self) -> bool:
        """Whether the format bits read about as well from the transposed grid."""
        transposed = [read_format(llr.T, self.version)[1] for llr in self._classified]
        return not self.read and sum(transposed) > 0.9 * sum(self.format_scores)

    def observe(self, llr: np.ndarray) -> None:
        for each, soft_bits in zip(self.layers, llr, strict=True):
            each.observe(soft_bits)

    restart = observe  # a block that has decoded is right, whatever is seen later

    def correct(self, erasures: bool, hopeless_too: bool = False) -> None:
        layer.correct(self.layers, erasures, np.inf if hopeless_too else _HOPELESS_LOAD)

    def load(self) -> float:
        """The bad bytes expected for each check byte, in the worst layer's easiest block."""
        loads = (
            each.doubts()[~each.known].sum(axis=1).min() / each.plan.check_bytes
            for each in self.layers
            if not each.complete
        )
        return float(max(loads, default=0))

    def bits(self) -> np.ndarray:
        """(layers, n, n) as printed, with pattern coloring if the soft bits show it."""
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
        """(layers, n, n) soft bits of the modules that are known, and 0 for the others."""
        known = np.stack([each.known_modules() for each in self.layers])
        return (2 * KNOWN * self.bits() - KNOWN) * known

    def data(self) -> list[bytes]:
        return [each.plan.to_data(each.blocks) for each in self.layers]
