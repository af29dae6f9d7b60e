"""The full path: the page on a fine canvas, then every pixel of the frame."""

import math

import torch
from torch import Tensor
from torch.nn import functional

from hiq_torch.errors import HiqError
from hiq_torch.sim import bayer, fields, frame_texture, jpeg
from hiq_torch.sim.pose import Pose
from hiq_torch.sim.scene import Scene
from hiq_torch.sim.strips import convolve, in_strips
from hiq_torch.sim.surroundings import Surroundings
from hiq_torch.sim.view import QUIET_ZONE, Raster, View, beyond, neighbors

MAX_PIXELS = 52_000_000  # in all frames of a batch together

_CELLS_PER_PIXEL = 1.1
_MAX_CANVAS_SIDE = 2400
_MOST_BLUR_ON_PAGE = 0.8  # square cells
_LEAST_BLUR_IN_FRAME = 0.3  # square pixels
_GRAIN_MM = 0.06
_MAX_GRAIN_CELLS = 8  # per module
_MARGIN = 0.2  # of the longer side: a quiet zone, even where the input's cells are not modules
_FRINGE_PX = 16  # more than color fringes reach
_ROW_STEP = 8
_MACROBLOCK = 2 * jpeg.BLOCK


class FrameView(View):
    """Takes symbols of `rows` by `columns` modules, with a border of one white module."""

    def __init__(
        self, scene: Scene, module_mm: Tensor, rows: int, columns: int, crop: bool
    ) -> None:
        modules = max(rows, columns)
        super().__init__(scene, module_mm, modules)
        self._pose = Pose(scene, self.side_mm)
        self._rows, self._columns, self._crop = rows, columns, crop
        cells = math.ceil(_CELLS_PER_PIXEL * self.px_per_module.max().item())
        self._cells = max(1, min(cells, _MAX_CANVAS_SIDE // modules))
        self._canvas = (self._cells * (rows + 2), self._cells * (columns + 2))

        self._corner, self._size = self._window() if crop else self._whole_frame()
        width, height = (-(-side // _MACROBLOCK) * _MACROBLOCK for side in self._size)
        if len(scene) * max(width * height, math.prod(self._canvas)) > MAX_PIXELS:
            raise HiqError(
                f"{len(scene)} frame(s) of {width}×{height} are over the limit of "
                f"{MAX_PIXELS // 10**6} megapixels at a time"
            )
        # The canvas's edge is repeated out to the frame's, so it must hold no ink or texture.
        self._inside = functional.pad(module_mm.new_ones([n - 2 for n in self._canvas]), [1] * 4)
        self._blur_on_page, self._blur_in_frame = self._split_blur()
        left, top = self._corner[..., None, None].unbind(1)
        # Geometry and light change slowly, so a whole frame has them worked out for few rows.
        steps = (torch.arange(height) if crop else torch.arange(0, height + 1, _ROW_STEP)).to(top)
        x, y = self._pose.to_page(left + torch.arange(width).to(left), top + steps[:, None])
        half_sides_mm = self.module_mm * module_mm.new_tensor([columns, rows])[:, None, None] / 2
        self._known_places = torch.stack([x, y], 1) / half_sides_mm
        self._places = self._fill_rows(self._known_places)
        self.u, self.v = self._places.split(1, 1)
        self._inked = (0, 0, width, height) if crop else self._window_in_frame(width, height)

    def locate(self, x: Tensor, y: Tensor) -> Tensor:
        """(B, ..., 2) pixels of points that are given in modules from the symbol's top left."""
        return self._from_center(x, y) - self._corner[:, None, None]

    def raster(self, image: Tensor, projected: bool) -> Raster:
        if projected:
            x, y, step = self.u * self._columns / 2, self.v * self._rows / 2, 1 / self.px_per_module
        else:
            step = image.new_tensor((self._columns + 2) / image.shape[-1])
            y, x = (step * (torch.arange(n).to(image) - (n - 1) / 2) for n in image.shape[-2:])
            y = y[:, None]
        return Raster(x * self.module_mm, y * self.module_mm, step * self.module_mm, self.module_mm)

    def lay_ink(self, coverage: Tensor, shift: Tensor, spread: Tensor, softness: Tensor) -> Tensor:
        centers = (torch.arange(self._cells).to(coverage) + 0.5) / self._cells - 0.5
        sigma = (softness**2 + 1 / (12 * self._cells**2)).sqrt()[..., None]
        spread, blank = spread[..., None], coverage[..., :1, :1]
        for axis, dim in enumerate((-1, -2)):
            offset = (centers if axis == 0 else centers[:, None]) - shift[
                :, :, axis, None, None, None
            ]
            laid = coverage.unsqueeze(dim)
            for step, away in zip(neighbors(coverage, dim), (offset, -offset), strict=True):
                step = step.unsqueeze(dim)
                laid = laid.addcmul(beyond(0.5 + away - spread, sigma), step.clamp_min(0))
                laid = laid.addcmul(beyond(0.5 + away + spread, sigma), step.clamp_max(0))
            coverage = laid.flatten(dim - 1, dim)
        return blank.lerp(coverage, self._inside)

    def enlarge(self, coverage: Tensor) -> Tensor:
        return coverage.repeat_interleave(self._cells, -1).repeat_interleave(self._cells, -2)

    def screen(self) -> tuple[Tensor, Tensor]:
        return frame_texture.lattices(self.scene, self.screen_frequency / self._cells, self._inside)

    def cut_dots(self, laid: Tensor, asked: Tensor) -> Tensor:
        return laid  # the canvas shows the dots themselves

    def overlaps(self, asked: Tensor) -> Tensor | None:
        frequency = self.screen_frequency / self._cells
        return frame_texture.missing_moire(self.scene, frequency, self._inside, asked)

    def grain(self) -> Tensor:
        # Drawn at a pitch that the pose does not change, so that a burst sees one print.
        most = min(_MAX_GRAIN_CELLS, _MAX_CANVAS_SIDE // max(self._rows, self._columns))
        cells = max(1, min(round(self.module_mm.max().item() / _GRAIN_MM), most))
        shape = (4, cells * (self._rows + 2), cells * (self._columns + 2))
        noise = self.scene.noise("print_seed", "grain", shape)
        noise = frame_texture.resampled(noise, cells, self._cells)
        return noise * (self.dot * cells * self._inside)

    def project(self, page: Tensor) -> Tensor:
        page = page.lerp(_filter(page, _narrow_gaussian(self._blur_on_page)), self._inside)
        fringe = self.scene.planes("fringe_px") / self.px_per_module
        half_sides = page.new_tensor([self._columns, self._rows])[:, None, None] / 2
        scales = [(half_sides + side * fringe) / (half_sides + 1) for side in (0.5, 0, -0.5)]

        # Only the window holds ink. Its edges are blank paper, as is all that lies beyond them.
        left, top, right, bottom = self._inked
        height, width = self._places.shape[-2:]
        places = self._places[..., top:bottom, left:right]
        channels = zip(page.split(1, 1), scales, strict=True)
        image = torch.cat([_sample(one, places * by, False) for one, by in channels], 1)
        if self._crop:
            return image
        image = functional.pad(image, (left, width - right, top, height - bottom), "replicate")
        return self._surround(image, half_sides * self.module_mm)

    def field(self, lattice: Tensor) -> Tensor:
        places = self._known_places / fields.REACH
        return self._fill_rows(_sample(fields.extended(lattice), places, True))

    def speckle(self) -> Tensor:
        # Speckle misses the blur on the page, so it loses here what that would have taken.
        late, whole = self._blur_in_frame[..., None], self.scene.planes("blur_px") ** 2
        return self.noise("speckle", 1) * (late / whole).sqrt()

    def focus(self, image: Tensor) -> Tensor:
        still = self._blur_in_frame
        along = still + self.scene.planes("motion_px")[:, 0] ** 2 / 12
        x = _taps(2.7 * along.max().sqrt())
        y = x[:, None]
        dx, dy = self._rolled("motion_direction")[..., None, None].unbind(1)
        kernel = torch.exp(-((x * dx + y * dy) ** 2 / along + (x * dy - y * dx) ** 2 / still) / 2)
        return _filter(image, kernel)

    def noise(self, use: str, channels: int) -> Tensor:
        return self.scene.noise("capture_seed", use, (channels, *self.u.shape[-2:]))

    def demosaic(self, image: Tensor) -> Tensor:
        return bayer.demosaic(image, self.scene.planes("mosaic"))

    def blur(self, image: Tensor, sigma_px: Tensor) -> Tensor:
        return _filter(image, _gaussian(sigma_px.flatten(), sigma_px.new_zeros(len(sigma_px), 2)))

    def compress(self, luma: Tensor, chroma: Tensor) -> tuple[Tensor, Tensor]:
        scene = self.scene
        shift = scene["chroma_shift_px"][:, None] * self._rolled("chroma_direction")
        # One kernel blurs, and takes the mean of each 2×2 block.
        kernels = functional.avg_pool2d(
            _gaussian(scene["chroma_blur_px"], shift), 2, stride=1, padding=1
        )
        chroma = _filter(chroma, kernels, stride=2)
        chroma = jpeg.quantize(chroma, scene["jpeg_quality"], is_chroma=True)
        luma = jpeg.quantize(luma, scene["jpeg_quality"], is_chroma=False)
        return luma, functional.interpolate(chroma, scale_factor=2)

    def read(self, image: Tensor) -> Tensor:
        return image[..., : self._size[1], : self._size[0]]

    def _split_blur(self) -> tuple[Tensor, Tensor]:
        """The lens's (B, 1, 1) variance: a part in square cells, and the rest in square pixels.

        A lens blurs before the pixels sample. Were all its blur later, halftone dots would alias.
        """
        cells_in_pixel = (self._cells * self._px[:, 0]) ** 2
        whole = self.scene.planes("blur_px")[:, 0] ** 2
        early = ((whole - _LEAST_BLUR_IN_FRAME) * cells_in_pixel).clamp(0, _MOST_BLUR_ON_PAGE)
        return early, whole - early / cells_in_pixel

    def _fill_rows(self, known: Tensor) -> Tensor:
        if self._crop:
            return known
        shares = torch.arange(_ROW_STEP).to(known)[:, None] / _ROW_STEP
        return known[:, :, :-1, None].lerp(known[:, :, 1:, None], shares).flatten(2, 3)

    def _surround(self, paper: Tensor, half_sides_mm: Tensor) -> Tensor:
        margin_mm = max(QUIET_ZONE, _MARGIN * max(self._rows, self._columns)) * self.module_mm
        # Nothing there is fine enough to need more than one value for 2×2 pixels.
        px_per_mm = self.px_per_module / self.module_mm / 2
        around = Surroundings(self.scene, half_sides_mm + margin_mm, px_per_mm)
        coarse = in_strips(around.reflectance, self._places[..., ::2, ::2] * half_sides_mm)
        wide = functional.interpolate(coarse, scale_factor=(1, 2))
        return (paper.unflatten(2, (-1, 2)) * wide[:, :, :, None]).flatten(2, 3)

    def _from_center(self, x: Tensor, y: Tensor) -> Tensor:
        module_mm = self.module_mm[:, 0]
        x, y = x.to(module_mm) - self._columns / 2, y.to(module_mm) - self._rows / 2
        return torch.stack(self._pose.to_pixels(x * module_mm, y * module_mm), -1)

    def _whole_frame(self) -> tuple[Tensor, list[int]]:
        """The first pixel's position from the frame's center, and the width and height."""
        size = self.scene["frame_px"].detach().amax(0).round()
        return ((1 - size) / 2).expand(len(self.scene), 2), size.int().tolist()

    @torch.no_grad()
    def _window(self) -> tuple[Tensor, list[int]]:
        """Like `_whole_frame`, for the part that holds the symbol and its quiet zone."""
        x = torch.linspace(-QUIET_ZONE, self._columns + QUIET_ZONE, 9)
        y = torch.linspace(-QUIET_ZONE, self._rows + QUIET_ZONE, 9)
        outline = self._from_center(x, y[:, None]).flatten(1, 2)
        low, high = outline.amin(1), outline.amax(1)
        size = (high - low).amax(0).ceil() + 2
        return ((low + high - size) / 2).round() + 0.5, size.int().tolist()

    def _window_in_frame(self, width: int, height: int) -> tuple[int, ...]:
        """The left, top, right and bottom of the pixels that hold any scene's window."""
        corners, size = self._window()
        corners = (corners - self._corner).cpu()
        low, high = corners.amin(0) - _FRINGE_PX, corners.amax(0) + torch.tensor(size) + _FRINGE_PX
        last = torch.tensor([width, height]) - 1
        low, high = (ends.nan_to_num().clamp_min(0).minimum(last).long() for ends in (low, high))
        return (*low.tolist(), *(high + 1).tolist())

    def _rolled(self, direction: str) -> Tensor:
        """A direction on the page, as the frame shows it."""
        x, y = self.scene.unit(direction).unbind(1)
        roll = self.scene["roll_deg"].deg2rad()
        return torch.stack([x * roll.cos() - y * roll.sin(), x * roll.sin() + y * roll.cos()], 1)


def _sample(image: Tensor, places: Tensor, align_corners: bool) -> Tensor:
    """`places` is (B, 2, H, W)."""
    return functional.grid_sample(
        image, places.movedim(1, -1), padding_mode="border", align_corners=align_corners
    )


def _taps(reach: Tensor) -> Tensor:
    radius = math.ceil(reach.item())
    return torch.arange(-radius, radius + 1).to(reach)


def _gaussian(sigma: Tensor, shift: Tensor) -> Tensor:
    taps = _taps(2.7 * sigma.max() + shift.abs().max())
    kernels = torch.softmax(-(((taps - shift[..., None]) / sigma[:, None, None]) ** 2) / 2, -1)
    return kernels[:, 0, None] * kernels[:, 1, :, None]


def _narrow_gaussian(variance: Tensor) -> Tensor:
    """(B, 5, 5) kernels with just that (B, 1, 1) variance, which a sampled bell would miss."""
    side, middle = variance / 4, 1 - variance / 2
    half = [side**2, 2 * side * middle]
    row = torch.cat([*half, middle**2 + 2 * side**2, *reversed(half)], -1)
    return row.mT * row


def _filter(image: Tensor, kernels: Tensor, stride: int = 1) -> Tensor:
    kernels = kernels.clamp_min(1e-12)  # smaller numbers are slow
    return convolve(image, kernels / kernels.sum((1, 2), keepdim=True), stride)
