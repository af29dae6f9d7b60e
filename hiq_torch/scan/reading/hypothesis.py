"""One guess at a grid's layer count and orientation, and the soft bits that follow from it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from hiq_torch.qr import layout
from hiq_torch.scan.geometry.sampling import Pilots
from hiq_torch.scan.options import DEFAULT, Options
from hiq_torch.scan.reading.blocks import Blocks
from hiq_torch.scan.reading.classifier import Classifier
from hiq_torch.scan.reading.codeword import Codeword
from hiq_torch.scan.reading.graphs import Step, feed_back
from hiq_torch.symbol.codebook import codebook, color_indices
from hiq_torch.symbol.dense.placement import scattered_modules
from hiq_torch.symbol.grid import ModuleGrid, estimate_white

_LEAST_GAIN = 0.06  # of the load, in one round
_READABLE_LOAD = 0.7  # an error takes two check bytes, and soft retries stretch that a little
_LEAST_CLEARING = 0.02  # of the doubt, by a finer grid
_PILOTS = 200
_STANDARD_FORMAT = 0.75  # outweighs a dense header that is no more than likely
_PLAIN_FORMAT = 0.85  # takes both copies, and spares the search for a dense header


class Hypothesis:
    """Holds the grid upright, its latest soft bits, and what error correction has made of them."""

    def __init__(
        self,
        grid: ModuleGrid,
        classifier: Classifier,
        options: Options = DEFAULT,
        mirrored: bool = False,
    ) -> None:
        self.classifier, self.mirrored, self._options = classifier, mirrored, options
        self.grid, self.seen, self.classified = self._classify(grid)
        self.llr, self.code = self.classified, _code_of(grid.version, self.classified)
        self.rounds, self.improving = 0, True
        self._load, self._stalls = np.inf, 0

    @property
    def layers(self) -> int:
        return len(self.llr)

    @property
    def format_score(self) -> float:
        scores = self.code.format_scores
        return (min(scores) + sum(scores) / len(scores)) / 2

    @property
    def promise(self) -> float:
        """More layers win a tie: some of a symbol's layers can pass for a symbol with fewer."""
        return self.format_score + 0.05 * self.code.format_scores.count(1)

    @property
    def blocks(self) -> Blocks:
        """The code, for callers that know the symbol to be a standard one."""
        assert isinstance(self.code, Blocks)
        return self.code

    def may_be_mirrored(self) -> bool:
        transposed = Codeword(self.grid.version, self.classified.swapaxes(1, 2))
        return transposed.likely_dense or self.code.may_be_mirrored()

    def pilots(self) -> Pilots | None:
        """In the grid as it was sampled: a dense header, or after a round its own decisions."""
        if not self.rounds:
            found = self.code.pilots()
        elif self.layers > 1:
            rows, columns = np.divmod(
                scattered_modules(self.grid.version)[:_PILOTS], self.grid.size
            )
            decided = (self.llr + self.code.prior())[:, rows, columns] > 0
            found = Pilots(rows, columns, codebook(self.layers)[color_indices(decided)])
        else:
            return None
        return Pilots(found.columns, found.rows, found.colors) if found and self.mirrored else found

    def outdoes(self, rival: "Hypothesis") -> bool:
        if self.layers == rival.layers and (self.code.nearly_read or self.code.distinct_layers):
            return False  # its last errors have confirmed themselves, and another start has others
        return self.layers >= rival.layers and self.promise >= rival.promise

    @cached_property
    def visibility(self) -> np.ndarray:
        return self.step().visibility

    def step(self) -> Step:
        step = feed_back(self.seen.samples, self.llr, self.code.prior())
        self.visibility = step.visibility
        return step

    def correct(self, erasures: bool = False) -> None:
        # Feedback will make up for a classifier that is too modest; without it, try every block.
        self.code.correct(erasures, hopeless_too=not self._options.feedback)

    def improve(self, patience: int) -> None:
        """One round. More are worth it if `patience` of them, at this pace, would gain a block."""
        read, load, options = self.code.read, self._load, self._options
        self.llr = self.step().extrinsic if options.feedback else self.llr * self.visibility
        self.code.observe(self.llr)
        self.correct()
        if options.erasures and self.code.read == read:
            self.correct(erasures=True)
        self.rounds, self._load = self.rounds + 1, self.code.load()
        gain = load - self._load
        on_course = (
            gain > _LEAST_GAIN * self._load and self._load - patience * gain < _READABLE_LOAD
        )
        self._stalls = 0 if self.code.read > read or on_course else self._stalls + 1
        stalled = self._stalls > (patience // 4 if self.code.nearly_read else 0)
        self.improving = options.feedback and not stalled

    def resample(self, grid: ModuleGrid, if_surer: bool = True) -> bool:
        """Go on from `grid` instead, with the blocks read so far."""
        upright, seen, classified = self._classify(grid)
        must_be_surer = if_surer and not self.code.nearly_read
        if must_be_surer and _doubt(classified) > (1 - _LEAST_CLEARING) * _doubt(self.classified):
            return False
        self.grid, self.seen, self.classified = upright, seen, classified
        # What feedback has made of a standard symbol is the better start on the new samples too.
        self.llr = self.llr if self.rounds and isinstance(self.code, Blocks) else classified
        self.code.restart(classified)
        self.correct()
        self.improving, self._load = True, np.inf
        return True

    def _classify(self, grid: ModuleGrid) -> tuple[ModuleGrid, ModuleGrid, np.ndarray]:
        """The grid upright, as the classifier sees it, and its soft bits."""
        if self.mirrored:
            grid = replace(grid, samples=grid.samples.swapaxes(0, 1))
        grid = as_positive(grid) if self.classifier.layers > 1 else grid
        seen = as_gray(grid) if self.classifier.layers == 1 else grid
        return grid, seen, self.classifier.llr(seen)


def _code_of(version: int, llr: np.ndarray) -> Blocks | Codeword:
    if version not in layout.VERSIONS:
        return Codeword(version, llr)
    blocks = Blocks(version, llr)
    if (score := min(blocks.format_scores)) >= _PLAIN_FORMAT:
        return blocks
    dense = Codeword(version, llr)
    likelier = dense.likely_dense if score < _STANDARD_FORMAT else dense.surely_dense
    return dense if likelier else blocks


def _doubt(llr: np.ndarray) -> float:
    return float(1 - np.tanh(abs(llr) / 2).mean())


def _pattern_color(grid: ModuleGrid, sign: int) -> np.ndarray:
    """The mean color of the fixed patterns' dark modules (1), or of their light ones (-1)."""
    modules = np.flatnonzero(layout.fixed_patterns(grid.version) == sign)
    return grid.samples.reshape(-1, 3).T.take(modules, axis=1).sum(axis=1) / len(modules)


def as_positive(grid: ModuleGrid) -> ModuleGrid:
    """In a negative a set bit is a lit channel, and the finders are lighter than their ground."""
    if _pattern_color(grid, 1).sum() <= grid.white.sum():
        return grid
    lit = np.quantile(grid.samples, 0.99, axis=(0, 1)).astype(np.float32)
    samples = np.maximum(1 - grid.samples / (lit + 1e-6), 0)
    return replace(grid, samples=samples, white=estimate_white(samples))


def as_gray(grid: ModuleGrid) -> ModuleGrid:
    """An ordinary QR code of any two colors, light on dark included, as dark on light."""
    dark, light = _pattern_color(grid, 1), _pattern_color(grid, -1)
    weights = (light - dark) / (abs(light - dark).sum() + 1e-6)
    gray = grid.samples @ weights - weights[weights < 0].sum()
    samples = np.broadcast_to(gray[..., None], grid.samples.shape)
    return replace(grid, samples=samples, white=estimate_white(samples))
