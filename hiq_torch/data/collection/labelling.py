"""Gives the codes in a photo their labels: from their own payload, or from a known code."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from hiq_torch.data.collection.photo_grids import Capture, capture_at, find_captures
from hiq_torch.data.collection.sheet import MODULE_MM, sheet_symbol
from hiq_torch.errors import HiqError
from hiq_torch.qr.layout import ALL_VERSIONS, data_modules, size_of, version_of_size
from hiq_torch.scan.loading import ImageSource, load_images
from hiq_torch.symbol.codebook import LAYER_COUNTS, codebook, color_indices
from hiq_torch.symbol.grid import ModuleGrid

# Correlations between a photo and a code; an unrelated code gives 0 ± 0.06 in a region.
_LEAST_IN_A_REGION = 0.25
# A user's codes may resemble each other. The sheet's resemble none, and dropping their poorest
# photos would make a calibration too hopeful.
_LEAST_FOR_AN_OWN_CODE = 0.5
_REGION_MODULES = 16
_VERSION_ERROR = 2


@dataclass(frozen=True)
class Labelled:
    grid: ModuleGrid
    decoded: bool


@dataclass(frozen=True)
class Skipped:
    reason: str


class Labeller:
    """Knows the sheet's codes and those in the image files `codes`, of side `size_mm` in print."""

    def __init__(self, codes: Sequence[ImageSource] = (), size_mm: float | None = None) -> None:
        self._own = [bits for code in codes for bits in _bits_in(code)]
        self._size_mm = size_mm

    def label(self, image: np.ndarray) -> list[Labelled | Skipped]:
        captures = sorted(find_captures(image), key=lambda capture: -capture.grid.size)
        results = [self._label_capture(image, capture) for capture in captures]
        return results or [Skipped("no code found; if there is one, give its --corners")]

    def label_at(self, image: np.ndarray, corners: np.ndarray) -> Labelled | Skipped:
        """`corners` are (4, 2), around the symbol from any corner and in either direction."""
        _check_corners(corners, image)
        own = {version_of_size(bits.shape[-1]) for bits in self._own}
        for version in [*own, *sorted(MODULE_MM)]:
            for turn in range(4):
                if grid := self._match(capture_at(image, np.roll(corners, turn, 0), version)):
                    return Labelled(grid, decoded=False)
        return Skipped("no known code lies within these corners; give its image with --code")

    def _label_capture(self, image: np.ndarray, capture: Capture) -> Labelled | Skipped:
        if capture.code:
            return Labelled(self._with_size(capture.grid), decoded=True)
        grid = self._match(capture.grid)
        # In a poor photo the version itself may have been misjudged.
        for version in ALL_VERSIONS:
            near = abs(version - capture.grid.version) <= _VERSION_ERROR
            if grid is None and near and any(True for _ in self._known(version)):
                grid = self._match(capture_at(image, capture.corners, version))
        if grid:
            return Labelled(grid, decoded=False)
        x, y = np.mean(capture.corners, axis=0)
        return Skipped(
            f"the code at {x:.0f},{y:.0f} did not decode, and matches no known code in every "
            "region; give its image with --code, or its exact --corners"
        )

    def _known(self, version: int) -> Iterator[np.ndarray]:
        yield from (bits for bits in self._own if bits.shape[-1] == size_of(version))
        if version in MODULE_MM:
            yield from (sheet_symbol(version, layers).bits for layers in LAYER_COUNTS)

    def _match(self, grid: ModuleGrid) -> ModuleGrid | None:
        views = (grid, replace(grid, samples=grid.samples.transpose(1, 0, 2)))
        trials = [replace(v, labels=bits) for bits in self._known(grid.version) for v in views]
        best = max(trials, key=_agreement, default=None)
        if best and _agreement(best) > (0 if _is_on_sheet(best) else _LEAST_FOR_AN_OWN_CODE):
            return self._with_size(best)
        return None

    def _with_size(self, grid: ModuleGrid) -> ModuleGrid:
        if _is_on_sheet(grid):
            return replace(grid, module_mm=MODULE_MM[grid.version])
        return replace(grid, module_mm=self._size_mm and self._size_mm / grid.size)


def _is_on_sheet(grid: ModuleGrid) -> bool:
    assert grid.labels is not None
    return grid.version in MODULE_MM and np.array_equal(
        grid.labels, sheet_symbol(grid.version, len(grid.labels)).bits
    )


def _bits_in(code: ImageSource) -> list[np.ndarray]:
    captures = [capture for page in load_images(code) for capture in find_captures(page)]
    if found := [capture.grid.labels for capture in captures if capture.grid.labels is not None]:
        return found
    raise HiqError(f"{code!s:.200} holds no code that decodes: give the file that was printed")


def _agreement(grid: ModuleGrid) -> float:
    """How well the samples follow the labels; 0 if any region is hidden, misplaced or different."""
    assert grid.labels is not None
    ideal = codebook(len(grid.labels))[color_indices(grid.labels)]
    data = data_modules(grid.version)[..., None]
    seen, expected = (_detail(colors) * data for colors in (grid.samples, ideal))
    regions = max(grid.size // _REGION_MODULES, 1)
    joint, seen_power, expected_power = (
        cv2.resize(product.sum(axis=2), (regions, regions), interpolation=cv2.INTER_AREA)
        for product in (seen * expected, seen * seen, expected * expected)
    )
    correlations = joint / np.sqrt(seen_power * expected_power + 1e-12)
    return float(correlations.mean()) if correlations.min() >= _LEAST_IN_A_REGION else 0.0


def _detail(colors: np.ndarray) -> np.ndarray:
    colors = np.ascontiguousarray(colors, np.float32)
    return colors - cv2.blur(colors, (7, 7))


def _check_corners(corners: np.ndarray, image: np.ndarray) -> None:
    height, width = image.shape[:2]
    if not ((corners >= -1) & (corners <= (width, height))).all():
        raise HiqError(f"a corner lies outside the image of {width}×{height} pixels")
    outline = corners.astype(np.float32)
    if not cv2.isContourConvex(outline) or cv2.contourArea(outline) < size_of(1) ** 2:
        raise HiqError("the corners must go around the code in order")
