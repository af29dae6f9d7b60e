"""Finder candidates: places where runs of dark and light are 1:1:3:1:1 both across and down."""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from hiq_torch.scan.finding.binarize import binarize, darkest_channel
from hiq_torch.scan.finding.pyramid import Ink, Pyramid
from hiq_torch.scan.finding.regions import Regions
from hiq_torch.scan.finding.runs import Runs

_LARGE_IMAGE_PIXELS = 1_000_000  # in larger images, most passes start at level 1
# For each so many pixels in a level, one more line is skipped between those that are scanned.
_PIXELS_PER_STEP = 120_000
_LONGEST_STEP, _LONGEST_QUICK_STEP = 2, 3  # lines; the first pass may take the longer one
_SMALLEST_MODULE_PX = 1.6  # smaller modules are left to the level below, if there is one
_SPECK_MODULE_PX = 3  # in smaller modules, specks blur away
_MOST_SQUEEZE = 3.5  # the ratio of a finder's width to its height, or the reverse
# A candidate's support is up to 12 for pixels on its diagonals, and up to 2 for rows that agree.
_MOST_ROW_SUPPORT = 2
_LEAST_SUPPORT = 10.9
_SURE_SUPPORT = 13.5
_LIKELY_CANDIDATES = 8  # the first pass fits this many beyond the sure ones
# Of the unsure candidates, each view always gets so many fitted, and one more for so many pixels.
_CANDIDATES_PER_VIEW = 25
_PIXELS_PER_EXTRA_CANDIDATE = 80_000

# Along a diagonal: the core, both rings and the separator, for each way a finder may be turned.
_DIAGONAL_SCALES = np.array([0.42, 0.5, 0.6, 0.71, 0.84, 1.0, 1.2, 1.45, 1.75], np.float32)
_DIAGONAL_STEPS = np.outer(np.array([-4, -3, -2, -0.9, 0.9, 2, 3, 4], "f4"), _DIAGONAL_SCALES)
_DIAGONAL_DARK = np.array([1, 0, 1, 1, 0, 1], bool)

# A view is one level under one binarization. `excess` is how far down its view's list a candidate
# lies, beyond those that are always fitted.
CANDIDATE = np.dtype(
    [
        ("center", "f4", 2),
        ("axes", "f4", (2, 2)),
        ("ink", "i1"),
        ("support", "f4"),
        ("excess", "i4"),
    ]
)


class _Binarization(NamedTuple):
    """One way to binarize a level, and the largest module that it suits."""

    ink: Ink
    window_px: int
    largest_px: float


# Narrow windows keep the thin light ring that ink spread leaves; wide ones ignore specks.
_NARROW = _Binarization(Ink.ANY_CHANNEL, 10, 4.5)
_MIDDLE = _Binarization(Ink.ANY_CHANNEL, 14, 6)
_WIDE = _Binarization(Ink.DARKER, 44, 12)
_GROWN = _Binarization(Ink.ANY_CHANNEL, 24, 8)
_GROWTH = np.ones((3, 3), np.uint8)


def find_candidates(pyramid: Pyramid, regions: Regions) -> Iterator[np.ndarray]:
    """Two arrays of `CANDIDATE`: the best of a quick pass, then all that are still unclaimed."""
    levels = range(len(pyramid.levels))
    quick = _search(pyramid, regions, [(level, _MIDDLE) for level in levels[2:]])
    views = [(level, _MIDDLE) for level in levels[1:2]]
    first = _count_sure(quick)
    if first < 3:  # else the rest can wait until a large symbol is out of the way
        quick, views = np.concatenate([_search(pyramid, regions, views), quick]), []
        quick = quick[np.argsort(-quick["support"], kind="stable")]
        first = _count_sure(quick) + _LIKELY_CANDIDATES
    yield quick[:first]
    views += [(0, _NARROW), *((level, _WIDE) for level in levels[1::2])]
    if 0 in affordable_levels(pyramid):
        views += [(0, _MIDDLE), (0, _WIDE)]
    rest = quick[first:][regions.are_free(quick["center"][first:])]
    yield np.concatenate([_search(pyramid, regions, views), rest])


def find_broken_candidates(pyramid: Pyramid, regions: Regions) -> np.ndarray:
    """Candidates that show once ink has grown over thin gaps: streaks, or spaces between dots."""
    return _search(pyramid, regions, [(level, _GROWN) for level in affordable_levels(pyramid)])


def find_small_candidates(pyramid: Pyramid, regions: Regions) -> np.ndarray:
    """Candidates with the smallest modules, dark on light only."""
    hits = _search(pyramid, regions, [(0, _NARROW)])
    return hits[hits["ink"] != Ink.LIGHTER]


def affordable_levels(pyramid: Pyramid) -> range:
    """All levels, but for level 0 of a large image: level 1 misses little, at far less cost."""
    return range(pyramid.levels[0].size > 3 * _LARGE_IMAGE_PIXELS, len(pyramid.levels))


def _count_sure(candidates: np.ndarray) -> int:
    return int(np.sum(candidates["support"] >= _SURE_SUPPORT))


def _binarized(image: np.ndarray, view: _Binarization) -> np.ndarray:
    if view is _WIDE:
        return binarize(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), view.window_px)
    if view is _MIDDLE:
        return binarize(image, view.window_px)
    darkest = darkest_channel(image)
    if view is _GROWN:
        darkest = cv2.erode(darkest, _GROWTH)
    return binarize(darkest, view.window_px)


def _search(
    pyramid: Pyramid, regions: Regions, views: list[tuple[int, _Binarization]]
) -> np.ndarray:
    """The candidates in some views, the best supported first.

    All boxes of all views are searched at once, as NumPy's cost is mostly in its calls.
    """
    binaries, facts = [], []
    for number, (level, view) in enumerate(views):
        image = pyramid.levels[level]
        sparsest = _LONGEST_QUICK_STEP if level and view is _MIDDLE else _LONGEST_STEP
        step = min(1 + image.size // (3 * _PIXELS_PER_STEP), sparsest)  # between scanned lines
        for box in regions.boxes(level):
            if (binary := _binarized(image[box], view)).any():
                binaries.append(binary.view(np.uint8))
                place = box[1].start, box[0].start, binary.shape[1]
                facts.append((number, step, 2**level, view.ink, *place, view.largest_px))
    if not binaries:
        return np.empty(0, CANDIDATE)
    *whole, largest = np.array(facts).T
    numbers, steps, scales, inks, lefts, tops, widths = np.array(whole, np.intp)

    across = Runs([each[::step] for each, step in zip(binaries, steps, strict=True)])
    runs = across.likely_cores()
    module_x, fits, neat = across.measure(runs)
    runs, module_x, neat = runs[fits], module_x[fits], neat[fits]
    boxes = np.searchsorted(across.starts[1:-1], across.edges[runs], side="right")
    rows, x = across.middles(runs, boxes)
    fits = (module_x <= largest[boxes]) & (x < widths[boxes])
    fits &= (module_x >= _SMALLEST_MODULE_PX) | (scales[boxes] == 1)

    down = Runs([cv2.transpose(each)[::step] for each, step in zip(binaries, steps, strict=True)])
    # A speck in the core spoils the column through it, so the neatest hits get two more columns.
    neat = fits & neat & (module_x > _SPECK_MODULE_PX)
    shifts, tries = np.nonzero([fits, neat, neat])
    runs, boxes, x, module_x = runs[tries], boxes[tries], x[tries], module_x[tries]
    wanted = x + np.array([0, -1, 1])[shifts] * module_x + (steps[boxes] - 1) / 2
    columns = np.clip(wanted, 0, widths[boxes] - 1).astype(np.intp) // steps[boxes]
    crossing = down.at(boxes, columns, rows[tries] * steps[boxes])
    module_y, fits, _ = down.measure(crossing)
    fits &= (crossing ^ runs) & 1 == 0
    fits &= np.maximum(module_x, module_y) < _MOST_SQUEEZE * np.minimum(module_x, module_y)

    # Several rows through one core give one hit, and count as its votes.
    crossing, first, votes = np.unique(crossing[fits], return_index=True, return_counts=True)
    first = np.flatnonzero(fits)[first]
    boxes, light = boxes[first], (crossing & 1).astype(bool)
    centers = np.array([x[first], down.middles(crossing, boxes)[1]], np.float32)
    modules = np.array([module_x[first], module_y[first]])
    support = np.minimum(votes * steps[boxes] / modules[1], _MOST_ROW_SUPPORT)
    matches = _diagonal_matches(binaries, boxes, centers, modules, light)
    support += matches.max(axis=1).sum(axis=0)
    centers = ((centers + np.array([lefts, tops])[:, boxes]) * scales[boxes] - 0.5).T
    support *= regions.are_free(centers)

    order = np.argsort(-support, kind="stable")[: np.sum(support >= _LEAST_SUPPORT)]
    hits, boxes = np.empty(len(order), CANDIDATE), boxes[order]
    if not len(hits):
        return hits
    hits["center"] = centers[order]
    hits["axes"] = _shears(matches[..., order]) * (modules[:, order] * scales[boxes]).T[:, None]
    hits["ink"] = np.where(light[order], Ink.LIGHTER, inks[boxes])
    hits["support"] = support[order]
    unsure = hits["support"] < _SURE_SUPPORT
    for number, (level, _) in enumerate(views):  # so that noise in one view crowds out no other
        own = numbers[boxes] == number
        extra = pyramid.levels[level].size // (3 * _PIXELS_PER_EXTRA_CANDIDATE)
        hits["excess"][own] = np.cumsum(unsure[own]) - _CANDIDATES_PER_VIEW - extra
    return hits


def _shears(matches: np.ndarray) -> np.ndarray:
    """(hits, 2, 2) maps that stretch one diagonal as far past the other as it was seen to reach."""
    best = matches == matches.max(axis=1, keepdims=True)
    falling, rising = np.log(_DIAGONAL_SCALES) @ best / best.sum(axis=1)
    # Rows and columns keep the lengths that were measured.
    slant = np.tanh((falling - rising) / 2)
    return (np.eye(2) + slant[:, None, None] * (1 - np.eye(2))) * (
        np.sqrt(1 + slant**2) / (1 - slant**2)
    )[:, None, None]


def _diagonal_matches(
    binaries: list[np.ndarray],
    boxes: np.ndarray,
    centers: np.ndarray,
    modules: np.ndarray,
    light: np.ndarray,
) -> np.ndarray:
    """(diagonals, scales, hits): how many of six pixels are as a finder would have them."""
    heights, widths = np.array([each.shape for each in binaries], np.int32).T
    starts = (np.cumsum(heights * widths) - heights * widths)[boxes].astype(np.int32)
    (x, y), (across, down) = centers, modules[:, None, None] * _DIAGONAL_STEPS[..., None]
    columns = np.clip((x + across).astype(np.int32), 0, widths[boxes] - 1)
    rows = np.clip((y + down).astype(np.int32), 0, heights[boxes] - 1) * widths[boxes] + starts
    dark = np.concatenate(binaries, axis=None).take([rows + columns, rows[::-1] + columns])
    matches = dark[:, 1:-1] ^ light ^ ~_DIAGONAL_DARK[:, None, None]
    # The hollow of a letter looks like a light finder, but has no dark separator around it.
    lacking = light > dark[:, [0, -1]]
    return matches.sum(axis=1, dtype=np.int8) - lacking.sum(axis=1, dtype=np.int8)
