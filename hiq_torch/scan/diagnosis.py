"""Says why an image gave no code. Advice names a measured cause, or says what is known."""

import cv2
import numpy as np

from hiq_torch.qr.layout import data_modules, fixed_patterns
from hiq_torch.scan.geometry.locate import Location, Locator
from hiq_torch.scan.reading.attempt import SURELY_COLORED, colorfulness
from hiq_torch.scan.reading.hypothesis import Hypothesis, as_gray
from hiq_torch.scan.result import Failure
from hiq_torch.scan.search import Place
from hiq_torch.symbol.container import MissingLayers
from hiq_torch.symbol.grid import ModuleGrid

_READABLE_FORMAT = 0.6  # with a lower format score and no block, the format bits are blamed
_MOST_OVERHANG = 2  # modules by which a corner may lie outside the image
_FEWEST_MODULE_PX = 3.5
_MOST_HIDDEN_SHARE = 0.02  # of the modules
_GLARE_SHARE = 0.85  # hidden modules with this share of the paper's brightness are under glare
_LEAST_SHARPNESS, _LEAST_FINDER_CONTRAST = 0.6, 0.02  # see `_sharpness`
_DIMMEST_WHITE = 0.25
# Light is uneven if its mean over so many modules a side varies by more than this factor.
_LIGHT_SPAN, _MOST_LIGHT_RATIO = 21, 2
_WEAK_COLORS = 0.12  # a value of `colorfulness`
_LEAST_CONTRAST = 24  # gray levels; an image with no stronger edge is blank
_ROWS_MEASURED, _EDGE_PX = 48, 8  # edges are measured on so many rows, across so many pixels
_BLURRED_EDGES, _DRAWN_EDGES = 0.2, 0.9  # values of `_steepness`

_BLANK = "the image is nearly blank"
_ABSENT = "the image is sharp, so any code in it is very small, or of another kind"
_CROPPED = "it may be cut off, covered, or another kind of code"
_BENT = "it may be bent, or another kind of code"
_OUTSIDE = "part of the code is out of view: move back"
_GLARE = "glare hides part of the code: tilt it away from the light"
_COVERED = "part of the code is covered: uncover it"
_BLURRED = "the image is blurred: hold still, and let the camera focus"
_DARK = "the image is too dark: add light"
_SHADOW = "shadow or glare lies across the code: light it evenly"
_COLORS = "the colors are hard to tell apart: try whiter light, or print the code larger"
_GRAY_COPY = "this is a gray copy: use the color original"
_MISWRITTEN = "every block decoded, so it was written wrongly, or is another kind of code"
_DAMAGED = "the image is sharp, so the code itself may be damaged"
_UNKNOWN = "the image is sharp, so it may be damaged, a gray copy, or another kind of code"


def diagnose(locator: Locator, places: list[Place]) -> Failure | None:
    """None if a code was read, and no other is likely to be in the image."""
    unread = [each for each in places if each.attempt.payload is None]
    if likely := [each for each in unread if each.likely]:
        return _explain(max(likely, key=lambda each: (each.certain, each.location.evidence)))
    if len(unread) < len(places):
        return None
    finders = sum(finder.clear for finder in locator.finders)
    if unread and finders:
        return _explain(max(unread, key=lambda each: each.location.evidence))
    if finders >= 3:
        return Failure("geometry", "the finder patterns do not make a symbol", _BENT)
    if finders:
        return Failure("finders", f"only {finders} of a code's 3 finder patterns found", _CROPPED)
    steepness = _steepness(locator.pyramid.levels[0])
    advice = _BLANK if steepness is None else _BLURRED if steepness < _BLURRED_EDGES else _ABSENT
    return Failure("finders", "no code found", advice)


def _explain(place: Place) -> Failure:
    best, corners = place.attempt.best, place.corners
    if (refusal := place.attempt.refusal) and not (best and best.format_score == 1):
        if not isinstance(refusal, MissingLayers):
            advice = _MISWRITTEN
        elif colorfulness(place.location.grid()) < SURELY_COLORED:
            advice = _GRAY_COPY
        else:
            advice = _advice(place.location, best)
        return Failure("payload", f"the code is not whole: {refusal}", advice, corners)
    advice = _advice(place.location, best)
    if best is None or (best.format_score < _READABLE_FORMAT and not best.code.blocks_read):
        return Failure("format", "the format bits are unreadable", advice, corners)
    stage, reason, own_advice = best.code.shortfall()
    return Failure(stage, reason, own_advice or advice, corners)


def _advice(location: Location, best: Hypothesis | None) -> str:
    """What would help, from the first fault that can be measured in the located symbol."""
    grid, module_px, corners = location.grid(), location.triple.module_px, location.warp.corners()
    gray = as_gray(grid)
    hidden = ((best.visibility if best else 1) < 1) & data_modules(grid.version)
    image = location.pyramid.levels[0]
    if np.maximum(-corners, corners - image.shape[1::-1]).max() > _MOST_OVERHANG * module_px:
        return _OUTSIDE
    if module_px < _FEWEST_MODULE_PX and (_steepness(image) or 0) < _DRAWN_EDGES:
        return f"move closer: {module_px:.1f} pixels per module are too few"
    if hidden.mean() > _MOST_HIDDEN_SHARE:
        brightness = np.median(grid.samples[hidden].min(axis=1))
        return _GLARE if brightness > _GLARE_SHARE * grid.white.min() else _COVERED
    if _sharpness(gray) < _LEAST_SHARPNESS:
        return _BLURRED
    if gray.white[0] < _DIMMEST_WHITE:
        return _DARK
    light = cv2.blur(np.ascontiguousarray(gray.samples[..., 0]), (_LIGHT_SPAN, _LIGHT_SPAN))
    if light.max() > _MOST_LIGHT_RATIO * light.min():
        return _SHADOW
    if best is None or best.layers == 1:
        return _UNKNOWN
    if SURELY_COLORED <= colorfulness(grid) < _WEAK_COLORS:
        return _COLORS
    return _DAMAGED if best.code.header_confirmed or best.code.distinct_layers else _UNKNOWN


def _steepness(image: np.ndarray) -> float | None:
    """The share of the strongest edges' contrast that one pixel spans. None without any edges."""
    rows = image[:: max(1, len(image) // _ROWS_MEASURED), :, 1].astype(np.int16)
    near, far = (abs(rows[:, px:] - rows[:, :-px]).max(initial=0) for px in (1, _EDGE_PX))
    return float(near / far) if far >= _LEAST_CONTRAST else None


def _sharpness(gray: ModuleGrid) -> float:
    """The contrast of the timing patterns' single modules, as a share of the finders'."""
    values, signs = gray.samples[..., 0], fixed_patterns(gray.version)
    timing = np.concatenate([values[6, 8:-8], values[8:-8, 6]])
    dark = np.tile(signs[6, 8:-8] > 0, 2)
    core = np.mean([values[3, 3], values[3, -4], values[-4, 3]])
    contrast = max(gray.white[0] - core, _LEAST_FINDER_CONTRAST)
    return float((timing[~dark].mean() - timing[dark].mean()) / contrast)
