"""Pictures of what each stage of the decoder saw."""

from pathlib import Path

import cv2
import numpy as np

from hiq_torch import atomic
from hiq_torch.qr.layout import alignment_centers
from hiq_torch.scan.geometry.locate import Locator
from hiq_torch.scan.reading.hypothesis import Hypothesis
from hiq_torch.scan.search import Place
from hiq_torch.symbol.codebook import codebook, color_indices

_GREEN, _RED, _ORANGE, _BLUE = (0, 200, 0), (230, 30, 30), (255, 150, 0), (0, 130, 255)
_LONGEST_SIDE_PX = 2400
_MODULE_PX = 8
_SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


def write_pictures(folder: Path, prefix: str, locator: Locator, places: list[Place]) -> None:
    pictures = {"patterns": patterns(locator, places)}
    for number, place in enumerate(places, 1):
        pictures[f"code{number}-grid"] = sampling_grid(place)
        if hypothesis := place.attempt.best:
            pictures[f"code{number}-colors"] = colors(hypothesis)
            pictures[f"code{number}-blocks"] = blocks(hypothesis)
    for name, picture in pictures.items():
        _, png = cv2.imencode(".png", cv2.cvtColor(picture, cv2.COLOR_RGB2BGR))
        atomic.write_bytes(folder / f"{prefix}{name}.png", png.tobytes())


def patterns(locator: Locator, places: list[Place]) -> np.ndarray:
    """Finders in orange, alignment patterns in blue, and symbols in green if read, else red."""
    levels = locator.pyramid.levels
    level = next((i for i, each in enumerate(levels) if max(each.shape) <= _LONGEST_SIDE_PX), 0)
    picture = levels[level].copy()

    def outline(points: np.ndarray, color: tuple[int, int, int]) -> None:
        sixteenths = np.round(16 * ((points + 0.5) / 2**level - 0.5)).astype(np.int32)
        cv2.polylines(picture, [sixteenths], True, color, 2, cv2.LINE_AA, shift=4)

    for finder in locator.finders:
        outline(finder.center + 3.5 * _SQUARE @ finder.axes, _ORANGE)
    for place in places:
        warp = place.location.warp
        expected = alignment_centers(place.location.version)
        for module in warp.landmarks.places:
            if tuple(module) in expected:
                outline(warp(module + 2.5 * _SQUARE), _BLUE)
        outline(warp.corners(), _RED if place.attempt.payload is None else _GREEN)
    return picture


def sampling_grid(place: Place) -> np.ndarray:
    """The symbol straightened by the warp, with a dot where each module is sampled."""
    location = place.location
    places = (np.arange((location.warp.size + 2) * _MODULE_PX) + 1) / _MODULE_PX - 1.5
    planes = location.pyramid.sample(location.warp.lattice(places, places), location.level)
    picture = planes.transpose(1, 2, 0).astype(np.uint8)
    centers = slice(3 * _MODULE_PX // 2 - 1, -_MODULE_PX, _MODULE_PX)
    picture[centers, centers] ^= 128
    return picture


def colors(hypothesis: Hypothesis) -> np.ndarray:
    """The samples, beside the colors that they were taken for."""
    recovered = codebook(hypothesis.layers)[color_indices(hypothesis.llr > 0)]
    return _side_by_side([(hypothesis.grid.samples * 255).astype(np.uint8), recovered])


def blocks(hypothesis: Hypothesis) -> np.ndarray:
    """For each layer: the bits that were corrected in blue, and in red those of failed blocks.

    A dense symbol that failed is red where it is in doubt.
    """
    code, llr = hypothesis.code, hypothesis.llr
    known, failed = code.verdicts(llr)
    panels = np.where(llr[..., None] > 0, 170, 255).repeat(3, axis=3).astype(np.uint8)
    panels[(code.bits() != (llr > 0)) & known] = _BLUE
    panels[failed] = _RED
    return _side_by_side(list(panels))


def _side_by_side(panels: list[np.ndarray]) -> np.ndarray:
    padded = [np.pad(panel, ((2, 2), (2, 2), (0, 0)), constant_values=255) for panel in panels]
    return np.hstack(padded).repeat(_MODULE_PX // 2, axis=0).repeat(_MODULE_PX // 2, axis=1)
