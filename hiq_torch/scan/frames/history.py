"""What recent frames showed: block accumulation, and soft bits added across frames.

A payload always comes from one frame. Blocks from other frames, or from their summed soft bits,
join it only on `block_proof`, so two symbols can never be mixed. A dense symbol needs no such
proof: its check covers the whole payload, and even near twins look unrelated.
"""

from collections import deque

import numpy as np

from hiq_torch.qr.layout import data_modules
from hiq_torch.scan.frames.block_proof import adopt
from hiq_torch.scan.options import Options
from hiq_torch.scan.reading.attempt import Attempt
from hiq_torch.scan.reading.blocks import Blocks
from hiq_torch.scan.reading.codeword import Codeword
from hiq_torch.scan.reading.hypothesis import Hypothesis
from hiq_torch.symbol.dense.placement import code_positions

_FRAMES_KEPT = 12
_DECAY = 0.9  # a frame; lets a new code outvote a near twin that was in view before
_LEAST_AGREEMENT = 0.6  # the share of equal bits from which two frames are worth adding up
_CHANCE_DEVIATIONS = 6  # unrelated dense symbols agree this well once in 10^9


class History:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._frames: deque[Hypothesis] = deque(maxlen=_FRAMES_KEPT)
        self.progress = (0, 0)  # blocks read, and in all, of the symbol last seen

    def recall(self, hypothesis: Hypothesis) -> None:
        """Give it what earlier frames showed, so that no block is decoded twice."""
        code, alike = hypothesis.code, self._alike(hypothesis)
        if isinstance(code, Codeword):
            code.add_frames([each.llr for each in alike if self._options.combine])
        elif self._options.accumulate:
            for earlier in alike:
                adopt(code, earlier.blocks)

    def add(self, attempt: Attempt) -> None:
        """Remember a frame. If it gave no payload alone, it may do so with the others."""
        if (newest := attempt.best) is None:
            return
        alike = [newest, *self._alike(newest)]
        self._frames.appendleft(newest)
        if attempt.payload is None and len(alike) > 1 and isinstance(newest.code, Blocks):
            self._pool(alike, attempt)
        furthest = (attempt.best or newest).code
        self.progress = furthest.read, furthest.total

    def _alike(self, hypothesis: Hypothesis) -> list[Hypothesis]:
        """Earlier frames, the latest first, that may be of the same symbol."""
        return [earlier for earlier in self._frames if _agree(earlier, hypothesis)]

    def _pool(self, alike: list[Hypothesis], attempt: Attempt) -> None:
        newest, read = alike[0], alike[0].code.read
        # A code that was already given stays a source of blocks, but is not given again.
        unfinished = [each for each in alike if not each.code.complete]
        sources = [each.blocks for each in alike] if self._options.accumulate else []
        if self._options.combine:
            sources.append(self._combined(alike))
        for each in unfinished:
            for source in sources:
                adopt(each.blocks, source)
            attempt.conclude(each)
            if attempt.payload is not None:
                return
        if newest.code.read > read:
            attempt.resume(newest)

    def _combined(self, alike: list[Hypothesis]) -> Blocks:
        total = np.sum([_DECAY**age * each.llr for age, each in enumerate(alike)], axis=0)
        summed = Blocks(alike[0].grid.version, total)
        adopt(summed, alike[0].blocks)
        summed.correct(self._options.erasures)
        return summed


def _agree(first: Hypothesis, second: Hypothesis) -> bool:
    if first.llr.shape != second.llr.shape or first.code.rate != second.code.rate:
        return False
    if isinstance(first.code, Blocks):
        equal = (first.llr * second.llr > 0)[:, data_modules(first.grid.version)]
        return bool(equal.mean() > _LEAST_AGREEMENT)
    at = code_positions(first.grid.version, first.layers)
    soft = [np.tanh(each.llr.take(at) / 2) for each in (first, second)]
    products = (soft[0] - soft[0].mean()) * (soft[1] - soft[1].mean())
    return bool(products.sum() > _CHANCE_DEVIATIONS * np.linalg.norm(products))
