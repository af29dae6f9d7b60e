"""Runs of dark and light in binary images, and whether five of them could cross a finder."""

import cv2
import numpy as np

# A core is this many times as long as the longer of the gaps beside it.
_LEAST_CORE, _MOST_CORE = 1.4, 12
# The unit of error in a run's length: this share of a module, and these pixels.
_SLACK_SHARE, _SLACK_PX = 0.45, 0.5
# In those units: between the two gaps, and in the width of the better and of the worse ring.
_GAP_ERROR, _BETTER_RING_ERROR, _WORSE_RING_ERROR = 1.5, 1.2, 2.0
_THINNEST_OUTER = 0.25  # modules of an outer run
_PLAIN_GAP = 0.6  # modules; with gaps this wide, one outer run may merge into the data beside it
_NEAT_ERROR = 0.3  # modules by which each run of a neat finder may be off


def _changes(flat: np.ndarray) -> np.ndarray:
    """Where a value differs from the next. Skipping blank words of eight is thrice as quick."""
    words = np.zeros(len(flat) // 8 + 1, np.uint64)
    np.not_equal(flat[1:], flat[:-1], out=words.view(bool)[: len(flat) - 1])
    busy = np.flatnonzero(words != 0)
    places = np.flatnonzero(words[busy].view(bool))
    return busy[places >> 3] << 3 | places & 7


class Runs:
    """The runs of all rows of some binary images, laid end to end with a light gap between rows."""

    def __init__(self, binaries: list[np.ndarray]) -> None:
        padded = [cv2.copyMakeBorder(each, 0, 0, 1, 1, cv2.BORDER_CONSTANT) for each in binaries]
        self.strides = np.array([each.shape[1] for each in padded])
        self.starts = np.cumsum([0] + [each.size for each in padded])
        flat = np.concatenate(padded, axis=None)
        ends = np.full(4, flat.size)
        # Run i spans edges i to i + 1, and is dark when i is even.
        self.edges = np.concatenate([-ends, _changes(flat), 2 * ends])
        self.lengths = (self.edges[1:] - self.edges[:-1]).astype(np.float32)

    def measure(self, runs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each run as a finder's core: the module size, whether it fits, and whether neatly."""
        around = self.lengths.take(runs + np.arange(-2, 3)[:, None])
        outer_a, gap_a, core, gap_b, outer_b = around
        # Ink spread moves length between neighboring runs, so compare sums of neighbors.
        module = (gap_a + 2 * core + gap_b) / 8
        slack = _SLACK_SHARE * module + _SLACK_PX
        ring_a, ring_b = (abs(o + g - 2 * module) for o, g in [(outer_a, gap_a), (outer_b, gap_b)])
        plain_gaps = np.minimum(gap_a, gap_b) > _PLAIN_GAP * module
        fits = (
            (abs(gap_a - gap_b) < _GAP_ERROR * slack)
            & (core > _LEAST_CORE * np.maximum(gap_a, gap_b))
            & (np.minimum(outer_a, outer_b) > _THINNEST_OUTER * module)
            & (np.minimum(ring_a, ring_b) < _BETTER_RING_ERROR * slack)
            & ((np.maximum(ring_a, ring_b) < _WORSE_RING_ERROR * slack) | plain_gaps)
        )
        return module, fits, abs(around[[0, 1, 3, 4]] - module).max(axis=0) < _NEAT_ERROR * module

    def likely_cores(self) -> np.ndarray:
        """The runs that are well longer than both neighbors. This test is quick, so it is first."""
        neighbor = np.maximum(self.lengths[2:-4], self.lengths[4:-2])
        core = self.lengths[3:-3]
        return 3 + np.flatnonzero((core > _LEAST_CORE * neighbor) & (core < _MOST_CORE * neighbor))

    def middles(self, runs: np.ndarray, images: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The row of each run in its image, and its middle in that row."""
        rows, starts = np.divmod(self.edges[runs] - self.starts[images], self.strides[images])
        return rows, starts + self.lengths[runs] / 2

    def at(self, images: np.ndarray, rows: np.ndarray, positions: np.ndarray) -> np.ndarray:
        """The run that each pixel lies in."""
        places = self.starts[images] + rows * self.strides[images] + positions
        return np.searchsorted(self.edges, places, side="right") - 1
