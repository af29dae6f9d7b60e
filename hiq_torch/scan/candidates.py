"""Places where runs of dark and light stand as 1:1:3:1:1 both across and down."""

import cv2
import numpy as np

from hiq_torch.scan.binarize import binarize
from hiq_torch.scan.pyramid import Ink, Pyramid

_LARGE_IMAGE_PIXELS = 1_000_000
_MODULE_PX = (1.6, 12.0)  # what one level looks for; coarser levels see the larger modules
_FINEST_LEVEL_MODULE_PX = 5.0
_LEAST_SUPPORT = 11.9
_CANDIDATES_PER_SEARCH = 40
_PIXELS_PER_EXTRA_CANDIDATE = 50_000

# Along a diagonal: the core, the light ring and the dark ring, for each way a finder may be turned.
_DIAGONAL_STEPS = np.outer([0.5, 0.6, 0.71, 0.84, 1.0, 1.15], [-3, -2, -0.9, 0.9, 2, 3]).astype(
    "f4"
)
_DIAGONAL_DARK = np.array([1, 0, 1, 1, 0, 1], bool)

CANDIDATE = 40_000

CANDIDATE = np.dtype([("center", "f4", 2), ("module_px", "f4", 2), ("ink", "i1")])


def find_candidates(pyramid: Pyramid) -> np.ndarray:
    """Possible finders at all scales, as an array of `CANDIDATE`."""
    found = []
    for level, image in enumerate(pyramid.levels):
        large = image.shape[0] * image.shape[1] > _LARGE_IMAGE_PIXELS
        smallest = _MODULE_PX[0] if level else 0
        largest = _MODULE_PX[1] if level < len(pyramid.levels) - 1 else np.inf
        red, green, blue = cv2.split(image)
        if large and not level:
            # Only the smallest modules need this level, and it costs more than all the others.
            views = {Ink.ANY_CHANNEL: [np.minimum(np.minimum(red, green, out=red), blue, out=red)]}
            largest = min(largest, _FINEST_LEVEL_MODULE_PX)
        else:
            gray = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)
            views = {Ink.ANY_CHANNEL: [red, green, blue], Ink.DARKER: [gray]}
        for ink, planes in views.items():
            candidates = _search(binarize(planes), 2 if large else 1, smallest, largest, ink)
            candidates["center"] = candidates["center"] * 2**level - 0.5
            candidates["module_px"] *= 2**level
            found.append(candidates)
    return np.concatenate(found)


class _Runs:
    """The runs of all rows of a binary image, laid end to end with a light gap between rows."""

    def __init__(self, binary: np.ndarray) -> None:
        self.stride = binary.shape[1] + 2
        padded = np.zeros((len(binary), self.stride), bool)
        padded[:, 1:-1] = binary
        flat = padded.ravel()
        ends = np.full(4, flat.size)
        # Run i spans edges i to i + 1, and is dark when i is even.
        self.edges = np.concatenate([-ends, np.flatnonzero(flat[1:] != flat[:-1]), 2 * ends])
        self.lengths = np.diff(self.edges).astype(np.float32)

    def measure(self, runs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Take each run as a finder's core: its middle in the row, its module, and if it fits."""
        outer_a, gap_a, core, gap_b, outer_b = (self.lengths[runs + i] for i in range(-2, 3))
        # Ink spread moves length between neighboring runs, so compare sums of neighbors.
        module = (gap_a + 2 * core + gap_b) / 8
        slack = 0.45 * module + 0.5
        ring_a, ring_b = (abs(o + g - 2 * module) for o, g in [(outer_a, gap_a), (outer_b, gap_b)])
        fits = (
            (abs(gap_a - gap_b) < 1.5 * slack)
            & (core > 1.4 * np.maximum(gap_a, gap_b))
            & (np.minimum(outer_a, outer_b) > 0.25 * module)
            & (np.minimum(ring_a, ring_b) < 1.2 * slack)
            & ((np.maximum(ring_a, ring_b) < 2 * slack) | (np.minimum(gap_a, gap_b) > 0.6 * module))
        )
        return self.edges[runs] % self.stride + core / 2, module, fits

    def likely_cores(self) -> np.ndarray:
        """A quick first sieve: runs well longer than both neighbors."""
        neighbor = np.maximum(self.lengths[2:-4], self.lengths[4:-2])
        core = self.lengths[3:-3]
        return 3 + np.flatnonzero((core > 1.4 * neighbor) & (core < 12 * neighbor))

    def at(self, row: np.ndarray, position: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.edges, row * self.stride + position, side="right") - 1


def _search(binary: np.ndarray, step: int, smallest: float, largest: float, ink: Ink) -> np.ndarray:
    """Scan every `step`th row and column. Centers have pixel edges at whole numbers."""
    across = _Runs(binary[::step])
    runs = across.likely_cores()
    x, module_x, fits = across.measure(runs)
    fits &= (module_x >= smallest) & (module_x <= largest) & (x < binary.shape[1])
    runs, x, module_x = runs[fits], x[fits], module_x[fits]

    down = _Runs(cv2.transpose(binary.view(np.uint8))[::step])
    crossing = down.at((x // step).astype(np.intp), across.edges[runs] // across.stride * step)
    y, module_y, fits = down.measure(crossing)
    fits &= (crossing % 2 == runs % 2) & (module_x < 2.5 * module_y) & (module_y < 2.5 * module_x)

    hits = np.empty(fits.sum(), CANDIDATE)
    hits["center"] = np.column_stack([x, y])[fits]
    hits["module_px"] = np.column_stack([module_x, module_y])[fits]
    hits["ink"] = np.where(runs[fits] % 2, Ink.LIGHTER, ink)
    # Several rows through one core give one hit, and count as its votes.
    _, first, votes = np.unique(crossing[fits], return_index=True, return_counts=True)
    hits = hits[first]
    matches = _diagonal_matches(binary, hits)
    support = matches + np.minimum(votes * step / hits["module_px"][:, 1], 2)
    most = _CANDIDATES_PER_SEARCH + binary.size // _PIXELS_PER_EXTRA_CANDIDATE
    order = np.argsort(-support, kind="stable")[:most]
    return hits[order[support[order] >= _LEAST_SUPPORT]]


def _diagonal_matches(binary: np.ndarray, hits: np.ndarray) -> np.ndarray:
    """How many of twelve pixels on its two diagonals are as a finder would have them."""
    height, width = binary.shape
    x, y = hits["center"].T
    across, down = hits["module_px"].T[:, None, None] * _DIAGONAL_STEPS[..., None]
    columns = np.clip(x + across, 0, width - 1).astype(np.intp)
    rows = np.clip([y + down, y - down], 0, height - 1).astype(np.intp)
    expected = _DIAGONAL_DARK[:, None] ^ (hits["ink"] == Ink.LIGHTER)
    return (binary.take(rows * width + columns) == expected).sum(axis=2).max(axis=1).sum(axis=0)
