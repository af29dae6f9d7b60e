"""How a symbol's codewords divide into Reed-Solomon blocks, and how the blocks interleave."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from hiq_torch.qr import reed_solomon
from hiq_torch.qr.layout import frozen, placement_order

LEVELS = "LMQH"

# For versions 1 to 40, from table 9 of the standard.
_CHECK_BYTES = {
    "L": "7 10 15 20 26 18 20 24 30 18 20 24 26 30 22 24 28 30 28 28 "
    "28 28 30 30 26 28 30 30 30 30 30 30 30 30 30 30 30 30 30 30",
    "M": "10 16 26 18 24 16 18 22 22 26 30 22 22 24 24 28 28 26 26 26 "
    "26 28 28 28 28 28 28 28 28 28 28 28 28 28 28 28 28 28 28 28",
    "Q": "13 22 18 26 18 24 18 22 20 24 28 26 24 20 30 24 28 28 26 30 "
    "28 30 30 30 30 28 30 30 30 30 30 30 30 30 30 30 30 30 30 30",
    "H": "17 28 22 16 22 28 26 26 24 28 24 28 22 24 24 30 28 28 26 28 "
    "30 24 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30",
}
_BLOCK_COUNTS = {
    "L": "1 1 1 1 1 2 2 2 2 4 4 4 4 4 6 6 6 6 7 8 "
    "8 9 9 10 12 12 12 13 14 15 16 17 18 19 19 20 21 22 24 25",
    "M": "1 1 1 2 2 4 4 4 5 5 5 8 9 9 10 10 11 13 14 16 "
    "17 17 18 20 21 23 25 26 28 29 31 33 35 37 38 40 43 45 47 49",
    "Q": "1 1 2 2 4 4 6 6 8 8 8 10 12 16 12 17 16 18 21 20 "
    "23 23 25 27 29 34 34 35 38 40 43 45 48 51 53 56 59 62 65 68",
    "H": "1 1 2 4 4 4 5 6 8 8 11 11 16 16 18 16 19 21 25 25 "
    "25 34 30 32 35 37 40 42 45 48 51 54 57 60 63 66 70 74 77 81",
}


@dataclass(frozen=True)
class BlockPlan:
    """The blocks of one version and level.

    Blocks are the rows of a (count, width) byte array. A short block starts with a zero byte
    that is never printed, which leaves its Reed-Solomon codeword as it is.
    """

    count: int
    check_bytes: int
    total_bytes: int

    @property
    def width(self) -> int:
        return -(-self.total_bytes // self.count)

    @property
    def data_bytes(self) -> int:
        return self.total_bytes - self.count * self.check_bytes

    @cached_property
    def printed(self) -> np.ndarray:
        """(count, width): False for the leading zero of each short block."""
        printed = np.ones((self.count, self.width), bool)
        printed[: self.count * self.width - self.total_bytes, 0] = False
        return frozen(printed)

    @cached_property
    def rounds(self) -> np.ndarray:
        """(count, width): the round of interleaving in which each byte is written."""
        rounds = np.arange(self.width, dtype=np.uint8)[None].repeat(self.count, axis=0)
        rounds[~self.printed[:, 0], 1 : -self.check_bytes] -= 1
        return frozen(rounds)

    def to_blocks(self, data: bytes) -> np.ndarray:
        messages = np.zeros((self.count, self.width - self.check_bytes), np.uint8)
        messages[self.printed[:, : -self.check_bytes]] = np.frombuffer(data, np.uint8)
        return reed_solomon.encode(messages, self.check_bytes)

    def to_data(self, blocks: np.ndarray) -> bytes:
        return blocks[:, : -self.check_bytes][self.printed[:, : -self.check_bytes]].tobytes()


@cache
def block_plan(version: int, level: str) -> BlockPlan:
    return BlockPlan(
        count=int(_BLOCK_COUNTS[level].split()[version - 1]),
        check_bytes=int(_CHECK_BYTES[level].split()[version - 1]),
        total_bytes=len(placement_order(version)) // 8,
    )
