"""What the encoder returns."""

import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hiq_torch.errors import HiqError
from hiq_torch.qr import layout
from hiq_torch.symbol import writers
from hiq_torch.symbol.codebook import codebook, color_indices


@dataclass(frozen=True, eq=False)
class Symbol:
    """An encoded HiQ symbol.

    Attributes:
        bits: (layers, n, n) bool as printed, True where a layer is dark.
        levels: the error-correction level of each layer, such as "LLM"; empty if dense.
        rate: in a dense symbol, the share of its code's bits that are data; otherwise None.
    """

    bits: np.ndarray = field(repr=False)
    levels: str
    rate: float | None = None

    @property
    def dense(self) -> bool:
        return self.rate is not None

    @property
    def layers(self) -> int:
        return len(self.bits)

    @property
    def size(self) -> int:
        """Modules a side, without the quiet zone."""
        return int(self.bits.shape[-1])

    @property
    def version(self) -> int:
        return layout.version_of_size(self.size)

    def colors(self) -> np.ndarray:
        """(n, n, 3) uint8 RGB, one pixel a module."""
        return codebook(self.layers)[color_indices(self.bits)]

    def to_array(self, module_px: int = 8, quiet_zone: int = 4) -> np.ndarray:
        """The symbol as an RGB uint8 image, with a white margin of `quiet_zone` modules."""
        if module_px < 1 or quiet_zone < 0:
            raise HiqError("module_px must be at least 1, and quiet_zone at least 0")
        margin = (quiet_zone, quiet_zone)
        padded = np.pad(self.colors(), (margin, margin, (0, 0)), constant_values=255)
        return padded.repeat(module_px, axis=0).repeat(module_px, axis=1)

    def save(self, path: str | os.PathLike[str], **options: Any) -> None:
        """Write PNG, SVG, PDF or TIFF, by the suffix.

        The options are those of `hiq encode`: `size`, `dpi`, `module_px`, `quiet_zone`, `cmyk`,
        `format`, and the `camera` for which too small a print gets a warning.
        """
        writers.save(self.bits, path, rate=self.rate, **options)
