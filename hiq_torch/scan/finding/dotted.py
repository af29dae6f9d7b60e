"""Finders that are drawn as a disc within eight dots, and so have no ring for runs to cross."""

import cv2
import numpy as np

from hiq_torch.scan.finding.binarize import binarize, darkest_channel
from hiq_torch.scan.finding.candidates import affordable_levels
from hiq_torch.scan.finding.finders import Finder, darkness_at, without_repeats
from hiq_torch.scan.finding.pyramid import Ink, Pyramid, correlation
from hiq_torch.scan.finding.regions import Regions

_WINDOW_PX = 28  # of the binarization
_SMALLEST_DISC_PX = 6
_LARGEST_DISC_PX = 16  # larger discs are found a level up
_MOST_MISSHAPE = 0.25  # the share by which a disc's area may differ from the ellipse in its box
_DISCS_PER_STEP = 500  # bounds the size of the arrays
_LEAST_VARIANCE = 0.1  # square modules, along either axis of a disc
_LEAST_MATCH = 0.4  # the correlation with the best pose of the dots, before they are fitted
_LEAST_SCORE = 0.75  # the correlation with an ideal dotted finder, after the fit
_PULLS = 3  # rounds of that fit
_PULL_MODULES = 0.6  # how far around its place a dot is sought


def _square(steps: np.ndarray) -> np.ndarray:
    return np.stack(np.meshgrid(steps, steps), -1).reshape(-1, 2).astype(np.float32)


def _ring(inner: float, outer: float, step: float) -> np.ndarray:
    places = _square(np.arange(-5, 5.1, step))
    return places[(np.hypot(*places.T) >= inner) & (np.hypot(*places.T) < outer)]


_DOTS = np.delete(_square(np.array([-3, 0, 3])), 4, axis=0)
_DOTS_INVERSE = np.linalg.pinv(_DOTS)
# Offsets in modules: over the disc, over the dots around it, around one dot, and to each module.
_DISC, _PATCH = _ring(0, 2.1, 0.25), _ring(1.9, 5.1, 0.5)
_NEAR = _square(np.arange(-1, 1.1, 0.25))
_MODULES = _square(np.arange(-4, 5))
_TEMPLATE = (abs(_MODULES).max(axis=1) <= 1) | (_MODULES % 3 == 0).all(axis=1)
# Each way that the dots may lie around a disc three units wide.
_POSES = np.array(
    [
        scale * np.array([(np.cos(turn), np.sin(turn)), (-np.sin(turn), np.cos(turn))])
        for scale in (0.82, 0.91, 1.0, 1.1, 1.21)
        for turn in np.arange(12) * np.pi / 24
    ],
    np.float32,
)


def _pose_template(pose: np.ndarray) -> np.ndarray:
    """What `_PATCH` shows in one pose: dark dots on light, and zero over the data beyond."""
    places = _PATCH @ np.linalg.inv(pose)
    dots = np.exp(-(((places[:, None] - _DOTS) / _PULL_MODULES) ** 2).sum(axis=2)).sum(axis=1)
    within = abs(places).max(axis=1) < 4.2
    return within * (dots - dots[within].mean())


_POSE_TEMPLATES = np.column_stack([_pose_template(pose) for pose in _POSES])


def find_dotted_finders(pyramid: Pyramid, regions: Regions) -> list[Finder]:
    discs = _discs(pyramid, regions)
    steps = (discs[at : at + _DISCS_PER_STEP] for at in range(0, len(discs), _DISCS_PER_STEP))
    found = [finder for step in steps for finder in _fit(pyramid, step)]
    return without_repeats(sorted(found, key=lambda each: -each.score))


def _discs(pyramid: Pyramid, regions: Regions) -> np.ndarray:
    """The x, y, width and height of each round dark blob."""
    found = [np.empty((0, 4))]
    for level in affordable_levels(pyramid):
        for box in regions.boxes(level):
            binary = binarize(darkest_channel(pyramid.levels[level][box]), _WINDOW_PX)
            *_, stats, centers = cv2.connectedComponentsWithStats(binary.view("u1"), connectivity=4)
            sides, areas = stats[:, 2:4], stats[:, 4]
            fits = ((sides >= _SMALLEST_DISC_PX) & (sides <= _LARGEST_DISC_PX)).all(axis=1)
            fits &= abs(areas - np.pi / 4 * sides.prod(axis=1)) < _MOST_MISSHAPE * areas
            middles = centers[fits] + (box[1].start + 0.5, box[0].start + 0.5)
            found.append(np.hstack([middles * 2**level - 0.5, sides[fits] * 2**level]))
    discs = np.concatenate(found, dtype=np.float32)
    return discs[regions.are_free(discs[:, :2])]


def _fit(pyramid: Pyramid, discs: np.ndarray) -> list[Finder]:
    centers, axes = discs[:, :2], discs[:, 2:, None] / 3 * np.eye(2, dtype=np.float32)
    inks = np.full(len(discs), Ink.ANY_CHANNEL)
    axes = _ellipses(darkness_at(pyramid, centers, axes, inks, _DISC)) @ axes
    matches = correlation(darkness_at(pyramid, centers, axes, inks, _PATCH), _POSE_TEMPLATES)
    keep = matches.max(axis=1) > _LEAST_MATCH
    if not keep.any():
        return []
    centers, inks, axes = centers[keep], inks[keep], (_POSES[matches.argmax(axis=1)] @ axes)[keep]
    for _ in range(_PULLS):  # each dot pulls the axes toward its center of darkness
        values = darkness_at(pyramid, centers, axes, inks, _DOTS[:, None] + _NEAR)
        weights = np.maximum(values - values.mean(axis=2, keepdims=True), 1e-6)
        seen = _DOTS + weights @ _NEAR / weights.sum(axis=2, keepdims=True)
        axes = _DOTS_INVERSE @ seen @ axes
    scores = correlation(darkness_at(pyramid, centers, axes, inks, _MODULES), _TEMPLATE)
    fitted = zip(centers, axes, scores.tolist(), strict=True)
    return [Finder(c, a, Ink.ANY_CHANNEL, score) for c, a, score in fitted if score > _LEAST_SCORE]


def _ellipses(values: np.ndarray) -> np.ndarray:
    """The maps that take a disc three units wide to each blob, from its second moments."""
    dark = values > (values.max(axis=1, keepdims=True) + values.min(axis=1, keepdims=True)) / 2
    moments = (_DISC.T * dark[:, None]) @ _DISC / np.maximum(dark.sum(axis=1), 1)[:, None, None]
    variances, directions = np.linalg.eigh(moments)
    radii = 2 * np.sqrt(np.maximum(variances, _LEAST_VARIANCE))
    return (directions * radii[:, None] / 1.5 @ directions.swapaxes(1, 2)).astype(np.float32)
