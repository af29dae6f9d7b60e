"""Whether a plain symbol has more layers than were read.

A plain symbol does not say how many layers it has. A gray copy of three layers can read as one
of them, and four layers can read as three. The layers left over then split each color into
distinct shades, whereas noise piles up in the middle.
"""

import numpy as np

from hiq_torch.qr.layout import data_modules
from hiq_torch.scan.channel import Channel
from hiq_torch.symbol.codebook import color_indices
from hiq_torch.symbol.grid import ModuleGrid

_WINDOW_MODULES = 57  # enough for a sure verdict; more would only take time
_LEAST_SPREAD = 0.12  # of the local deviation of all modules
# Mean over 90th percentile of the residuals' size: 0.40 for a normal law, 0.5 for a flat one.
_MOST_FLATNESS = 0.455


def shade_statistics(grid: ModuleGrid, bits: np.ndarray) -> tuple[float, float, int]:
    """Spread, flatness and number of the residuals along each color's widest direction."""
    window = np.s_[-_WINDOW_MODULES:, -_WINDOW_MODULES:]
    bits, data = bits[:, *window], data_modules(grid.version)[window]
    soft = 2 * bits.astype(np.float32) - 1
    residuals, covariances = Channel(grid.samples[window]).fit(soft, data.astype(np.float32))
    widest = np.linalg.eigh(covariances).eigenvectors[..., -1]
    # Ordinary QR codes may be drawn in several dark colors, but only on one light one.
    chosen = np.flatnonzero(data & ~bits[0] if len(bits) == 1 else data)
    labels = color_indices(bits).ravel()[chosen]
    sizes = abs((residuals[labels, :, chosen] * widest[labels]).sum(axis=1))
    if not len(sizes):
        return 0.0, 0.0, 1
    top = np.quantile(sizes, 0.9)
    return float(np.median(sizes)), float(sizes[sizes <= top].mean() / (top + 1e-6)), len(sizes)


def has_hidden_layers(grid: ModuleGrid, bits: np.ndarray) -> bool:
    spread, flatness, _ = shade_statistics(grid, bits)
    return spread > _LEAST_SPREAD and flatness > _MOST_FLATNESS
