"""Says why an image gave no code. Advice names a measured cause, or says what is known."""

import cv2
import numpy as np

from hiq_torch.qr.layout import data_modules, fixed_patterns
from hiq_torch.scan.geometry.locate import Location, Locator
from hiq_torch.scan.reading.attempt import SURELY_COLORED, colorfulness
from hiq_torch.scan.reading.codeword import Codeword
from hiq_torch.scan.reading.hypothesis import Hypothesis, as_gray
from hiq_torch.scan.result import Corners, Failure
from hiq_torch.scan.search import Place
from hiq_torch.symbol.container import MissingLayers
from hiq_torch.symbol.dense.header import FORMAT
from hiq_torch.symbol.grid import ModuleGrid

_FEWEST_MODULE_PX = 3.5
_MOST_HIDDEN_SHARE = 0.02
_LEAST_SHARPNESS = 0.6
_DIMMEST_WHITE = 0.25
_WEAK_COLORS = 0.12  # in `colorfulness`: real prints have 0.15 and more
_LEAST_CONTRAST = 24  # of 255
_ROWS_MEASURED, _EDGE_PX = 48, 8
_BLURRED_EDGES, _DRAWN_EDGES = 0.2, 0.9  # in `_steepness`
_BLURRED = "the image is blurred: hold still, and let the camera focus"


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
        reason = "the finder patterns do not make a symbol"
        return Failure("geometry", reason, "it may be bent, or another kind of code")
    if finders:
        reason = f"only {finders} of a code's 3 finder patterns found"
        return Failure("finders", reason, "it may be cut off, covered, or another kind of code")
    steepness = _steepness(locator.pyramid.levels[0])
    if steepness is None:
        advice = "the image is nearly blank"
    elif steepness < _BLURRED_EDGES:
        advice = _BLURRED
    else:
        advice = "the image is sharp, so any code in it is very small, or of another kind"
    return Failure("finders", "no code found", advice)


def _explain(place: Place) -> Failure:
    best, corners = place.attempt.best, place.corners
    if (refusal := place.attempt.refusal) and not (best and best.format_score == 1):
        if not isinstance(refusal, MissingLayers):
            advice = "every block decoded, so it was written wrongly, or is another kind of code"
        elif colorfulness(place.location.grid()) < SURELY_COLORED:
            advice = "this is a gray copy: use the color original"
        else:
            advice = _advice(place.location, best)
        return Failure("payload", f"the code is not whole: {refusal}", advice, corners)
    advice = _advice(place.location, best)
    if best is None or (best.format_score < 0.6 and not best.code.read):
        return Failure("format", "the format bits are unreadable", advice, corners)
    if isinstance(best.code, Codeword):
        return _explain_dense(best.code, advice, corners)
    unread = [str(number) for number, layer in enumerate(best.code.layers, 1) if not layer.complete]
    reason = f"{best.code.total - best.code.read} of {best.code.total} blocks are unreadable"
    if best.layers > 1:
        reason += f", in layer{'s' * (len(unread) > 1)} {', '.join(unread)}"
    return Failure("blocks", reason, advice, corners)


def _explain_dense(code: Codeword, advice: str, corners: Corners) -> Failure:
    if code.surely_dense and code.header.format > FORMAT:
        reason = f"it is a dense symbol of a newer format, {code.header.format}"
        return Failure("format", reason, "upgrade hiq-torch", corners)
    if not code.surely_dense:
        return Failure("format", "the dense symbol's header is unreadable", advice, corners)
    reason = f"about {code.read}% of what this dense symbol needs is legible"
    return Failure("blocks", reason, advice, corners)


def _advice(location: Location, best: Hypothesis | None) -> str:
    grid, module_px, corners = location.grid(), location.triple.module_px, location.warp.corners()
    gray = as_gray(grid)
    hidden = ((best.visibility if best else 1) < 1) & data_modules(grid.version)
    image = location.pyramid.levels[0]
    if np.maximum(-corners, corners - image.shape[1::-1]).max() > 2 * module_px:
        return "part of the code is out of view: move back"
    if module_px < _FEWEST_MODULE_PX and (_steepness(image) or 0) < _DRAWN_EDGES:
        return f"move closer: {module_px:.1f} pixels per module are too few"
    if hidden.mean() > _MOST_HIDDEN_SHARE:
        if np.median(grid.samples[hidden].min(axis=1)) > 0.85 * grid.white.min():
            return "glare hides part of the code: tilt it away from the light"
        return "part of the code is covered: uncover it"
    if _sharpness(gray) < _LEAST_SHARPNESS:
        return _BLURRED
    if gray.white[0] < _DIMMEST_WHITE:
        return "the image is too dark: add light"
    brightness = cv2.blur(np.ascontiguousarray(gray.samples[..., 0]), (21, 21))
    if brightness.max() > 2 * brightness.min():
        return "shadow or glare lies across the code: light it evenly"
    if SURELY_COLORED <= colorfulness(grid) < _WEAK_COLORS and best and best.layers > 1:
        return "the colors are hard to tell apart: try whiter light, or print the code larger"
    if best and best.layers > 1 and (best.code.surely_dense or best.code.distinct_layers):
        return "the image is sharp, so the code itself may be damaged"
    return "the image is sharp, so it may be damaged, a gray copy, or another kind of code"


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
    return float((timing[~dark].mean() - timing[dark].mean()) / max(gray.white[0] - core, 0.02))
