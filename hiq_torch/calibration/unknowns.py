"""What a fit to captures may change, and how the result becomes presets."""

from typing import TypeVar

import numpy as np
import torch
from torch import Tensor, nn

from hiq_torch.calibration.ranges import range_of
from hiq_torch.sim import Camera, Light, Printer, Scene, Simulator, Stage
from hiq_torch.sim.fields import unit_rms
from hiq_torch.sim.lighting import unit_sheen
from hiq_torch.sim.presets import DriverTable, Preset, Reflectance
from hiq_torch.sim.scene import PATTERNS
from hiq_torch.sim.simulator import own_stages
from hiq_torch.sim.spectra import WAVELENGTHS_NM

P = TypeVar("P", bound=Preset)

# For each free parameter: how far it may plausibly be from its start, and how far one capture
# may be from the others. The rest cannot be told from these in a grid.
_FREEDOM = {
    "color_conversion": (0.1, 0.25),
    "composite_black": (0.1, 0.25),
    "driver_error": (0.01, 0.04),
    "ink_spread_mm": (0.015, 0.005),
    "black_spread_mm": (0.015, 0.005),
    "edge_blur_mm": (0.015, 0.004),
    "misregistration_mm": (0.015, 0.015),
    "outline_mm": (0.015, 0.003),
    "screen_depth": (0.3, 0.2),
    "screen_lpi": (6, 6),
    "dither": (0.3, 0.15),
    "cyan_texture": (0.3, 0.1),
    "magenta_texture": (0.3, 0.1),
    "yellow_texture": (0.3, 0.1),
    "black_texture": (0.3, 0.1),
    "grain": (0.05, 0.03),
    "mottle": (0.03, 0.01),
    "paper_mottle": (0.02, 0.008),
    "optical_gain": (0.2, 0.03),
    "cyan_density": (0.1, 0.07),
    "magenta_density": (0.1, 0.07),
    "yellow_density": (0.1, 0.07),
    "black_density": (0.1, 0.05),
    "lamp_mix": (0.3, 0.3),
    "shading": (0.1, 0.15),
    "color_shading": (0.03, 0.04),
    "shadow": (0.1, 0.2),
    "flare": (0.01, 0.01),
    "page_flare": (0.01, 0.01),
    "glare": (0.05, 0.15),
    "glare_focus": (0.5, 0.6),
    "glare_warmth": (0.2, 0.4),
    "sparkle": (0.3, 0.3),
    "blur_px": (0.2, 0.25),
    "motion_px": (0.5, 1),
    "fringe_px": (0.2, 0.3),
    "exposure": (0.15, 0.25),
    "shot_noise": (0.006, 0.006),
    "read_noise": (0.001, 0.001),
    "warmth": (0.1, 0.25),
    "tint": (0.04, 0.08),
    "saturation": (0.15, 0.12),
    "color_error": (0.01, 0.05),
    "black_level": (0.008, 0.005),
    "gamma": (0.3, 0.15),
    "contrast": (0.25, 0.2),
    "shoulder": (0.25, 0.2),
    "lift": (0.03, 0.03),
    "sharpening": (0.4, 0.4),
    "sharpening_px": (0.5, 0.4),
    "chroma_gain": (0.15, 0.1),
    "chroma_blur_px": (0.5, 0.6),
    "chroma_shift_px": (0.3, 0.5),
    "jpeg_quality": (6, 5),
    "sampling_error": (0.04, 0.05),
    "sampling_jitter_px": (0.2, 0.2),
    "sampling_bias_x_px": (0.3, 0.3),
    "sampling_bias_y_px": (0.3, 0.3),
}
_STAGE_FREEDOM = 0.15  # both of those for a user's parameter, as a share of its limits
_KEEP_THEIR_RANGES = (
    *("driver_gamma", "banding", "band_width_mm", "band_period_mm"),
    *("fill", "tilt_deg", "roll_deg", "curl"),
)
_SPECTRAL_KNOTS = 5
_PATTERN_WEIGHT = 0.2
# Most prints lack these, and a little of one can stand in for any noise. So having it at all has
# a cost. Each starts one plausible change above 0, where noise would have no gradient.
_RARE_FAULTS = ("mottle", "paper_mottle")
_RARE_FAULT_COST = 10
_DRAWN_SHEENS = 256
_SHAPES = 8
_CAPTURES_FOR_HALF_TRUST = 4


class Unknowns(nn.Module):
    """Every unknown is 0 for the starting presets, and 1 after a plausible change."""

    def __init__(self, start: Simulator, captures: int, seed: int) -> None:
        super().__init__()
        self._presets = printer, light, camera = (
            start.printers[0],
            start.lights[0],
            start.cameras[0],
        )
        limits = {**printer.limits(), **light.limits(), **camera.limits()}
        typical = {
            name: float(np.median(getattr(preset, name)))
            for preset in self._presets
            for name in preset.limits()
        }
        typical |= {"color_conversion": 1, "driver_error": 0.03, "color_error": 0.02}
        self._freedom = dict(_FREEDOM)
        for stage in own_stages(start):
            for name, own in stage.limits.items():
                limits[name], typical[name] = own, float(np.median(stage.ranges[name]))
                self._freedom[name] = (_STAGE_FREEDOM * (own.high - own.low),) * 2
        self._scene = start.draw(captures, seed).replace(**typical)
        self._typical = torch.tensor([typical[name] for name in self._freedom])
        self._common_scale, self._own_scale = torch.tensor(list(self._freedom.values())).T
        self._low = torch.tensor([limits[name].low for name in self._freedom])
        self._high = torch.tensor([limits[name].high for name in self._freedom])

        self._is_rare = torch.tensor([n in _RARE_FAULTS and not typical[n] for n in self._freedom])
        self.common = nn.Parameter(self._is_rare.float())
        self.own = nn.Parameter(torch.zeros(captures, len(self._freedom)))
        self.patterns = nn.ParameterDict({name: 0.3 * self._scene[name] for name in PATTERNS})
        self.driver = nn.Parameter(torch.zeros(7, 4))
        self.spectra = nn.Parameter(torch.zeros(9, _SPECTRAL_KNOTS))

    def scene(self) -> Scene:
        values = dict(zip(self._freedom, self._values().unbind(1), strict=True))
        tables = {"driver": self._driver(), "primaries": self._primaries()}
        patterns = dict(self.patterns.items())
        # A preset draws these afresh, so a color shift common to all captures would be lost.
        for name in ("driver_pattern", "color_pattern"):
            patterns[name] = patterns[name] - patterns[name].mean(0)
        return self._scene.replace(**values, **tables, **patterns)

    def implausibility(self) -> Tensor:
        """The squared distance from the start, per capture, and the cost of each rare fault."""
        shared = sum(part.square().sum() for part in (self.common, self.driver, self.spectra))
        patterns = sum(pattern.square().sum() for pattern in self.patterns.values())
        faults = (self._values() / self._common_scale)[:, self._is_rare].tanh().sum()
        own = self.own.square().sum() + _PATTERN_WEIGHT * patterns + _RARE_FAULT_COST * faults
        return (shared + own) / len(self.own)

    @torch.no_grad()
    def keep_within_limits(self) -> None:
        values = self._values()
        self.own.add_((values.clamp(self._low, self._high) - values) / self._own_scale)

    @torch.no_grad()
    def presets(self, source: str) -> tuple[Printer, Light, Camera]:
        """The spread between captures becomes each parameter's range."""
        ranges = self._ranges()

        def fitted(preset: P, **tables: object) -> P:
            # What the fit held still stays still: the free parameters have taken up its spread.
            own = {
                name: ranges.get(name, self._scene[name][:1].double().numpy())
                .clip(limits.low, limits.high)
                .tolist()
                for name, limits in preset.limits().items()
                if name not in _KEEP_THEIR_RANGES
            }
            return preset.replace(fitted=True, source=source, **own, **tables)

        printer, light, camera = self._presets
        driver = zip(DriverTable.model_fields, self._driver().tolist(), strict=True)
        spectra = zip(Reflectance.model_fields, self._primaries().tolist(), strict=True)
        shapes = _driver_error_shapes(self.scene()).tolist()
        printer = fitted(
            printer, driver=dict(driver), reflectance=dict(spectra), driver_error_shapes=shapes
        )
        return printer, fitted(light), fitted(camera)

    @torch.no_grad()
    def fit_ranges(self, stage: Stage) -> Stage:
        ranges = self._ranges()
        for name, own in stage.limits.items():
            stage.ranges[name] = tuple(ranges[name].clip(own.low, own.high).tolist())
        return stage

    def _ranges(self) -> dict[str, np.ndarray]:
        scene = self.scene()
        scene = scene.replace(glare=_glare_to_draw(scene))
        return {name: range_of(scene[name]) for name in self._freedom}

    def _values(self) -> Tensor:
        return self._typical + self._common_scale * self.common + self._own_scale * self.own

    def _driver(self) -> Tensor:
        start = self._scene["driver"][0]
        return torch.cat([start[:1], (start[1:].logit(eps=0.01) + self.driver).sigmoid()])

    def _primaries(self) -> Tensor:
        change = nn.functional.interpolate(
            self.spectra[None], len(WAVELENGTHS_NM), mode="linear", align_corners=True
        )[0]
        start = self._scene["primaries"][0]
        # Inks are seen only relative to the paper, whose own color the white balance hides.
        inks = start[1:] * (0.3 * change[1:]).exp()
        return torch.cat([start[:1], inks.minimum(1.1 * start[:1].maximum(start[1:]))]).clamp(
            1e-3, 4
        )


def _glare_to_draw(scene: Scene) -> Tensor:
    """The peak at which a random sheen is as uneven as each capture's own.

    A real sheen is broad, where a random one mostly peaks in a corner and leaves the rest clear.
    """
    generator = torch.Generator().manual_seed(0)
    patterns = torch.randn(_DRAWN_SHEENS, *PATTERNS["glare_pattern"], generator=generator)
    drawn = [
        unit_sheen(patterns, focus[None]).std((1, 2, 3)).mean() for focus in scene["glare_focus"]
    ]
    own = unit_sheen(scene["glare_pattern"], scene["glare_focus"]).std((1, 2, 3))
    return scene["glare"] * own / torch.stack(drawn)


def _driver_error_shapes(scene: Scene) -> np.ndarray:
    """The principal components of the captures' driver errors, weakened if those are few.

    Real colors wander in a few directions. In all directions alike, others would be confused.
    """
    errors = (scene["driver_error"][:, None] * unit_rms(scene["driver_pattern"]).flatten(1)).numpy()
    _, sizes, directions = np.linalg.svd(errors.astype(float), full_matrices=False)
    trust = len(scene) / (len(scene) + _CAPTURES_FOR_HALF_TRUST)
    shares = trust * sizes**2 / (np.square(sizes).sum() + 1e-12)
    shapes = np.sqrt(shares[:, None] * errors.shape[1]) * directions
    return shapes[: min(_SHAPES, len(scene) - 1)].round(2) + 0  # the sum turns -0 into 0
