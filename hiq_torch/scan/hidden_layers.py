"""Whether a plain symbol has more layers than were read.

A plain symbol does not say how many layers it has, and a gray copy of three layers can read as
one of them, as four can read as three. But a layer left over is a QR symbol too: its timing,
version and format bits show in what the layers that were read leave unexplained.
"""

import numpy as np

from hiq_torch.qr import layout, matrix
from hiq_torch.qr.info_bits import FORMAT_BITS, Format
from hiq_torch.scan.channel import Channel
from hiq_torch.scan.reading import as_gray
from hiq_torch.symbol.codebook import codebook, color_indices
from hiq_torch.symbol.grid import ModuleGrid
from hiq_torch.symbol.patterns import pattern_colors

_WINDOW = np.s_[:57, :57]  # enough for a sure verdict; more would only take time
_LEAST_SPREAD = 0.1  # in local deviations: fainter shades are rounding, not ink
_LEAST_EVIDENCE = 0.4
_LEAST_REDNESS = 0.15
_FORMAT_SIGNS = np.where(list(FORMAT_BITS.values()), 1.0, -1.0)


def has_red_timing(grid: ModuleGrid) -> bool:
    """Timing patterns are dark in every layer: red with two layers, and black or gray with more."""
    timing = np.concatenate([grid.samples[6, 8:-8:2], grid.samples[8:-8:2, 6]])
    red, green, blue = np.median(timing, axis=0) / grid.white
    return bool(red > max(green, blue) + _LEAST_REDNESS)


def has_hidden_layers(grid: ModuleGrid, bits: np.ndarray) -> bool:
    """`bits` are the (layers, n, n) that were read from `grid`."""
    if len(bits) in (2, 4):
        return len(bits) == 2 and not has_red_timing(grid)
    spread, evidence = hidden_layer_statistics(grid, bits)
    return spread > _LEAST_SPREAD and evidence > _LEAST_EVIDENCE


def hidden_layer_statistics(grid: ModuleGrid, bits: np.ndarray) -> tuple[float, float]:
    """The size of the unexplained shades, and how well they follow a QR symbol's known modules."""
    version, data = grid.version, layout.data_modules(grid.version)[_WINDOW]
    shades = _unexplained_shades(grid, bits[:, *_WINDOW], data)
    spread = float(np.median(abs(shades[data])))
    shades = np.clip(shades / (spread + 1e-6), -1.5, 1.5)

    expected = np.where(matrix.function_modules(version, Format("L", 0))[_WINDOW], 1.0, -1.0)
    format_modules = tuple(copies[0] for copies in layout.format_positions(version))
    expected[format_modules] = _FORMAT_SIGNS[(_FORMAT_SIGNS @ shades[format_modules]).argmax()]
    # Finders and alignment patterns are unlike the data that the channel was fitted to.
    usable = np.zeros_like(data)
    usable[6, 8 : grid.size - 8] = usable[8 : grid.size - 8, 6] = True
    usable &= pattern_colors(version, 3)[_WINDOW] == 0
    usable[format_modules] = True
    # Bold function patterns in a styled code are darker than its data, but never also lighter.
    return spread, min(sign * shades[usable & (expected == sign)].mean() for sign in (-1, 1))


def _unexplained_shades(grid: ModuleGrid, bits: np.ndarray, data: np.ndarray) -> np.ndarray:
    """Each module's residual, along the way in which a further dark layer would move it."""
    labels = color_indices(bits).ravel()
    if len(bits) == 1:
        samples, directions = as_gray(grid).samples[..., :1], -np.ones((2, 1))
    else:
        samples, directions = grid.samples, np.where(codebook(3), -1.0, 1.0) / 3
    channel = Channel(samples[_WINDOW])
    residuals, _ = channel.fit(2 * bits.astype(np.float32) - 1, data.astype(np.float32))
    own = residuals[labels, :, np.arange(len(labels))]
    return (own * directions[labels]).sum(axis=1).reshape(data.shape)
