"""What recent frames showed: block accumulation, and soft bits added across frames.

A payload always comes from one frame. Blocks from other frames, or from their summed soft bits,
join it only on `block_proof`, so two symbols can never be mixed. A dense symbol needs no such
proof: its check covers the whole payload, and even near twins look unrelated.
"""

from collections import deque

import numpy as np

from hiq_torch.scan.options import Options
from hiq_torch.scan.reading.attempt import Attempt
from hiq_torch.scan.reading.hypothesis import Hypothesis

_FRAMES_KEPT = 12
# A frame's weight falls to this with each newer one, so that a new code outvotes its near twin.
_DECAY = 0.9


class History:
    """The best hypothesis of each symbol in the latest frames."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._frames: deque[Hypothesis] = deque(maxlen=_FRAMES_KEPT)
        self.progress = (0, 0)  # blocks read, and in all, of the symbol last seen

    def recall(self, hypothesis: Hypothesis) -> None:
        """Give a new hypothesis what earlier frames showed, so that no block is decoded twice."""
        alike = self._alike(hypothesis)
        if self._options.combine:
            hypothesis.code.add_frames([each.llr for each in alike])
        if self._options.accumulate:
            for earlier in alike:
                hypothesis.code.adopt(earlier.code)

    def add(self, attempt: Attempt) -> None:
        """Remember a frame. If it gave no payload alone, it may do so with the others."""
        if (newest := attempt.best) is None:
            return
        alike = [newest, *self._alike(newest)]
        self._frames.appendleft(newest)
        if attempt.payload is None and len(alike) > 1:
            self._pool(alike, attempt)
        furthest = (attempt.best or newest).code
        self.progress = furthest.blocks_read, furthest.blocks_total

    def _alike(self, hypothesis: Hypothesis) -> list[Hypothesis]:
        """Earlier frames, the latest first, that may be of the same symbol."""
        return [earlier for earlier in self._frames if _agree(earlier, hypothesis)]

    def _pool(self, alike: list[Hypothesis], attempt: Attempt) -> None:
        """Share decoded blocks among the frames of one symbol, until one of them is complete."""
        newest, read = alike[0], alike[0].code.blocks_read
        # A code that was already given stays a source of blocks, but is not given again.
        unfinished = [each for each in alike if not each.code.complete]
        sources = [each.code for each in alike] if self._options.accumulate else []
        if self._options.combine:
            total = np.sum([_DECAY**age * each.llr for age, each in enumerate(alike)], axis=0)
            sources.append(newest.code.decoded_from(total, self._options.erasures))
        for each in unfinished:
            for source in sources:
                each.code.adopt(source)
            attempt.conclude(each)
            if attempt.payload is not None:
                return
        if newest.code.blocks_read > read:
            attempt.resume(newest)


def _agree(first: Hypothesis, second: Hypothesis) -> bool:
    same_design = first.llr.shape == second.llr.shape and first.code.rate == second.code.rate
    return same_design and first.code.same_symbol(first.llr, second.llr)
