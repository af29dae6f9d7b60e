"""The format's one source of irregularity: a hash of a counter."""

import numpy as np

_GOLDEN_STEP = 0x9E3779B9
_FIRST_FACTOR, _SECOND_FACTOR = 0x85EBCA6B, 0xC2B2AE35


def words(seed: int, count: int) -> np.ndarray:
    """`count` uint32: MurmurHash3's finalizer of steps by the golden ratio from `seed`."""
    x = np.uint32(seed) + np.arange(1, count + 1, dtype=np.uint32) * np.uint32(_GOLDEN_STEP)
    x = (x ^ x >> 16) * np.uint32(_FIRST_FACTOR)
    x = (x ^ x >> 13) * np.uint32(_SECOND_FACTOR)
    return x ^ x >> 16


def whitened(data: bytes, seed: int) -> bytes:
    """Each byte XOR the top byte of one word. Its own inverse."""
    key = (words(seed, len(data)) >> 24).astype(np.uint8)
    return (np.frombuffer(data, np.uint8) ^ key).tobytes()
