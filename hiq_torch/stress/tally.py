"""Sums over scans, and the paper's metrics with their 95% confidence intervals."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from hiq_torch.stress.scanning import Scan
from hiq_torch.symbol.codebook import layer_bits

_Z_95 = 1.959964
_FAILURES_KEPT = 2
_SUMS = (
    *("scans", "read", "located", "undecoded", "stages", "confusion"),
    *("_frames", "_ms", "_ber_sums"),
)


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def rate(count: int, total: int) -> Estimate | None:
    """Wilson's interval, which stays honest at none and at all."""
    if not total:
        return None
    center = (count + _Z_95**2 / 2) / (total + _Z_95**2)
    margin = _Z_95 * math.sqrt(count * (total - count) / total + _Z_95**2 / 4) / (total + _Z_95**2)
    low, high = center - margin if count else 0.0, center + margin if count < total else 1.0
    return Estimate(count / total, low, high)


class Tally:
    """Its size does not grow with the number of scans, but for wrong payloads, which all stay."""

    def __init__(self, layers: int) -> None:
        self.layers = layers
        self.scans = self.read = self.located = self.undecoded = 0
        self.stages: Counter[str] = Counter()  # at which the scans that gave nothing ended
        self.failures: dict[int, Scan] = {}  # the first few, by the index of their trial
        self.wrong: dict[int, Scan] = {}
        self.confusion = np.zeros((2**layers, 2**layers), int)
        self._frames, self._ms = 0, 0.0
        self._differs = layer_bits(layers)[:, None] != layer_bits(layers)
        self._ber_sums = np.zeros((2, 1 + layers))  # and of squares; all layers, then each

    @classmethod
    def pooled(cls, tallies: Sequence["Tally"]) -> "Tally":
        """The sums of tallies of different trials."""
        total = cls(tallies[0].layers)
        for tally in tallies:
            total.wrong |= tally.wrong
            for name in _SUMS:
                setattr(total, name, getattr(total, name) + getattr(tally, name))
        return total

    def add(self, scan: Scan, trial_index: int | None = None) -> None:
        """Without an index, trials are taken to come in order."""
        trial_index = self.scans if trial_index is None else trial_index
        if scan.read:
            self.read += 1
            self._frames += scan.frames
            self._ms += scan.ms
        elif scan.wrong:
            self.wrong[trial_index] = scan
        else:
            self.stages[str(scan.stage)] += 1
            if len(self.failures) < _FAILURES_KEPT:
                self.failures[trial_index] = scan
        if scan.confusion is not None:
            self.located += 1
            self.undecoded += not (scan.read and scan.frames == 1)
            self.confusion += scan.confusion
            by_layer = np.tensordot(scan.confusion, self._differs) / np.sum(scan.confusion)
            ber = np.append(by_layer.mean(), by_layer)
            self._ber_sums += (ber, ber**2)
        self.scans += 1

    @property
    def read_rate(self) -> Estimate | None:
        return rate(self.read, self.scans)

    @property
    def not_located_rate(self) -> Estimate | None:
        """Of first frames."""
        return rate(self.scans - self.located, self.scans)

    @property
    def decoding_failure_rate(self) -> Estimate | None:
        """Of the first frames in which the code was located."""
        return rate(self.undecoded, self.located)

    @property
    def frames_to_read(self) -> float | None:
        return self._frames / self.read if self.read else None

    @property
    def ms_to_read(self) -> float | None:
        return self._ms / self.read if self.read else None

    def ber(self, layer: int = 0) -> Estimate | None:
        """Of one layer (from 1) or all. Errors cluster, so the interval counts scans, not bits."""
        count = self.located
        if not count:
            return None
        mean, mean_square = (self._ber_sums[:, layer] / count).tolist()
        if count == 1:
            return Estimate(mean, 0.0, 1.0)
        deviation = math.sqrt(max(mean_square - mean**2, 0) / (count - 1))
        margin = float(stdtrit(count - 1, 0.975)) * deviation
        return Estimate(mean, max(mean - margin, 0.0), min(mean + margin, 1.0))
