"""What recent frames showed: their decoded blocks, and their samples fused into one grid.

A standard symbol's payload always comes from one frame. Blocks from other frames, or from the
fused grid, join it only on `block_proof`, so two symbols can never be mixed. A dense symbol needs
no such proof: its check covers the whole payload, and even near twins look unrelated.
"""

from collections import deque

import numpy as np

from hiq_torch.scan.frames.fusion import fuse
from hiq_torch.scan.options import Options
from hiq_torch.scan.reading.attempt import FRAME_PATIENCE, Attempt
from hiq_torch.scan.reading.correction import ErrorCorrection
from hiq_torch.scan.reading.hypothesis import Hypothesis

_FRAMES_KEPT = 12
# A frame's weight falls to this with each newer one, so that a new code outvotes its near twin.
_DECAY = 0.9
_SUREST = 10.0  # a frame's soft bits are clipped here, so that others can outvote a confident error
_SHARED_NOISE = 0.3  # the share of the noise that all frames have in common, being of one print
_SURENESS_POWER = 4  # a frame's weight is this power of the classifier's sureness
_MOST_FUSED_ROUNDS = 6


class History:
    """The best hypothesis of each symbol in the latest frames."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._frames: deque[Hypothesis] = deque(maxlen=_FRAMES_KEPT)
        self._fused: Hypothesis | None = None  # the latest
        self.progress = (0, 0)  # blocks read, and in all, of the symbol last seen

    def recall(self, hypothesis: Hypothesis) -> None:
        """Give a new hypothesis what earlier frames showed, so that no block is decoded twice."""
        alike = self._alike(hypothesis)
        if self._options.accumulate:
            for earlier in alike:
                hypothesis.code.adopt(earlier.code)
        hypothesis.deferred = self._options.combine and bool(alike)

    def add(self, attempt: Attempt) -> None:
        """Remember a frame. If it gave no payload alone, it may do so with the others."""
        if (newest := attempt.best) is None:
            return
        alike = [newest, *self._alike(newest)]
        self._frames.appendleft(newest)
        self.progress = newest.code.blocks_read, newest.code.blocks_total
        if attempt.payload is None and len(alike) > 1:
            furthest = self._pool(alike, attempt)
            self.progress = furthest.blocks_read, furthest.blocks_total

    def _alike(self, hypothesis: Hypothesis) -> list[Hypothesis]:
        """Earlier frames, the latest first, that may be of the same symbol."""
        return [earlier for earlier in self._frames if _agree(earlier, hypothesis)]

    def _pool(self, alike: list[Hypothesis], attempt: Attempt) -> ErrorCorrection:
        """Read the frames of one symbol together. Returns the code that has come furthest."""
        newest, read = alike[0], alike[0].code.blocks_read
        sources = [each.code for each in alike] if self._options.accumulate else []
        if self._options.combine:
            fused = self._fused = _read_fused(alike, self._fused)
            if fused.code.checks_payload:
                attempt.conclude(fused)
                return fused.code
            sources.append(fused.code)
        # A code that was already given stays a source of blocks, but is not given again.
        for each in [each for each in alike if not each.code.complete]:
            for source in sources:
                each.code.adopt(source)
            attempt.conclude(each)
            if attempt.payload is not None:
                return each.code
        if newest.code.blocks_read > read or any(source.complete for source in sources):
            attempt.resume(newest)
        return (attempt.best or newest).code


def _agree(first: Hypothesis, second: Hypothesis) -> bool:
    same_design = first.llr.shape == second.llr.shape and first.code.rate == second.code.rate
    return same_design and first.code.same_symbol(first.llr, second.llr)


def _votes(frames: list[Hypothesis]) -> np.ndarray:
    """The sum of the frames' own soft bits, in which newer frames count for more."""
    votes = [_DECAY**age * each.llr.clip(-_SUREST, _SUREST) for age, each in enumerate(frames)]
    return np.sum(votes, axis=0) / (1 + _SHARED_NOISE * (len(frames) - 1))


def _read_fused(frames: list[Hypothesis], earlier: Hypothesis | None) -> Hypothesis:
    """Decode the frames' fused grid as far as it goes. `earlier` is the last result of this."""
    trust = [_DECAY**age * each.sureness**_SURENESS_POWER for age, each in enumerate(frames)]
    fused = frames[0].with_grid(fuse([each.seen for each in frames], trust))
    if fused.code.rate == frames[0].code.rate:
        fused.code.adopt(frames[0].code)
    # The fused samples see through blur. The frames' votes are better against errors that look
    # sure, such as sparkle. Rounds start from both, and from the last fused grid's.
    starts = [fused.llr, votes := _votes(frames)]
    if earlier and _agree(earlier, fused):
        starts.append(earlier.llr)
    for llr in (votes, np.mean(starts, axis=0)):
        fused.observe(llr)
        fused.correct()
    while fused.improving and not fused.code.complete and fused.rounds < _MOST_FUSED_ROUNDS:
        fused.improve(FRAME_PATIENCE, alone=False)
    return fused
