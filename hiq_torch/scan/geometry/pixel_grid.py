"""The modules of a digital symbol that was scaled by repeating pixels.

They are then of uneven width, often one pixel, so no smooth warp meets their centers. But the
image changes only at their borders, and these can be counted off.
"""

import numpy as np

from hiq_torch.scan.geometry.warp import Warp
from hiq_torch.symbol.grid import ModuleGrid, estimate_white

_MARGIN_PX = 2  # borders are sought this far outside the warp's corners
_WIDEST_MODULE_PX = 3
_LEAST_GAP = 4  # how many times the weakest border must exceed any other change


def pixel_grid(image: np.ndarray, warp: Warp) -> ModuleGrid | None:
    """The grid, if just as many borders as the symbol has run straight across the image."""
    corners = warp.corners()[[0, 1, 3]]
    left, top = np.floor(corners.min(axis=0)).astype(int) - _MARGIN_PX + 1
    right, bottom = np.ceil(corners.max(axis=0)).astype(int) + _MARGIN_PX
    rows, columns = np.arange(top, bottom), np.arange(left, right)
    if not all(
        warp.size + 2 < len(lines) < _WIDEST_MODULE_PX * warp.size for lines in (rows, columns)
    ):
        return None
    pixels = image.take(rows, 0, mode="clip").take(columns, 1, mode="clip").astype(np.float32)
    pixels[(rows < 0) | (rows >= image.shape[0])] = 255
    pixels[:, (columns < 0) | (columns >= image.shape[1])] = 255
    for axis in (0, 1):
        changes = abs(np.diff(pixels, axis=axis)).sum(axis=(1 - axis, 2))
        order = np.argsort(-changes)
        if changes[order[warp.size]] <= _LEAST_GAP * changes[order[warp.size + 1]]:
            return None
        pixels = pixels.take(np.sort(order[: warp.size + 1])[1:], axis=axis)

    across, down = corners[1:] - corners[0]
    if abs(across[1]) > abs(across[0]):
        pixels = pixels.swapaxes(0, 1)
    samples = pixels[:: 1 if down.sum() > 0 else -1, :: 1 if across.sum() > 0 else -1] / 255
    return ModuleGrid(samples, estimate_white(samples))
