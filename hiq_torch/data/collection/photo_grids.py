"""Module grids from photos, for building data sets."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from hiq_torch.qr.layout import size_of
from hiq_torch.scan.finding.pyramid import Ink, Pyramid
from hiq_torch.scan.geometry.alignment import with_alignment_patterns
from hiq_torch.scan.geometry.locate import Locator
from hiq_torch.scan.geometry.refine import refined
from hiq_torch.scan.geometry.sampling import sample_grid
from hiq_torch.scan.geometry.warp import Landmarks, Warp
from hiq_torch.scan.reading.attempt import Settings
from hiq_torch.scan.result import Code, Corners
from hiq_torch.scan.search import Place, search
from hiq_torch.symbol.grid import ModuleGrid

_GIVEN_CORNER_DEVIATION = 0.4  # modules


@dataclass(frozen=True)
class Capture:
    """A symbol in a photo. If it decoded, its grid has labels; if not, it may be transposed."""

    grid: ModuleGrid
    corners: Corners
    code: Code | None


def find_captures(image: np.ndarray) -> list[Capture]:
    return [_capture(place) for place in search(Locator(image), Settings())]


def capture_at(image: np.ndarray, corners: np.ndarray | Corners, version: int) -> ModuleGrid:
    """The grid within outer `corners`: top left, top right, bottom right, bottom left."""
    size, pixels = size_of(version), np.asarray(corners, float)
    places = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * size - 0.5
    warp = Warp(size, Landmarks.alike(places, pixels, _GIVEN_CORNER_DEVIATION, 1.0))
    pyramid = Pyramid(image)
    level = pyramid.level_for(np.linalg.norm(np.diff(pixels, axis=0), axis=1).min() / size)
    warp = with_alignment_patterns(pyramid, level, Ink.ANY_CHANNEL, warp)
    return _with_resolution(sample_grid(pyramid, refined(pyramid, level, warp).centers()), pixels)


def _capture(place: Place) -> Capture:
    code, hypothesis = place.code(), place.attempt.best
    if hypothesis is None:
        return Capture(_with_resolution(place.location.grid(), place.corners), place.corners, None)
    labels = hypothesis.code.bits() if code else None
    grid = _with_resolution(replace(hypothesis.grid, labels=labels), place.corners)
    return Capture(grid, place.corners, code)


def _with_resolution(grid: ModuleGrid, corners: np.ndarray | Corners) -> ModuleGrid:
    area_px = cv2.contourArea(np.asarray(corners, np.float32))
    return replace(grid, px_per_module=area_px**0.5 / grid.size)
