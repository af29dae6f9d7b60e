"""A symbol's version, from its finders' spacing, its timing patterns and its version bits."""

import math
from statistics import fmean

import numpy as np

from hiq_torch.qr.info_bits import VERSION_BITS
from hiq_torch.qr.layout import ALL_VERSIONS, size_of, version_positions
from hiq_torch.scan.finding.pyramid import Pyramid, correlation, darkness
from hiq_torch.scan.finding.triples import Triple

_TAPS = 3  # samples a module, along a timing pattern
_FINDER_MODULES = 3.8  # the timing pattern starts this far from a finder's center
_SPAN_ERROR = 0.04  # a measured span is off by about one module, plus this share of its length
_MISFIT_COST = 0.04  # the evidence that a version loses for each squared such error
_STRONGER_SHARE = 0.7  # the weight of the stronger of timing patterns and version bits
_TIMING_ALONE = 0.9  # the weight of timing patterns in versions that have no version bits
_SPANS = np.array([size_of(version) - 7 for version in ALL_VERSIONS])  # between finder centers
_VERSION_WORDS = np.array(list(VERSION_BITS.values()), np.float32).T
_ROWS, _COLS = version_positions(7)
_VERSION_OFFSETS = np.column_stack([_COLS - (size_of(7) - 4), _ROWS - 3])  # from the finder


def rank_versions(pyramid: Pyramid, triple: Triple) -> list[tuple[int, float]]:
    """The two likeliest versions, each with its evidence: near 1 if plain, near 0 if none."""
    corner, *ends = triple.finders
    level = pyramid.level_for(triple.module_px)
    spans = [
        math.dist(corner.center, end.center)
        / math.sqrt(math.hypot(*corner.axes[axis]) * math.hypot(*end.axes[axis]))
        for axis, end in enumerate(ends)
    ]
    misfits = _MISFIT_COST * ((_SPANS - fmean(spans)) / (1 + _SPAN_ERROR * fmean(spans))) ** 2
    near = misfits <= 1  # no pattern could make up for a larger misfit
    timing, words = np.zeros(len(ALL_VERSIONS)), np.zeros(len(ALL_VERSIONS))
    for axis, (end, span) in enumerate(zip(ends, spans, strict=True)):
        # Perspective crowds the modules toward the end where they are smaller.
        along = np.arange(int(_TAPS * span)) / (int(_TAPS * span) - 1)
        depth_ratio = (corner.module_px / end.module_px) ** (2 / 3)
        share = along * depth_ratio / (1 + along * (depth_ratio - 1))
        start, stop = (f.center + 3 * f.axes[1 - axis] for f in (corner, end))
        bits = end.center + _VERSION_OFFSETS @ end.axes[[axis, 1 - axis]]
        points = np.concatenate([bits, start + share[:, None] * (stop - start)])
        values = darkness(pyramid.sample(points[None], level), triple.ink)[0]

        words[-len(VERSION_BITS) :] += correlation(values[: len(bits)], _VERSION_WORDS) / 2
        between_finders = abs(along - 0.5) < 0.5 - _FINDER_MODULES / span
        waves = -np.cos((np.pi * along[between_finders, None] * _SPANS[near]).astype(np.float32))
        timing[near] += correlation(values[len(bits) :][between_finders], waves) / 2

    stronger, weaker = np.maximum(timing, words), np.minimum(timing, words)
    evidence = _STRONGER_SHARE * stronger + (1 - _STRONGER_SHARE) * weaker
    evidence[: -len(VERSION_BITS)] = _TIMING_ALONE * timing[: -len(VERSION_BITS)]
    evidence -= misfits
    return [(ALL_VERSIONS[i], float(evidence[i])) for i in np.argsort(-evidence)[:2]]
