"""The parts of an image that are worth a search: neither blank nor in a symbol already found."""

from collections.abc import Iterator

import cv2
import numpy as np

from hiq_torch.scan.finding.pyramid import Pyramid

_CELL_PX = 4  # detail is judged two levels up, where noise has averaged away
_MARGIN_CELLS = 5  # a box reaches this far beyond the detail in it
_LEAST_CELLS = 4  # fewer cells with detail within that margin are specks
# A cell has detail if it is this many gray levels darker than the cells on both its sides.
_LEAST_DEPTH, _SIDE_CELLS = 5, 2
_LEAST_ROOM = 0.9  # a box could hold a symbol if it is this share of the symbol's side
# Detail that fills a square of `_SOLID_CELLS`, with no gap of `_GAP_CELLS`, is no line of text.
_GAP_CELLS, _SOLID_CELLS = 5, 19
_ENDS = np.pad(np.zeros(2 * _SIDE_CELLS - 1, np.uint8), 1, constant_values=1)
_BOTH_SIDES = [_ENDS[None], _ENDS[:, None]]
_NEIGHBORS = np.ones((3, 3), np.uint8)

Box = tuple[slice, slice]


class Regions:
    """The boxes to search at each level of a pyramid. They shrink as symbols are claimed."""

    def __init__(self, pyramid: Pyramid) -> None:
        self._levels = pyramid.levels
        self._claimed = np.zeros([side // _CELL_PX + 1 for side in self._levels[0].shape[:2]], "u1")
        self._boxes: dict[int, list[Box]] = {}
        self._details: dict[int, np.ndarray] = {}
        self._sides_px: list[float] = []

    def claim(self, outline: np.ndarray, hole: np.ndarray | None = None) -> None:
        """Take a convex outline out of the search, but for a hole in it."""
        (left, top), (right, bottom) = (
            np.maximum([outline.min(axis=0), outline.max(axis=0)], 0) // _CELL_PX
        )
        around = self._claimed[int(top) : int(bottom) + 1, int(left) : int(right) + 1]
        mask = np.zeros_like(around)
        for polygon, value in ((outline, 1), (hole, 0)):
            if polygon is not None and mask.size:
                cv2.fillConvexPoly(mask, (polygon // _CELL_PX - (left, top)).astype("i4"), value)
        around |= mask
        self._boxes.clear()
        self._sides_px.append(cv2.contourArea(outline.astype("f4")) ** 0.5)

    def are_free(self, points: np.ndarray) -> np.ndarray:
        columns, rows = (points.T // _CELL_PX).astype(np.intp)
        return self._claimed.take(rows * self._claimed.shape[1] + columns, mode="clip") == 0

    def has_room(self) -> bool:
        """Whether some box is solid with detail, or could hold a symbol like those claimed."""
        least_px = _LEAST_ROOM * min(self._sides_px, default=0)
        return not least_px or any(
            min(self._levels[level][box].shape[:2]) << level >= least_px
            or self._is_solid(level, box)
            for level in range(min(len(self._levels), 2))
            for box in self.boxes(level)
        )

    def boxes(self, level: int) -> list[Box]:
        """The rows and columns of each box around a level's unclaimed detail."""
        if level not in self._boxes:
            self._boxes[level] = list(self._find_boxes(level))
        return self._boxes[level]

    def _is_solid(self, level: int, box: Box) -> bool:
        side = _SOLID_CELLS + _GAP_CELLS - 1
        if level not in self._details or min(self._levels[level][box].shape[:2]) < side * _CELL_PX:
            return False
        cells = tuple(slice(each.start // _CELL_PX, each.stop // _CELL_PX) for each in box)
        grown = cv2.dilate(self._details[level][cells], np.ones((_GAP_CELLS,) * 2, np.uint8))
        square = np.ones((side, side), np.uint8)
        return bool(cv2.erode(grown, square, borderType=cv2.BORDER_CONSTANT, borderValue=0).any())

    def _find_boxes(self, level: int) -> Iterator[Box]:
        if level + 2 >= len(self._levels):
            yield slice(0, None), slice(0, None)
            return
        gray = cv2.cvtColor(self._levels[level + 2], cv2.COLOR_RGB2GRAY)
        sides = cv2.max(
            *(cv2.erode(gray, way, borderType=cv2.BORDER_REPLICATE) for way in _BOTH_SIDES)
        )
        claimed = self._claimed[:: 2**level, :: 2**level][: len(gray), : gray.shape[1]]
        detail = (cv2.subtract(sides, gray) > _LEAST_DEPTH) > cv2.dilate(claimed, _NEIGHBORS)
        self._details[level] = marks = detail.view("u1")
        around = (2 * _MARGIN_CELLS + 1,) * 2
        counts = cv2.boxFilter(marks, -1, around, normalize=False, borderType=cv2.BORDER_CONSTANT)
        busy = counts >= _LEAST_CELLS
        for left, right in _spans(busy.max(axis=0)):
            for top, bottom in _spans(busy[:, left:right].max(axis=1)):
                yield _pixels(top, bottom), _pixels(left, right)


def _pixels(start: int, stop: int) -> slice:
    return slice(start * _CELL_PX, (stop + 1) * _CELL_PX)  # halving drops a level's last pixels


def _spans(busy: np.ndarray) -> list[list[int]]:
    padded = np.concatenate([[False], busy, [False]])
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2).tolist()
