"""One layer's way from soft bits to corrected blocks."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from hiq_torch.qr import layout, matrix, reed_solomon
from hiq_torch.qr.blocks import BlockPlan, block_plan
from hiq_torch.qr.galois import MOST_CHECK_BYTES
from hiq_torch.qr.info_bits import Format, read_format
from hiq_torch.qr.reed_solomon import MAX_FALSE_ACCEPT

# The share of a block's check bytes that each retry spends on erasures.
_ERASURE_SHARES = np.array([0.2, 0.4, 0.55, 0.7, 0.82])
# The bytes erased in each retry, by the count of check bytes. An even number is left over, since
# an error takes two.
_CHECK_BYTES = np.arange(MOST_CHECK_BYTES)[:, None]
_ERASURE_COUNTS = (_CHECK_BYTES - 2 * np.ceil((1 - _ERASURE_SHARES) * _CHECK_BYTES / 2)).astype(int)
# Chase decoding tries a block's faintest bits both ways. It spends no check bytes, but takes a
# decoding for each pattern, so only the few blocks with the lowest load get it.
_FLIPPED_BITS, _FLIPPED_BLOCKS, _MOST_LOAD_TO_FLIP = 5, 2, 0.7
_FLIPPED_BITS_OF_LAST = 7  # when a layer's other blocks are all known
# Each retry gets an equal share of the chance that a wrong block may be accepted.
_RISK_OF_A_RETRY = MAX_FALSE_ACCEPT / (len(_ERASURE_SHARES) + 1)


class Layer:
    """One layer's soft bits, and the blocks decoded from them.

    Its format and bit order are guesses until a block decodes under them. Then it is `settled`.
    """

    def __init__(self, version: int, llr: np.ndarray) -> None:
        self.version = version
        self.shuffled = False
        self.settled = False
        self.observe(llr)

    def observe(self, llr: np.ndarray) -> None:
        """Take new (n, n) soft bits."""
        self.llr = llr
        self._error_chances: dict[tuple[str, bool], np.ndarray] = {}
        if not self.settled:
            format_, self.format_score = read_format(llr, self.version)
            self.assume(format_, self.shuffled)

    def assume(self, format_: Format, shuffled: bool) -> None:
        self.format, self.shuffled = format_, shuffled
        self.plan = block_plan(self.version, format_.level)
        self.blocks = np.zeros((self.plan.count, self.plan.width), np.uint8)
        self.known = np.zeros(self.plan.count, bool)

    @property
    def complete(self) -> bool:
        return self.settled and bool(self.known.all())

    @property
    def positions(self) -> np.ndarray:
        return matrix.bit_positions(self.version, self.format.level, self.shuffled)

    def words(self) -> np.ndarray:
        """(blocks, width) bytes as seen, before any correction."""
        bits = (self.llr > 0) ^ layout.mask_pattern(self.version, self.format.mask)
        return np.packbits(bits.take(self.positions)).reshape(self.blocks.shape) * self.plan.printed

    def error_chances(self) -> np.ndarray:
        """(blocks, width): the chance that each byte was seen wrong."""
        if (order := (self.format.level, self.shuffled)) not in self._error_chances:
            surprise = np.log(1 + np.exp(-abs(self.llr))).take(self.positions) @ np.ones(8, "f4")
            self._error_chances[order] = -np.expm1(-surprise) * self.plan.printed
        return self._error_chances[order]

    def accept(self, rows: np.ndarray, blocks: np.ndarray) -> None:
        # Zeros make a codeword in either bit order, so they alone cannot tell which is right.
        if self.settled or blocks.any():
            self.blocks[rows], self.known[rows], self.settled = blocks, True, True

    def repeats(self, other: "Layer") -> bool:
        """Whether all that is known of this layer is also in `other`."""
        alike = self.format == other.format
        return alike and np.array_equal(self.blocks[self.known], other.blocks[self.known])

    def bits(self) -> np.ndarray:
        """(n, n) as printed; right on the modules that `known_modules` gives."""
        return matrix.draw(self.blocks, self.version, self.format, self.shuffled)

    def data(self) -> bytes:
        return self.plan.to_data(self.blocks)

    def known_modules(self) -> np.ndarray:
        known = ~layout.data_modules(self.version)
        known[layout.format_positions(self.version)] = self.settled
        known.ravel()[self.positions[self.known].ravel()] = True
        return known


def correct(layers: Sequence[Layer], erasures: bool, most_load: float) -> None:
    """Decode what can be decoded of the blocks not yet known, in whichever bit order works.

    A block is left alone if more than `most_load` bad bytes are expected for each check byte.
    """
    _correct_as_assumed(layers, erasures, most_load)
    if not any(layer.settled and layer.plan.count > 1 for layer in layers):
        unsettled = [layer for layer in layers if not layer.settled and layer.plan.count > 1]
        for layer in unsettled:
            layer.shuffled = not layer.shuffled
        _correct_as_assumed(unsettled, erasures, most_load)
    shuffled = any(layer.shuffled and layer.settled for layer in layers)
    for layer in layers:
        layer.shuffled = layer.shuffled if layer.settled else shuffled


def _correct_as_assumed(layers: Sequence[Layer], erasures: bool, most_load: float) -> None:
    alike: dict[BlockPlan, list[Layer]] = defaultdict(list)
    for layer in layers:
        if not layer.complete:
            alike[layer.plan].append(layer)
    for plan, group in alike.items():  # one batch for all the layers with the same blocks
        chances = np.stack([layer.error_chances() for layer in group])
        hopeful = chances.sum(axis=2) < most_load * plan.check_bytes
        owner, row = np.nonzero(hopeful & [~layer.known for layer in group])
        if not len(row):
            continue
        words = np.stack([layer.words() for layer in group])[owner, row]
        blocks, ok = reed_solomon.correct(words, plan.check_bytes)
        if erasures and not ok.all():
            failed = ~ok
            retried = _with_erasures(words[failed], chances[owner, row][failed], plan.check_bytes)
            blocks[failed], ok[failed] = retried
            loads = np.where(ok, np.inf, chances[owner, row].sum(axis=1) / plan.check_bytes)
            for i in np.argsort(loads)[: min(_FLIPPED_BLOCKS, sum(loads < _MOST_LOAD_TO_FLIP))]:
                blocks[i], ok[i] = _with_flips(group[owner[i]], row[i], words[i])
        ok &= plan.printed[row, 0] | (blocks[:, 0] == 0)
        for index, layer in enumerate(group):
            layer.accept(row[ok & (owner == index)], blocks[ok & (owner == index)])


def _with_erasures(
    words: np.ndarray, error_chances: np.ndarray, check_bytes: int
) -> reed_solomon.Correction:
    """Try each block with ever more of its most doubtful bytes erased."""
    counts = _ERASURE_COUNTS[check_bytes]
    ranks = np.argsort(np.argsort(-error_chances, axis=1, kind="stable"), axis=1)
    erased = ranks < counts[:, None, None]
    tries = np.tile(words, (len(counts), 1)), check_bytes, erased.reshape(-1, words.shape[1])
    retried = reed_solomon.correct(*tries, _RISK_OF_A_RETRY)
    passed = retried.ok.reshape(len(counts), -1)
    blocks = retried.words.reshape(erased.shape)[passed.argmax(axis=0), range(len(words))]
    return reed_solomon.Correction(blocks, passed.max(axis=0))


def _with_flips(layer: Layer, row: int, word: np.ndarray) -> tuple[np.ndarray, bool]:
    """Chase decoding: try a block with each pattern of its faintest bits inverted."""
    sureness = np.where(
        layer.plan.printed[row, :, None], abs(layer.llr).take(layer.positions[row]), np.inf
    )
    is_last = layer.settled and (~layer.known).sum() == 1
    count = _FLIPPED_BITS_OF_LAST if is_last else _FLIPPED_BITS
    faintest = np.argsort(sureness, axis=None, kind="stable")[:count]
    patterns = np.arange(1, 2**count)
    flips = np.zeros((len(patterns), sureness.size), bool)
    flips[:, faintest] = patterns[:, None] >> np.arange(count) & 1
    tries = word ^ np.packbits(flips, axis=1)
    blocks, ok = reed_solomon.correct(
        tries, layer.plan.check_bytes, None, _RISK_OF_A_RETRY / len(tries)
    )
    return blocks[ok.argmax()], bool(ok.any())
