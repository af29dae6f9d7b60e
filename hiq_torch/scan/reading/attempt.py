"""From a module grid to a payload, one step at a time, always on the likeliest hypothesis."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from hiq_torch.errors import HiqError
from hiq_torch.qr.segments import MalformedData
from hiq_torch.scan.geometry.sampling import Pilots
from hiq_torch.scan.options import DEFAULT, Options
from hiq_torch.scan.reading.classifier import Classifier, default_classifier, nearest_color
from hiq_torch.scan.reading.hidden_layers import has_red_timing
from hiq_torch.scan.reading.hypothesis import Hypothesis, as_positive
from hiq_torch.symbol.container import IncompletePayload, Share
from hiq_torch.symbol.grid import ModuleGrid

# Patience is how many rounds ahead a hypothesis may hope for its next block.
PHOTO_PATIENCE = 4
FRAME_PATIENCE = 2  # less for video, since the next frame may well be better
_ROUNDS_PER_PATIENCE = 5  # the limit on the rounds of all hypotheses together
_MOST_DENSE_ROUNDS = 9  # a dense symbol seems to improve for many rounds even if it never reads
# The format score that earns a hypothesis its first round.
_PLAUSIBLE_FORMAT = 0.45  # once all guesses are made
_LIKELY_FORMAT = 0.6  # for the first guess
_SURE_FORMAT = 0.75  # for a later guess
_RIVAL_FORMAT = 0.65  # in every layer, once another hypothesis has had a round
_SURELY_GRAY, SURELY_COLORED = 0.0005, 0.015  # values of `colorfulness`
# The order in which layer counts are guessed.
_FAINT_ORDER, _RED_TIMING_ORDER, _COLORED_ORDER = (1, 3, 2, 4), (2, 3, 4, 1), (3, 4, 1, 2)


@dataclass(frozen=True)
class Settings:
    """How grids are read.

    `model` stands in for the default classifier of its layer count.
    `recall` may fill in a new hypothesis's blocks from earlier frames.
    """

    model: Classifier | None = None
    options: Options = DEFAULT
    patience: int = PHOTO_PATIENCE
    recall: Callable[[Hypothesis], None] | None = None


class Attempt:
    """The hypotheses about one grid, and the choice of which to work on next.

    `sample(refine, pilots)` samples the grid again. With `refine` it first refines the warp, which
    is slow. With `pilots` it samples each channel where its ink lies.

    Attributes:
        guessing: whether layer counts or orientations remain untried.
        resampled: whether the grid of the refined warp was taken.
        finished: whether the payload is read, or nothing is left to try.
    """

    def __init__(
        self,
        grid: ModuleGrid,
        settings: Settings,
        sample: Callable[[bool, Pilots | None], ModuleGrid] | None = None,
    ) -> None:
        self.hypotheses: list[Hypothesis] = []
        self.share: Share | None = None
        self.refusal: HiqError | None = None  # why blocks that all decoded are still no payload
        self.guessing, self.resampled, self.finished = True, False, False
        self._grid, self._settings, self._sample = grid, settings, sample
        self._inks_sought = False
        self._untried = self._guesses()
        improves = settings.options.feedback or settings.options.erasures
        self._rounds = _ROUNDS_PER_PATIENCE * settings.patience * improves

    @property
    def payload(self) -> bytes | None:
        """This symbol's own bytes, once it is read."""
        return None if self.share is None else self.share.payload

    @property
    def best(self) -> Hypothesis | None:
        return max(self.hypotheses, key=lambda each: each.score, default=None)

    def step(self) -> None:
        """Do the cheapest thing that is worth doing: a round, a better grid, or another guess."""
        hopeful = filter(self._deserves_a_round, self.hypotheses)
        best = self.best
        if self._sample and best and best.code.has_pilots and not self._inks_sought:
            self._inks_sought = True
            best.resample(self._sample(False, best.pilots()), if_surer=False)
            self.conclude(best)
        elif self._rounds and (chosen := max(hopeful, key=lambda each: each.score, default=None)):
            self._rounds -= 1
            chosen.improve(self._settings.patience, alone=self._settings.recall is None)
            self.conclude(chosen)
        elif self._sample and best and (best.tried or not self.guessing):
            grid, self._sample = self._sample(True, best.pilots()), None
            if best.resample(grid):
                self._grid, self.resampled = grid, True
                self.conclude(best)
        elif guess := next(self._untried, None):
            self._open(guess)
        else:
            self.guessing, self.finished = False, not self.guessing

    def run(self) -> Self:
        while not self.finished:
            self.step()
        return self

    def resume(self, hypothesis: Hypothesis) -> None:
        """Run more rounds on a hypothesis that has gained blocks from other frames."""
        hypothesis.improving, hypothesis.deferred, self.finished = True, False, False
        self.run()

    def conclude(self, hypothesis: Hypothesis) -> None:
        """If `hypothesis` is complete, take its payload, or drop it and note why."""
        if not hypothesis.code.complete:
            return
        try:
            self.share = hypothesis.share()
            self.hypotheses, self.finished = [hypothesis], True
        except (MalformedData, IncompletePayload) as error:
            self.hypotheses = [each for each in self.hypotheses if each is not hypothesis]
            self.refusal = self.refusal or error

    def _open(self, hypothesis: Hypothesis) -> None:
        if self._settings.recall:
            self._settings.recall(hypothesis)
        if hypothesis.format_score > _PLAUSIBLE_FORMAT:
            hypothesis.correct()
        self.hypotheses.append(hypothesis)
        self.conclude(hypothesis)

    def _deserves_a_round(self, hypothesis: Hypothesis) -> bool:
        if sum(h.rounds for h in self.hypotheses if h.code.header_confirmed) >= _MOST_DENSE_ROUNDS:
            return False
        if hypothesis.tried:
            return hypothesis.improving and not hypothesis.deferred
        tried = [each for each in self.hypotheses if each.tried]
        if any(each.supersedes(hypothesis) for each in tried):
            return False
        if tried:
            return min(hypothesis.code.format_scores) > _RIVAL_FORMAT
        first = hypothesis is self.hypotheses[0]
        least = (_LIKELY_FORMAT if first else _SURE_FORMAT) if self.guessing else _PLAUSIBLE_FORMAT
        return hypothesis.format_score > least

    def _guesses(self) -> Iterator[Hypothesis]:
        model, options = self._settings.model, self._settings.options
        for layers in _likely_layer_counts(self._grid):
            if any(each.code.header_confirmed for each in self.hypotheses):
                return
            if any(h.layers > layers and h.code.distinct_layers > 1 for h in self.hypotheses):
                continue
            classifier = model if model and model.layers == layers else default_classifier(layers)
            yield (upright := Hypothesis(self._grid, classifier, options))
            if upright.may_be_mirrored():
                yield Hypothesis(self._grid, classifier, options, mirrored=True)
            told_apart = any(h.code.distinct_layers == h.layers for h in self.hypotheses)
            if options.feedback and not told_apart:
                yield Hypothesis(self._grid, nearest_color(layers), options)


def colorfulness(grid: ModuleGrid) -> float:
    """How far the colors are from lying on one line: 0 for gray, and 0.15 or more for prints.

    It is the ratio of the second principal variance to the first, in steps between neighbors.
    """
    steps = np.diff(grid.samples[::2], axis=1).reshape(-1, 3)
    _, second, first = np.linalg.eigvalsh(steps.T @ steps)
    return float(second / (first + 1e-9))


def _likely_layer_counts(grid: ModuleGrid) -> tuple[int, ...]:
    if (color := colorfulness(grid)) < SURELY_COLORED:
        return (1,) if color < _SURELY_GRAY else _FAINT_ORDER
    return _RED_TIMING_ORDER if has_red_timing(as_positive(grid)) else _COLORED_ORDER
