"""From the colors in a file to the light that the page reflects."""

from itertools import repeat

import torch
from torch import Tensor, nn
from torch.nn import functional

from hiq_torch.sim import colorimetry, halftone
from hiq_torch.sim.fields import unit_rms
from hiq_torch.sim.presets import DriverTable
from hiq_torch.sim.scene import Scene
from hiq_torch.sim.view import View, beyond
from hiq_torch.symbol.codebook import layer_bits

_STRIP_PIXELS = 2**15
_LEAST_BESIDE_BLACK = 0.05
_DIFFERENCE = torch.tensor([[1.0, 0.0], [-1.0, 1.0]])
_TO_POLYNOMIAL = _DIFFERENCE.kron(_DIFFERENCE).kron(_DIFFERENCE)


class Driver(nn.Module):
    """RGB (B, 3, H, W) to C, M, Y and K coverage (B, 4, H, W), through the driver's color table."""

    def forward(self, rgb: Tensor, scene: Scene, view: View) -> Tensor:
        pure = torch.from_numpy(DriverTable().coverages()).to(rgb)
        table = pure.lerp(scene["driver"], scene["color_conversion"][:, None, None])
        error = scene["driver_error"][:, None, None] * unit_rms(scene["driver_pattern"])
        # The error is in log odds, so that paper stays blank and solids stay solid.
        odds = (4 * error).exp()
        table = table * odds / (1 - table + table * odds)
        # By way of a rich black: half of each black, side by side, would be gray.
        share = 2 * scene["composite_black"][:, None]
        shift = torch.cat([share.clamp_max(1).expand(-1, 3), (share - 1).clamp_min(0)], 1)
        black = table[:, 7].lerp(rgb.new_tensor([1, 1, 1, 0]), shift)
        table = torch.cat([table[:, :7], black[:, None]], 1)
        darkness = 1 - rgb.clamp_min(1e-6) ** scene.planes("driver_gamma")
        return add_dot_gain(trilinear(table, darkness), scene.planes("dot_gain"))


class InkSpread(nn.Module):
    """Each ink lands unevenly and off its place, creeps past its edges, and may be banded.

    Returns eight channels: the coverage as it was laid, and as the driver asked for it.
    """

    def forward(self, coverage: Tensor, scene: Scene, view: View) -> Tensor:
        pattern = scene["misregistration_pattern"]
        pattern = unit_rms(pattern - pattern.mean(1, keepdim=True))
        shift = pattern * (scene.planes("misregistration_mm") / view.module_mm)[:, 0]
        spread = scene.planes(*["ink_spread_mm"] * 3, "black_spread_mm") / view.module_mm
        laid = _mottled(_outlined(coverage, scene.planes("outline_mm") / view.module_mm), scene)
        laid = view.lay_ink(laid, shift, spread, scene.planes("edge_blur_mm") / view.module_mm)
        laid = laid * (1 - _bands(scene, *view.rows_mm(laid)))
        return torch.cat([laid, view.enlarge(coverage)], 1)


def _outlined(coverage: Tensor, width: Tensor) -> Tensor:
    """Toner gathers where a tint borders on less of its ink. `width` is in modules."""
    inner = coverage[..., 1:-1, 1:-1]
    above, below = coverage[..., :-2, 1:-1], coverage[..., 2:, 1:-1]
    left, right = coverage[..., 1:-1, :-2], coverage[..., 1:-1, 2:]
    drops = (inner - above).relu() + (inner - below).relu()
    drops = drops + (inner - left).relu() + (inner - right).relu()
    return coverage.addcmul(_with_border(drops * (1 - inner)), width.clamp_max(0.25))


def _mottled(coverage: Tensor, scene: Scene) -> Tensor:
    """Unevenness as coarse as a module, which no lens blurs away and no burst averages out."""
    rows, columns = coverage.shape[-2:]
    noise = scene.noise("print_seed", "mottle", (4, rows - 2, columns - 2))
    inks, paper = _with_border(noise).split((3, 1), 1)
    colors, black = coverage.split((3, 1), 1)
    tints = (colors * (1 - colors)).clamp_min(1e-6).sqrt()
    colors = colors.addcmul(tints, inks * scene.planes("mottle"))
    # The paper's own cloudiness dims all colors alike, as a veil of black does.
    black = black.addcmul(1 - black, paper * scene.planes("paper_mottle"))
    return torch.cat([colors, black], 1)


def _with_border(change: Tensor) -> Tensor:
    """The outermost modules stand for all the blank page around, so nothing changes there."""
    return functional.pad(change, (1, 1, 1, 1))


def _bands(scene: Scene, y_mm: Tensor, spot_mm2: Tensor) -> Tensor:
    """(B, 4, H, 1): the share of each ink that is missing from each row.

    One ink has blocked nozzles, which leave a line across the page at each pass of the head.
    """
    pick, phase = scene.noise("print_seed", "bands", (2, 1, 1, 1), uniform=True).unbind(1)
    is_blocked = (4 * pick).floor() == torch.arange(4).to(pick)[:, None, None]
    period, half_width = scene.planes("band_period_mm"), scene.planes("band_width_mm") / 2
    sigma = (spot_mm2 + scene.planes("edge_blur_mm") ** 2).sqrt()
    since = (y_mm / period + phase).remainder(1) * period
    before, after = (
        beyond(distance - half_width, sigma) - beyond(distance + half_width, sigma)
        for distance in (since, period - since)
    )
    return scene.planes("banding") * is_blocked * (before + after)


class InkMixing(nn.Module):
    """Coverage to the camera's raw RGB: halftone dots of inks, under the scene's light."""

    def forward(self, coverage: Tensor, scene: Scene, view: View) -> Tensor:
        # Mixing is linear in the primaries, so their spectra are integrated first.
        primaries = _primaries(scene) @ colorimetry.response(scene)
        primaries = primaries / primaries[:, :1, 1:2]
        # Mixing has large intermediate results; in strips they stay in the processor's cache.
        rows = max(1, _STRIP_PIXELS // (len(scene) * coverage.shape[-1]))
        laid, asked = coverage.chunk(2, 1)
        planes = (view.cut_dots(laid, asked), asked, *view.screen(), view.grain())
        overlaps = view.overlaps(asked)

        def strip(overlaps: Tensor | None, laid: Tensor, *texture: Tensor) -> Tensor:
            dots = halftone.screened(scene, laid, *texture)
            return reflect(primaries, dots, laid, scene.planes("optical_gain"), overlaps)

        moire = repeat(None) if overlaps is None else overlaps.split(rows, -2)
        return torch.cat(list(map(strip, moire, *(plane.split(rows, -2) for plane in planes))), -2)


def add_dot_gain(coverage: Tensor, gain: Tensor) -> Tensor:
    """`gain` is what a coverage of one half grows by."""
    return coverage + 4 * gain * coverage * (1 - coverage)


def reflect(
    primaries: Tensor,
    dots: Tensor,
    coverage: Tensor,
    optical_gain: Tensor,
    overlaps: Tensor | None = None,
) -> Tensor:
    """What CMYK `dots`, whose local average is `coverage`, reflect. `primaries` is (B, 9, C).

    Optical dot gain follows Ruckdeschel and Hauser: a share of the light enters through one dot
    and leaves through the average of those around it. `overlaps` are as `View.overlaps` gives them.
    """
    transmittances = primaries.sqrt()
    both = torch.cat([primaries, transmittances], 2)
    if overlaps is not None:
        overlaps, under_black = overlaps.split(3, -3)
        hidden = under_black / (1 - coverage[:, 3:]).clamp_min(_LEAST_BESIDE_BLACK)
        dots = dots - functional.pad(hidden, (0, 0, 0, 0, 0, 1))
    direct, entering = neugebauer(both, dots, overlaps).chunk(2, -3)
    return direct.lerp(entering * neugebauer(transmittances, coverage), optical_gain)


def neugebauer(primaries: Tensor, coverage: Tensor, overlaps: Tensor | None = None) -> Tensor:
    """Each primary by the area that it covers. Black hides whatever it lies on."""
    colors, black = coverage.split((3, 1), -3)
    return trilinear(primaries[:, :8], colors, overlaps).lerp(primaries[:, 8, :, None, None], black)


def trilinear(corners: Tensor, position: Tensor, covariances: Tensor | None = None) -> Tensor:
    """(B, 8, C) in codebook order, at (..., B, 3, H, W) positions in the cube.

    With `covariances` of M and Y, C and Y, and C and M, it is the mean around each position.
    """
    c, m, y = position.unbind(-3)
    my, cy, cm = m * y, c * y, c * m
    if covariances is None:
        cmy = c * my
    else:
        cmy = c * my + (position * covariances).sum(-3)
        my, cy, cm = (torch.stack([my, cy, cm], -3) + covariances).unbind(-3)
    terms = torch.stack([y, m, my, c, cy, cm, cmy], -3)
    coefficients = _TO_POLYNOMIAL.to(corners) @ corners
    return weigh(coefficients[:, 1:], terms) + coefficients[:, 0, :, None, None]


def weigh(table: Tensor, weights: Tensor) -> Tensor:
    """Rows of (B, K, C), summed with (..., B, K, H, W) weights, to (..., B, C, H, W)."""
    return (table.mT @ weights.flatten(-2)).unflatten(-1, weights.shape[-2:])


def _primaries(scene: Scene) -> Tensor:
    """(B, 9, bands), with this print's ink densities and paper tint."""
    primaries = scene["primaries"]
    absorbance = (primaries[:, [4, 2, 1, 8]] / primaries[:, :1]).log()
    densities = scene.planes("cyan_density", "magenta_density", "yellow_density", "black_density")
    holds = torch.block_diag(torch.tensor(layer_bits(3)).to(primaries), primaries.new_ones(1, 1))
    # Where one ink already absorbs a band, a second has little left to take.
    share = (primaries / primaries[:, :1]).log() / (holds @ absorbance - 1e-3).clamp_max(-1e-3)
    change = holds @ ((densities[..., 0] - 1) * absorbance) * share.clamp(0, 1)
    slope = torch.linspace(-0.5, 0.5, primaries.shape[-1]).to(primaries)
    return primaries * (change + scene["paper_tint"][:, None, None] * slope).exp()
