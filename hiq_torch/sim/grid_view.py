"""The fast path: one spot per module, with each blur as the share that its neighbors get.

Fine detail (halftone dots, grain, noise) cannot be blurred from one value per module. So images
carry a leading axis of two, without and with that detail, and a blur fades their difference.
"""

import math

import torch
from torch import Tensor

from hiq_torch.scan.finding.pyramid import LEAST_MODULE_PX
from hiq_torch.scan.geometry.sampling import TAP_OFFSET
from hiq_torch.sim import halftone, jpeg
from hiq_torch.sim.fields import LATTICE, smooth_field
from hiq_torch.sim.grid_texture import GridScreen
from hiq_torch.sim.scene import Scene
from hiq_torch.sim.view import Raster, View, attenuation, beyond, neighbors

# Blur that frames get from their pixels, as variances in square pixels.
_RESAMPLING = 0.12  # the page's cells, and the interpolation between them
_DEMOSAIC = 0.4
_BILINEAR_TAP = 1 / 6
_SUBSAMPLING = 0.25

_BLOCK_WAVE = 4 / math.pi**2  # what a bilinear tap keeps of a wave of two pixels
_LEAST_CONTRAST = 0.4  # a wider spot reaches past the nearest neighbors
_PIXELS_IN_TAPS = 9  # four bilinear taps average noise as that many pixels would
_CHROMA_RINGING_FREQUENCY = 0.15  # cycles per pixel


class GridView(View):
    """`columns` (B, W) and `rows` (B, H) say which modules of a symbol the input holds."""

    def __init__(
        self, scene: Scene, module_mm: Tensor, modules: Tensor, columns: Tensor, rows: Tensor
    ) -> None:
        super().__init__(scene, module_mm, modules)
        scene = self.scene
        self.u = ((2 * columns + 1) / modules[:, None] - 1).to(module_mm)[:, None, None, :]
        self.v = ((2 * rows + 1) / modules[:, None] - 1).to(module_mm)[:, None, :, None]
        self._half_side_mm = (module_mm * modules / 2)[:, None, None, None]
        self._shape = (rows.shape[1], columns.shape[1])

        still = scene.planes("blur_px") ** 2 + _RESAMPLING + _DEMOSAIC * scene.planes("mosaic")
        motion = scene.planes("motion_px") * scene.unit("motion_direction")[..., None, None]
        self._lens = (still + motion**2 / 12) * self._px**2  # (B, 2, 1, 1): variance in x and y
        self._round_lens = self._lens.mean(1, keepdim=True)
        taps, tilt = scene.planes("sampling_taps"), scene.planes("tilt_deg").deg2rad()
        self._pooled = _pooled_pixels(self.px_per_module * tilt.cos())
        footprint = (self._pooled - 1) / 12 + self._pooled * _BILINEAR_TAP
        self._taps = taps**2 * (1 + footprint * (self._px / TAP_OFFSET) ** 2)
        self._spot = self._lens + self._taps
        self._power_at_taps = self._detail_power(self._taps)
        self._screen = GridScreen(scene, self.screen_frequency, self._spot)

        bias = scene.planes("sampling_bias_x_px", "sampling_bias_y_px")
        jitter = scene.planes("sampling_jitter_px") * math.sqrt(12) * self._centered("jitter")
        drift = self.field(smooth_field(scene["sampling_pattern"]))
        self._astray = (bias + jitter) * self._px + scene.planes("sampling_error") * drift
        # A spot that strays over an edge mixes two modules' colors only if their inks end together.
        # As far as the inks lie apart, it meets each one's own edge, which `lay_ink` works out.
        apart = 2 * (scene.planes("misregistration_mm") / self.module_mm) ** 2
        self._offset = self._astray * (self._spot / (self._spot + apart))
        self._seen = _shares(self._offset, self._spot)

    def raster(self, image: Tensor, projected: bool) -> Raster:
        x_mm, y_mm = self.u * self._half_side_mm, self.v * self._half_side_mm
        return Raster(x_mm, y_mm, self.module_mm, self.module_mm)

    def rows_mm(self, page: Tensor) -> tuple[Tensor, Tensor]:
        return self.v * self._half_side_mm, self._spot[:, 1:] * self.module_mm**2

    def lay_ink(self, coverage: Tensor, shift: Tensor, spread: Tensor, softness: Tensor) -> Tensor:
        """Only the change in what the spot sees, enlarged by what `focus` will take from it."""
        for axis, dim in enumerate((-1, -2)):
            spot = self._spot[:, axis, None]
            sigma, contrast = (spot + softness**2).sqrt(), _contrast(2 * beyond(0.5, spot.sqrt()))
            # `beyond`, with its factors applied while the tensors are still small.
            scale = math.sqrt(0.5) / sigma
            offset = self._astray[:, axis, None] * scale - shift[:, :, axis, None, None] * scale
            edges = (offset + scale / 2, scale / 2 - offset)
            creep = spread * scale * contrast  # it darkens both sides, so the lens takes none away
            steps = neighbors(coverage, dim)
            for step, edge, seen in zip(steps, edges, self._seen[axis], strict=True):
                moved = edge.addcmul(-creep, step.detach().sign()).erf()
                coverage = coverage.addcmul((0.5 - seen).sub(moved, alpha=0.5), step / contrast)
        return coverage

    def enlarge(self, coverage: Tensor) -> Tensor:
        return coverage

    def screen(self) -> tuple[Tensor, Tensor]:
        phases = self.scene.noise("print_seed", "screen", (2, 4, *self._shape), uniform=True)
        left = attenuation(self.screen_frequency, self._round_lens)
        first, second = (2 * math.pi * phases).cos().unbind(1)
        return _detail(left * (first + second)), _detail(left**2 * (first * second))

    def cut_dots(self, laid: Tensor, asked: Tensor) -> Tensor:
        return laid + self._screen.cut_dots(asked)

    def overlaps(self, asked: Tensor) -> Tensor:
        return self._screen.overlaps(asked)

    def grain(self) -> Tensor:
        noise = self.scene.noise("print_seed", "grain", (4, *self._shape))
        return _detail(noise * self._grain_power(self._round_lens).sqrt())

    def project(self, page: Tensor) -> Tensor:
        return page

    def field(self, lattice: Tensor) -> Tensor:
        points = torch.arange(LATTICE).to(lattice)
        across, down = (
            (1 - ((position.clamp(-1, 1) + 1) * (LATTICE - 1) / 2 - points).abs()).clamp_min(0)
            for position in (self.u.mT, self.v)
        )
        return down @ lattice @ across.mT

    def speckle(self) -> Tensor:
        area_px = 1 + 4 * math.pi * self._round_lens / self._px**2
        return self.noise("speckle", 1) * area_px.rsqrt()

    def focus(self, image: Tensor) -> Tensor:
        clean = image[0]
        fringe = self.scene.planes("fringe_px") * self._px
        fringe = fringe * image.new_tensor([0.5, 0, -0.5])[:, None, None]
        for axis, (dim, position) in enumerate(((-1, self.u), (-2, self.v))):
            offset = self._offset[:, axis, None]
            lens, spot = self._lens[:, axis, None].sqrt(), self._spot[:, axis, None].sqrt()
            # A fringe moves the whole spot, whose taps reach farther than the lens alone.
            before, after = (
                beyond(0.5 + side * offset, lens)
                + beyond(0.5 + side * (offset + fringe * position), spot)
                - seen
                for side, seen in zip((1, -1), self._seen[axis], strict=True)
            )
            clean = _mix(clean, dim, before, after)
        return image + (clean - image[0])

    def noise(self, use: str, channels: int) -> Tensor:
        return _detail(self.scene.noise("capture_seed", use, (channels, *self._shape)))

    def demosaic(self, image: Tensor) -> Tensor:
        return image  # its blur is part of the lens's

    def blur(self, image: Tensor, sigma_px: Tensor) -> Tensor:
        variance = (sigma_px * self._px) ** 2
        wider = _shares(self._offset, self._spot + variance)
        return _widen(image, self._seen, wider, self._detail_left(variance, "wider luma"))

    def compress(self, luma: Tensor, chroma: Tensor) -> tuple[Tensor, Tensor]:
        scene = self.scene
        ringing, smear = jpeg.typical_damage(scene["jpeg_quality"], self.px_per_module)
        block, held, excess = self._chroma_blocks()
        variance = (scene.planes("chroma_blur_px") ** 2 + held + smear) * self._px**2
        shift = scene.planes("chroma_shift_px") * scene.unit("chroma_direction")[..., None, None]
        offset = self._offset + (shift + block) * self._px
        wider = _shares(offset, self._spot + variance + excess * self._px**2)
        chroma = _widen(chroma, self._seen, wider, self._detail_left(variance, "wider chroma"))
        ringing = ringing * scene.noise("capture_seed", "jpeg", (3, *self._shape))
        # Luma's errors differ from pixel to pixel, and chroma's only over several.
        pixels_read = (1 + 16 * self._taps / self._px**2).minimum(_PIXELS_IN_TAPS * self._pooled)
        coarse = attenuation(_CHROMA_RINGING_FREQUENCY / self._px, self._taps)
        return luma + ringing[:, :1] * pixels_read.rsqrt(), chroma + ringing[:, 1:] * coarse

    def read(self, image: Tensor) -> Tensor:
        left = (self._power_at_taps / self._detail_power(0.0)).sqrt()
        return _widen(image, _shares(self._offset, self._lens), self._seen, left)[1]

    def _chroma_blocks(self) -> tuple[Tensor, Tensor, Tensor]:
        """In pixels: each spot's offset, the mean variance that blocks add, and each spot's excess.

        A pixel takes the chroma of its 2×2 block, whose center is half a pixel to either side.
        Taps between pixels may cancel that offset, but still fall in one block or in two.
        """
        taps = self.scene.planes("sampling_taps")
        between, apart = (taps / TAP_OFFSET).clamp_max(1), math.pi * taps / self._px
        phase = 2 * math.pi * self._centered("block")
        offset = (0.5 * phase.sign()).lerp(_BLOCK_WAVE * apart.cos() * phase.sin(), between)
        swing = _BLOCK_WAVE / math.pi * (4 * apart.cos() + 2 * apart * apart.sin())
        excess = between * swing.clamp(-0.5, 0.5) * phase.cos()
        shown = 1 - between * (self._pooled > 1)  # in a halved image, a block is a pixel
        return shown * offset, shown * _SUBSAMPLING * (1 + between), shown * excess

    def _detail_left(self, variance: Tensor, use: str) -> Tensor:
        """What a blur takes beyond the taps, since `read` applies those.

        A wider spot also sees other grains, so part of its detail is unlike the narrow one's.
        """
        shared, power = (
            self._detail_power(self._taps + blur) / self._power_at_taps
            for blur in (variance / 2, variance)
        )
        signs = self.scene.noise("print_seed", use, (1, *self._shape)).sign()
        return shared.addcmul((power - shared**2).clamp_min(1e-8).sqrt(), signs)

    def _detail_power(self, blur: Tensor | float) -> Tensor:
        """Roughly, in a half tint after a further `blur`: halftone dots fade first, grain last."""
        depth, dither, grain, shot, exposure = map(
            self.scene.planes, ("screen_depth", "dither", "grain", "shot_noise", "exposure")
        )
        spot = self._round_lens + blur
        screen = (halftone.HALF_TINT_RMS * depth * attenuation(self.screen_frequency, spot)) ** 2
        rough = (dither**2 / 4 + grain**2 / 2) * self._grain_power(spot)
        sensor = (shot**2 / exposure + 1e-8) / (1 + 4 * math.pi * blur / self._px**2)
        return screen + rough + sensor

    def _grain_power(self, spot: Tensor) -> Tensor:
        return self.dot**2 / (self.dot**2 + 4 * math.pi * spot)

    def _centered(self, use: str) -> Tensor:
        return self.scene.noise("capture_seed", use, (2, *self._shape), uniform=True) - 0.5


def _pooled_pixels(module_px: Tensor) -> Tensor:
    """How many pixels are one to the decoder, which samples large modules in a halved image."""
    return 4 ** (module_px.detach() / LEAST_MODULE_PX).log2().floor().clamp_min(0)


_Shares = list[tuple[Tensor, Tensor]]


def _shares(offset: Tensor, variance: Tensor) -> _Shares:
    """For x and for y: how much of a spot falls on the previous and on the next module."""
    sigma = variance.sqrt()
    before, after = beyond(0.5 + offset, sigma), beyond(0.5 - offset, sigma)
    return list(zip(before.split(1, 1), after.split(1, 1), strict=True))


def _widen(image: Tensor, old: _Shares, new: _Shares, detail_left: Tensor) -> Tensor:
    """Blur an image whose neighbors already have the shares `old`, until they have `new`."""
    clean = image[0]
    for dim, (before, after), (new_before, new_after) in zip((-1, -2), old, new, strict=True):
        contrast = _contrast(before + after)
        clean = _mix(clean, dim, (new_before - before) / contrast, (new_after - after) / contrast)
    return torch.addcmul(clean, detail_left, image - image[0])


def _contrast(lost: Tensor) -> Tensor:
    """How much of an exchange between modules shows, if the two neighbors have the share `lost`.

    That share of a module's own change is gone, and half as much of their opposite change comes in.
    """
    return (1 - 1.5 * lost).clamp_min(_LEAST_CONTRAST)


def _mix(image: Tensor, dim: int, before: Tensor, after: Tensor) -> Tensor:
    previous, following = neighbors(image, dim)
    return image.addcmul(before, previous).addcmul(after, following)


def _detail(noise: Tensor) -> Tensor:
    return torch.stack([torch.zeros_like(noise), noise])
