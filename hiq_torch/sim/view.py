"""What a stage needs to know about the raster it works on.

Stages hold the physics. A view holds the geometry: `FrameView` has every pixel of a frame, and
`GridView` only the one spot in each module that the decoder reads. Images are (..., B, C, H, W).
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import torch
from torch import Tensor

from hiq_torch.sim.pose import distance_mm, focal_px
from hiq_torch.sim.scene import Scene
from hiq_torch.sim.zoom import zoomed
from hiq_torch.units import MM_PER_INCH

QUIET_ZONE = 4  # modules


@dataclass(frozen=True, eq=False)
class Raster:
    """Where the values of a stage's image lie on the page. Each broadcasts over the image.

    Attributes:
        x_mm, y_mm: from the symbol's center, to the right and down as it was printed.
        step_mm: about how far apart neighboring values are: a module in grids, less in frames.
        module_mm: the printed side of a module.
    """

    x_mm: Tensor
    y_mm: Tensor
    step_mm: Tensor
    module_mm: Tensor


class View(ABC):
    """Per-scene quantities are (B, 1, 1, 1). `u` and `v` run from -1 to 1 across the symbol.

    Its `scene` has the blur and noise that the frame shows, zoom included.
    """

    u: Tensor
    v: Tensor

    def __init__(self, scene: Scene, module_mm: Tensor, modules: Tensor | int) -> None:
        self.scene = zoomed(scene)
        self.side_mm = module_mm * (modules + 2 * QUIET_ZONE)
        self.module_mm = module_mm[:, None, None, None]
        px_per_mm = focal_px(scene) / distance_mm(scene, self.side_mm)
        self.px_per_module = px_per_mm[:, None, None, None] * self.module_mm
        foreshortening = scene.planes("tilt_deg").deg2rad().cos().sqrt()
        self._px = 1 / (self.px_per_module * foreshortening)  # a pixel's mean side, in modules
        self.dot = MM_PER_INCH / scene.planes("dpi") / self.module_mm
        self.screen_frequency = scene.planes("screen_lpi") / MM_PER_INCH * self.module_mm

    @abstractmethod
    def raster(self, image: Tensor, projected: bool) -> Raster:
        """Of an image on the page, or of one that `project` has been through."""

    def rows_mm(self, page: Tensor) -> tuple[Tensor, Tensor]:
        """How far down the page each value lies, and the variance of the spot it stands for."""
        raster = self.raster(page, projected=False)
        return raster.y_mm, raster.step_mm**2 / 12

    @abstractmethod
    def lay_ink(self, coverage: Tensor, shift: Tensor, spread: Tensor, softness: Tensor) -> Tensor:
        """Per-module coverage with its edges moved. In modules; `shift` is (B, 4, 2)."""

    @abstractmethod
    def enlarge(self, coverage: Tensor) -> Tensor:
        """Per-module coverage at the resolution that `lay_ink` returns."""

    @abstractmethod
    def screen(self) -> tuple[Tensor, Tensor]:
        """Each ink's halftone lattice: the sum and the product of its two cosine waves."""

    @abstractmethod
    def cut_dots(self, laid: Tensor, asked: Tensor) -> Tensor:
        """`laid`, with what modules gain or lose where their edges cut through halftone dots."""

    @abstractmethod
    def overlaps(self, asked: Tensor) -> Tensor | None:
        """How much more than by chance the dots of each of `halftone.INK_PAIRS` lie on each other.

        This is only the moiré that the raster is too coarse to get from `screen`, if any.
        """

    @abstractmethod
    def grain(self) -> Tensor:
        """Noise for each ink, with variance 1 in each dot of the printer."""

    @abstractmethod
    def project(self, page: Tensor) -> Tensor:
        """The page as an ideal lens would show it, but for color fringes."""

    @abstractmethod
    def field(self, lattice: Tensor) -> Tensor:
        """A field from `fields`, at each position."""

    @abstractmethod
    def speckle(self) -> Tensor:
        """Noise that has variance 1 in each pixel before the lens blurs it."""

    @abstractmethod
    def focus(self, image: Tensor) -> Tensor:
        """Defocus and motion blur."""

    @abstractmethod
    def noise(self, use: str, channels: int) -> Tensor:
        """Noise with variance 1 in each pixel."""

    @abstractmethod
    def demosaic(self, image: Tensor) -> Tensor:
        """What is left after a Bayer mosaic and its interpolation."""

    @abstractmethod
    def blur(self, image: Tensor, sigma_px: Tensor) -> Tensor:
        """A Gaussian blur."""

    @abstractmethod
    def compress(self, luma: Tensor, chroma: Tensor) -> tuple[Tensor, Tensor]:
        """Chroma blurred, shifted and subsampled 4:2:0, and both quantized as in JPEG."""

    @abstractmethod
    def read(self, image: Tensor) -> Tensor:
        """The (B, 3, H, W) result."""


def beyond(distance: Tensor | float, sigma: Tensor) -> Tensor:
    """The share of a Gaussian spot that lies past an edge at `distance` from its center."""
    return torch.rsub(torch.erf(distance * (math.sqrt(0.5) / sigma)), 0.5, alpha=0.5)


def attenuation(frequency: Tensor, variance: Tensor) -> Tensor:
    """What a Gaussian blur leaves of a wave."""
    return torch.exp((-2 * math.pi**2 * frequency**2 * variance).clamp_min(-30))


def neighbors(image: Tensor, dim: int) -> tuple[Tensor, Tensor]:
    """How much the previous and the next value along `dim` exceed each value; 0 at the ends."""
    steps = image.diff(dim=dim)
    padding = (1, 1) if dim == -1 else (0, 0, 1, 1)
    steps = torch.nn.functional.pad(steps, padding)
    return -steps.narrow(dim, 0, image.shape[dim]), steps.narrow(dim, 1, image.shape[dim])
