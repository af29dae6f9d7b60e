"""Reads the grid of a standard symbol as an app would: with a kit, onnxruntime and reedsolo alone.

The numbers in the comments are the steps in docs/export.md.
"""

import json
from contextlib import suppress
from pathlib import Path

import numpy as np
import onnxruntime
from reedsolo import ReedSolomonError, RSCodec

ROUNDS = 6
KNOWN = 30.0
MASKS = (
    lambda i, j: (i + j) % 2,
    lambda i, j: i % 2,
    lambda i, j: j % 3,
    lambda i, j: (i + j) % 3,
    lambda i, j: (i // 2 + j // 3) % 2,
    lambda i, j: i * j % 2 + i * j % 3,
    lambda i, j: (i * j % 2 + i * j % 3) % 2,
    lambda i, j: ((i + j) % 2 + i * j % 3) % 2,
)


class Kit:
    def __init__(self, model: Path) -> None:
        self.classifier = onnxruntime.InferenceSession(model)
        self.feedback = onnxruntime.InferenceSession(model.with_suffix(f".feedback{model.suffix}"))
        self.tables = json.loads(model.with_suffix(".tables.json").read_text())

    def read(self, samples: np.ndarray, white: np.ndarray) -> list[bytes] | None:
        """Each layer's data bytes, from (1, 3, n, n) samples and (1, 3) white."""
        (llr,) = self.classifier.run(["llr"], {"samples": samples, "white": white})  # 1
        layers = [Layer(self.tables, soft_bits) for soft_bits in llr[0]]  # 2
        for _ in range(ROUNDS):
            prior = np.stack(
                [each.correct(bits) for each, bits in zip(layers, llr[0], strict=True)]
            )
            if all(None not in each.data for each in layers):  # 4
                return [b"".join(each.data) for each in layers]
            inputs = {"samples": samples, "llr": llr, "prior": prior[None]}
            (llr,) = self.feedback.run(["extrinsic"], inputs)  # 5
        return None


class Layer:
    def __init__(self, tables: dict, llr: np.ndarray) -> None:
        size = len(llr)
        version = (size - 17) // 4
        first = np.r_[llr[[0, 1, 2, 3, 4, 5, 7, 8], 8], llr[8, [7, 5, 4, 3, 2, 1, 0]]]
        both = np.tanh(first) + np.tanh(np.r_[llr[8, :-9:-1], llr[-7:, 8]])
        format_ = max(tables["formats"], key=lambda each: both @ (2 * np.array(each["bits"]) - 1))
        count = tables["blockCounts"][format_["level"]][version - 1]
        self.check_bytes = tables["checkBytes"][format_["level"]][version - 1]
        self.mask = MASKS[format_["mask"]](*np.indices(llr.shape)) == 0
        modules = zigzag(size, tables["alignmentLines"][version - 1])
        self.blocks = deinterleaved(modules, count, self.check_bytes)
        self.data: list[bytes | None] = [None] * count
        self.prior = np.zeros(llr.shape, np.float32)

    def correct(self, llr: np.ndarray) -> np.ndarray:  # 3
        codec = RSCodec(self.check_bytes)
        for number, modules in enumerate(self.blocks):
            if self.data[number] is None:
                word = np.packbits(((llr > 0) ^ self.mask).take(modules)).tobytes()
                with suppress(ReedSolomonError):
                    data, whole, _ = codec.decode(word)
                    dark = np.unpackbits(np.array(whole, np.uint8)) ^ self.mask.take(modules)
                    self.prior.put(modules, np.where(dark, KNOWN, -KNOWN))
                    self.data[number] = bytes(data)
        return self.prior


def zigzag(size: int, lines: list[int]) -> np.ndarray:
    """The flat indices of the data modules, in QR's order."""
    taken = np.zeros((size, size), bool)
    taken[:9, :9] = taken[:9, -8:] = taken[-8:, :9] = True
    for row, column in [(r, c) for r in lines for c in lines if not taken[r, c]]:
        taken[row - 2 : row + 3, column - 2 : column + 3] = True
    taken[6] = taken[:, 6] = True
    taken[:6, -11:-8] |= size >= 45
    taken[-11:-8, :6] |= size >= 45
    pairs = np.delete(np.arange(size), 6)[::-1].reshape(-1, 2)
    order = [
        row * size + column
        for number, pair in enumerate(pairs)
        for row in range(size)[:: 1 if number % 2 else -1]
        for column in pair
    ]
    return np.array(order)[~taken.take(order)]


def deinterleaved(modules: np.ndarray, count: int, check_bytes: int) -> list[np.ndarray]:
    """For each block, the modules of its bits."""
    by_byte = modules[: len(modules) // 8 * 8].reshape(-1, 8)
    short, long_blocks = divmod(len(by_byte) - count * check_bytes, count)
    owners = np.r_[
        np.tile(np.arange(count), short),
        np.arange(count - long_blocks, count),
        np.tile(np.arange(count), check_bytes),
    ]
    return [by_byte[owners == block].ravel() for block in range(count)]
