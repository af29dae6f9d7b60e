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
from hiq_torch.scan.reading.correction import ErrorCorrection, Observation
from hiq_torch.scan.reading.graphs import Step, feed_back
from hiq_torch.symbol.codebook import codebook, color_indices
from hiq_torch.symbol.container import Share
from hiq_torch.symbol.dense.placement import scattered_modules
from hiq_torch.symbol.grid import ModuleGrid, estimate_white

_LEAST_GAIN = 0.06  # a round must lower the error load by this share to earn another
# Blocks decode at about this error load: an error takes two check bytes, and retries add a little.
_READABLE_LOAD = 0.7
# A photo's rounds end unless its error load is on course to fall this low within so many rounds.
_REACHABLE_LOAD, _ROUNDS_AHEAD = 1.0, 4
_HOPELESS_LOAD = 2.2  # above this they end at once
_PATIENCE_PER_STALL = 4  # a nearly read symbol may stall for one round with this much patience
_LEAST_CLEARING = 0.02  # a finer grid is taken if it lowers the classifier's doubt by this share
_PILOTS = 200  # modules whose decided colors serve as pilots
_SURE_LAYER_CREDIT = 0.05  # added to the score for each layer with a sure format
_STANDARD_FORMAT = 0.75  # this format score outweighs a dense header that is no more than likely
_PLAIN_FORMAT = 0.85  # this one needs both copies of the format bits, and rules a dense header out
_LIT_QUANTILE = 0.99  # of each channel is taken for its full level in a negative


class Hypothesis:
    """Holds the grid upright, its latest soft bits, and what error correction has made of them.

    Attributes:
        deferred: whether its rounds are left to a grid that is fused with earlier frames'.
    """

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
        self.rounds, self.improving, self.deferred = 0, True, False
        self._load, self._stalls = np.inf, 0

    @property
    def layers(self) -> int:
        return len(self.llr)

    @property
    def format_score(self) -> float:
        scores = self.code.format_scores
        return (min(scores) + sum(scores) / len(scores)) / 2

    @property
    def score(self) -> float:
        """The format score, with a credit for each sure layer.

        So more layers win a tie, as some of a symbol's layers can pass for a symbol with fewer.
        """
        return self.format_score + _SURE_LAYER_CREDIT * self.code.format_scores.count(1)

    @property
    def tried(self) -> bool:
        return self.rounds > 0 or self.deferred

    @property
    def sureness(self) -> float:
        """Of the classifier, from 0 to 1."""
        return 1 - _doubt(self.classified)

    def with_grid(self, upright: ModuleGrid) -> "Hypothesis":
        """The same guess, made afresh for other samples."""
        grid = _transposed(upright) if self.mirrored else upright
        return Hypothesis(grid, self.classifier, self._options, self.mirrored)

    def observe(self, llr: np.ndarray) -> None:
        """Take other soft bits of the same symbol."""
        self.llr = llr
        self.code.observe(llr)

    def share(self) -> Share:
        """What the symbol holds, once its code is complete. See `ErrorCorrection.share`."""
        return self.code.share(Observation(self.grid, self.seen, self.llr))

    def may_be_mirrored(self) -> bool:
        transposed = Codeword(self.grid.version, self.classified.swapaxes(1, 2))
        return transposed.header_likely or self.code.may_be_mirrored()

    def pilots(self) -> Pilots | None:
        """Modules of known colors, at their places in the grid as it was sampled.

        At first they are the code's own. After a round, they are the decided colors of some data.
        """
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

    def supersedes(self, rival: "Hypothesis") -> bool:
        """Whether a round on `rival` is pointless, now that this one has had its rounds."""
        if self.layers == rival.layers and (self.code.nearly_read or self.code.distinct_layers):
            return False  # feedback locks the last errors in, and another start has other errors
        return self.layers >= rival.layers and self.score >= rival.score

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

    def improve(self, patience: int, alone: bool = True) -> None:
        """Run one round of feedback and correction.

        It stays `improving` if `patience` more rounds, at this pace, would decode another block.
        `alone` means that no later frame can use its blocks. It then also stops once its worst
        layer is unlikely ever to decode.
        """
        read, load, options = self.code.blocks_read, self._load, self._options
        self.observe(self.step().extrinsic if options.feedback else self.llr * self.visibility)
        self.correct()
        if options.erasures and self.code.blocks_read == read:
            self.correct(erasures=True)
        self.rounds, self._load = self.rounds + 1, self.code.error_load()
        gain = load - self._load
        on_course = (
            gain > _LEAST_GAIN * self._load and self._load - patience * gain < _READABLE_LOAD
        )
        self._stalls = 0 if self.code.blocks_read > read or on_course else self._stalls + 1
        stalled = self._stalls > (patience // _PATIENCE_PER_STALL if self.code.nearly_read else 0)
        in_reach = self._load < min(_HOPELESS_LOAD, _REACHABLE_LOAD + _ROUNDS_AHEAD * max(gain, 0))
        self.improving = options.feedback and (in_reach or not alone) and not stalled

    def resample(self, grid: ModuleGrid, if_surer: bool = True) -> bool:
        """Switch to a new `grid`, keeping the blocks read so far. Returns whether it did."""
        upright, seen, classified = self._classify(grid)
        must_be_surer = if_surer and not self.code.nearly_read
        if must_be_surer and _doubt(classified) > (1 - _LEAST_CLEARING) * _doubt(self.classified):
            return False
        self.grid, self.seen, self.classified = upright, seen, classified
        self.llr = self.llr if self.rounds and self.code.keeps_feedback else classified
        self.code.restart(classified)
        self.correct()
        self.improving, self._load = True, np.inf
        return True

    def _classify(self, grid: ModuleGrid) -> tuple[ModuleGrid, ModuleGrid, np.ndarray]:
        """The upright grid, the classifier's input, and its soft bits."""
        grid = _transposed(grid) if self.mirrored else grid
        grid = as_positive(grid) if self.classifier.layers > 1 else grid
        seen = as_gray(grid) if self.classifier.layers == 1 else grid
        return grid, seen, self.classifier.llr(seen)


def _code_of(version: int, llr: np.ndarray) -> ErrorCorrection:
    """The kind of error correction whose format bits or header the soft bits bear out."""
    if version not in layout.VERSIONS:
        return Codeword(version, llr)
    blocks = Blocks(version, llr)
    if (score := min(blocks.format_scores)) >= _PLAIN_FORMAT:
        return blocks
    dense = Codeword(version, llr)
    likelier = dense.header_likely if score < _STANDARD_FORMAT else dense.header_confirmed
    return dense if likelier else blocks


def _transposed(grid: ModuleGrid) -> ModuleGrid:
    return replace(grid, samples=grid.samples.swapaxes(0, 1))


def _doubt(llr: np.ndarray) -> float:
    return float(1 - np.tanh(abs(llr) / 2).mean())


def _pattern_color(grid: ModuleGrid, sign: int) -> np.ndarray:
    """The mean color of the fixed patterns' dark modules (1), or of their light ones (-1)."""
    modules = np.flatnonzero(layout.fixed_patterns(grid.version) == sign)
    return grid.samples.reshape(-1, 3).T.take(modules, axis=1).sum(axis=1) / len(modules)


def as_positive(grid: ModuleGrid) -> ModuleGrid:
    """The grid, inverted if it is a negative: one whose finders are lighter than their ground."""
    if _pattern_color(grid, 1).sum() <= grid.white.sum():
        return grid
    lit = np.quantile(grid.samples, _LIT_QUANTILE, axis=(0, 1)).astype(np.float32)
    samples = np.maximum(1 - grid.samples / (lit + 1e-6), 0)
    return replace(grid, samples=samples, white=estimate_white(samples))


def as_gray(grid: ModuleGrid) -> ModuleGrid:
    """The grid in gray, dark on light, whichever two colors an ordinary QR code is drawn in."""
    dark, light = _pattern_color(grid, 1), _pattern_color(grid, -1)
    weights = (light - dark) / (abs(light - dark).sum() + 1e-6)
    gray = grid.samples @ weights - weights[weights < 0].sum()
    samples = np.broadcast_to(gray[..., None], grid.samples.shape)
    return replace(grid, samples=samples, white=estimate_white(samples))
