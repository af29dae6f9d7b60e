"""Alignment patterns, found outward from the finders so that each one guides the next."""

import cv2
import numpy as np

from hiq_torch.qr.layout import alignment_centers, version_of_size
from hiq_torch.scan.finding.finders import parabola_peak
from hiq_torch.scan.finding.pyramid import Ink, Pyramid, darkness
from hiq_torch.scan.geometry.homography import ALIGNMENT_WEIGHT
from hiq_torch.scan.geometry.warp import Landmarks, Warp
from hiq_torch.symbol.codebook import codebook
from hiq_torch.symbol.patterns import alignment_colors

_TAPS = 3  # samples a module
_DEVIATION = 0.08  # modules: the usual error in a pattern's center
_LEAST_SCORE = 0.5  # the correlation with an ideal pattern
_LEAST_VARIANCE = 1e-5  # of the darkness, so that a blank patch matches nothing
_MOST_OUTLIER_SCORE = 5.0
# A pattern is sought once its place is known to so many modules, or nearly as well as any other's.
_SURE_ENOUGH, _NEARLY_SUREST = 1.6, 1.3
# It is sought so many deviations around that place, within these limits in modules.
_REACH_DEVIATIONS, _LEAST_REACH, _MOST_REACH = 2.0, 1.5, 6.0
# A match loses this much score for its squared distance, in deviations widened by these modules.
_DISTANCE_COST, _DISTANCE_ALLOWANCE = 0.02, 0.3
_LEAST_COLORED_PATTERNS = 5  # fewer cannot show a scheme of colors
_LEAST_TINT = 0.1  # a pattern is black if no channel's absorption is this far from their mean
_LEAST_SCHEME_SHARE = 0.8  # of the patterns must follow a scheme before the others are dropped


def with_alignment_patterns(pyramid: Pyramid, level: int, ink: Ink, warp: Warp) -> Warp:
    """`warp`, fitted again with every alignment pattern that can be found and trusted."""
    finders, version = warp.landmarks, version_of_size(warp.size)
    waiting = np.array(alignment_centers(version), float).reshape(-1, 2)[:, ::-1]
    while len(waiting):
        uncertainty = warp.uncertainty(waiting)
        ready = uncertainty <= max(_SURE_ENOUGH, _NEARLY_SUREST * uncertainty.min())
        found = _search(pyramid, level, ink, warp, waiting[ready], uncertainty[ready])
        waiting = waiting[~ready]
        if len(found):
            warp = _without_outliers(Warp(warp.size, warp.landmarks + found), len(finders))
    patterns = warp.landmarks[len(finders) :]
    right_color = _right_color(pyramid, level, warp, patterns)
    return warp if right_color.all() else Warp(warp.size, finders + patterns[right_color])


def _search(
    pyramid: Pyramid, level: int, ink: Ink, warp: Warp, places: np.ndarray, uncertainty: np.ndarray
) -> Landmarks:
    """The patterns that are found near where `warp` puts `places`."""
    reach = int(_TAPS * min(max(_REACH_DEVIATIONS * uncertainty.max(), _LEAST_REACH), _MOST_REACH))
    margin = 5 * _TAPS // 2
    steps = np.arange(-reach - margin, reach + margin + 1, dtype=np.float32) / _TAPS
    near = warp(places[:, None] + [(0, 0), (1, 0), (0, 1)]).astype(np.float32)
    centers, axes = near[:, :1], near[:, 1:] - near[:, :1]
    center, right, down = (each.view(np.complex64) for each in (centers, axes[:, :1], axes[:, 1:]))
    points = (center + down * steps[:, None] + right * steps)[..., None].view(np.float32)
    patches = darkness(pyramid.sample(points, level), ink)

    scores = _match(patches.reshape(-1, len(steps))).reshape(-1, len(steps), len(steps))
    scores = scores[:, margin - 1 : 1 - margin, margin - 1 : 1 - margin]
    distances = np.add.outer(*[steps[margin:-margin] ** 2] * 2)
    prior = _DISTANCE_COST * distances / (uncertainty[:, None, None] + _DISTANCE_ALLOWANCE) ** 2
    best = (scores[:, 1:-1, 1:-1] - prior).reshape(len(places), -1).argmax(axis=1)
    each, (row, col) = np.arange(len(places)), np.array(np.divmod(best, 2 * reach + 1)) + 1
    peak = scores[each, row, col]
    before, after = (scores[each, [row, row + i], [col + i, col]] for i in (-1, 1))
    taps = np.array([col, row]) + parabola_peak(before, peak, after)
    shifts = (taps.T[:, None] - reach - 1) / _TAPS
    pixels = (centers + shifts @ axes)[:, 0]
    return Landmarks.alike(places, pixels, _DEVIATION, ALIGNMENT_WEIGHT)[peak > _LEAST_SCORE]


def _match(patches: np.ndarray) -> np.ndarray:
    """The correlation with an alignment pattern around each sample, from sums over squares."""
    dot, inner, whole = (cv2.blur(patches, (side * _TAPS,) * 2) for side in (1, 3, 5))
    variance = cv2.blur(patches * patches, (5 * _TAPS,) * 2) - whole * whole
    light = (9 * inner - dot) / 8
    return (whole - light) * (8 / 17) ** 0.5 / np.sqrt(np.maximum(variance, _LEAST_VARIANCE))


def _without_outliers(warp: Warp, trusted: int) -> Warp:
    """Drop the patterns that the others contradict, the worst first."""
    while len(warp.landmarks) > trusted:
        scores = warp.outlier_scores()[trusted:]
        if scores.max() < _MOST_OUTLIER_SCORE:
            break
        others = np.arange(len(warp.landmarks)) != trusted + scores.argmax()
        warp = Warp(warp.size, warp.landmarks[others])
    return warp


def _right_color(pyramid: Pyramid, level: int, warp: Warp, patterns: Landmarks) -> np.ndarray:
    """False for a pattern of the wrong color, where most follow one scheme of pattern coloring."""
    if len(patterns) < _LEAST_COLORED_PATTERNS:
        return np.ones(len(patterns), bool)
    sides = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])
    rings = warp(patterns.places[:, None, None] + [sides, 2 * sides])
    light, dark = pyramid.sample(rings, level).sum(axis=3).T
    absorbed = 1 - dark / (light + len(sides))
    tint = absorbed - absorbed.mean(axis=1, keepdims=True)
    if 2 * np.count_nonzero(abs(tint).max(axis=1) < _LEAST_TINT) > len(tint):
        return np.ones(len(patterns), bool)

    version = version_of_size(warp.size)
    number = {center: index for index, center in enumerate(alignment_centers(version))}
    verdicts = []
    for layers in (3, 2):
        inks = codebook(layers)[alignment_colors(version, layers)] / -255
        for places in (patterns.places[:, ::-1], patterns.places):  # upright, mirrored
            expected = inks[[number[tuple(place)] for place in places.tolist()]]
            verdicts.append((tint * (expected - expected.mean(axis=1)[:, None])).sum(axis=1) >= 0)
            if verdicts[-1].all():
                return verdicts[-1]
    best = max(verdicts, key=np.sum)
    return best | (best.mean() < _LEAST_SCHEME_SHARE)
