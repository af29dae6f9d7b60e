"""Printers, lights and cameras: the range that each physical parameter is drawn from."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, ClassVar, Self

import numpy as np
import tomli_w
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator

from hiq_torch import atomic, shipped
from hiq_torch.errors import HiqError
from hiq_torch.sim import spectra
from hiq_torch.textfile import read_toml, validate

FORMAT_VERSION = 2
# What version 2 added. A file without these is written as version 1, which any release reads.
ADDED_PARAMETERS = (
    *("driver_error_shapes", "outline_mm", "mottle", "paper_mottle"),
    *("cyan_texture", "magenta_texture", "yellow_texture", "black_texture"),
    *("banding", "band_width_mm", "band_period_mm", "page_flare", "zoom", "sensor_px"),
)

# One value is fixed, two are the ends of a uniform range, more are evenly spaced quantiles.
Range = tuple[float, ...]
Spectrum = Annotated[
    tuple[Annotated[float, Field(ge=0, le=4)], ...], Field(min_length=2, max_length=301)
]
Inks = Annotated[tuple[Annotated[float, Field(ge=0, le=1)], ...], Field(min_length=4, max_length=4)]
TableChange = Annotated[
    tuple[Annotated[float, Field(ge=-6, le=6)], ...], Field(min_length=32, max_length=32)
]

_SURFACE_REFLECTANCE = 0.015  # never enters the ink, so overprints do not darken it


@dataclass(frozen=True)
class Limits:
    low: float
    high: float

    def __call__(self, value: object) -> Range:
        values = tuple(value) if isinstance(value, list | tuple) else (value,)
        if not values or any(isinstance(v, bool) or not isinstance(v, int | float) for v in values):
            raise ValueError("should be a number or a list of numbers, with no quotes or unit")
        if not all(self.low <= v <= self.high for v in values):
            raise ValueError(f"should be from {self.low:g} to {self.high:g}")
        if sorted(values) != list(values):
            raise ValueError("should run from low to high (write decimals with a point)")
        return values


def _parameter(default: float, low: float, high: float) -> Any:
    field: Any = Field((default,))
    field.metadata.append(BeforeValidator(Limits(low, high)))
    return field


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Preset(_Table):
    """One section of a preset file. `source` says what it was fitted to, or how it was chosen."""

    kind: ClassVar[shipped.Kind]

    fitted: bool = False
    source: str = "an estimate"

    @classmethod
    def load(cls, name_or_path: str | os.PathLike[str]) -> Self:
        """Read a shipped preset, or this kind's section of a file."""
        path = shipped.find(cls.kind, name_or_path)
        table = read_toml(path)
        version = table.get("version", FORMAT_VERSION)
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise HiqError(f"{path} is a preset of version {version}; update hiq-torch to read it")
        preset = getattr(validate(_PresetFile, table, path), cls.kind)
        if preset is None:
            raise HiqError(f"{path} has no [{cls.kind}] section")
        return preset

    @classmethod
    def limits(cls) -> dict[str, Limits]:
        """The values that each continuous parameter may take."""
        return dict(_limits(cls))

    def replace(self, **changes: object) -> Self:
        """A checked copy, as in `printer.replace(ink_spread_mm=[0.01, 0.03])`."""
        return validate(type(self), {**self.model_dump(), **changes}, self.kind)


@cache
def _limits(kind: type[Preset]) -> dict[str, Limits]:
    return {
        name: check.func
        for name, field in kind.model_fields.items()
        for check in field.metadata
        if isinstance(check, BeforeValidator) and isinstance(check.func, Limits)
    }


class Reflectance(_Table):
    """Spectra of the paper and of solid inks. A missing overprint is computed from its inks."""

    white: Spectrum
    yellow: Spectrum
    magenta: Spectrum
    red: Spectrum | None = None
    cyan: Spectrum
    green: Spectrum | None = None
    blue: Spectrum | None = None
    composite: Spectrum | None = None
    black: Spectrum

    def primaries(self) -> np.ndarray:
        """(9, bands): the overprints in codebook order, then black ink."""
        given = [spectra.resample(values) if values else None for _, values in self]
        white, *inks = (
            np.maximum(spectra.resample(values) - _SURFACE_REFLECTANCE, 1e-3)
            for values in (self.white, self.yellow, self.magenta, self.cyan)
        )
        primaries = []
        for index, spectrum in enumerate(given):
            if spectrum is None:
                filters = [ink / white for bit, ink in enumerate(inks) if index >> bit & 1]
                spectrum = _SURFACE_REFLECTANCE + white * np.prod(filters, axis=0)
            primaries.append(spectrum)
        return np.maximum(primaries, 1e-3)


class DriverTable(_Table):
    """The C, M, Y and K coverage that the driver prints for each corner of the RGB cube."""

    white: Inks = (0, 0, 0, 0)
    yellow: Inks = (0, 0, 1, 0)
    magenta: Inks = (0, 1, 0, 0)
    red: Inks = (0, 1, 1, 0)
    cyan: Inks = (1, 0, 0, 0)
    green: Inks = (1, 0, 1, 0)
    blue: Inks = (1, 1, 0, 0)
    black: Inks = (0, 0, 0, 1)

    def coverages(self) -> np.ndarray:
        return np.array([inks for _, inks in self], float)


class Printer(Preset):
    """A printer with its driver and paper, or a screen."""

    kind = "printer"

    emissive: bool = False
    color_conversion: Range = _parameter(1, 0, 1)
    composite_black: Range = _parameter(0, 0, 1)
    driver_error: Range = _parameter(0, 0, 0.5)
    driver_error_shapes: tuple[TableChange, ...] = Field((), max_length=32)
    driver_gamma: Range = _parameter(1.4, 0.5, 3)
    dot_gain: Range = _parameter(0, -0.25, 0.25)
    ink_spread_mm: Range = _parameter(0, -0.1, 0.2)
    black_spread_mm: Range = _parameter(0, -0.1, 0.2)
    edge_blur_mm: Range = _parameter(0.02, 0, 0.5)
    misregistration_mm: Range = _parameter(0, 0, 0.3)
    outline_mm: Range = _parameter(0, 0, 0.2)
    dpi: Range = _parameter(600, 100, 9600)
    screen_lpi: Range = _parameter(150, 40, 600)
    screen_depth: Range = _parameter(0, 0, 2)
    dither: Range = _parameter(0, 0, 3)
    cyan_texture: Range = _parameter(1, 0, 4)
    magenta_texture: Range = _parameter(1, 0, 4)
    yellow_texture: Range = _parameter(1, 0, 4)
    black_texture: Range = _parameter(1, 0, 4)
    grain: Range = _parameter(0, 0, 1)
    mottle: Range = _parameter(0, 0, 0.3)
    paper_mottle: Range = _parameter(0, 0, 0.2)
    banding: Range = _parameter(0, 0, 1)
    band_width_mm: Range = _parameter(0.08, 0.01, 1)
    band_period_mm: Range = _parameter(6, 1, 50)
    optical_gain: Range = _parameter(0.5, 0, 1)
    cyan_density: Range = _parameter(1, 0.2, 2)
    magenta_density: Range = _parameter(1, 0.2, 2)
    yellow_density: Range = _parameter(1, 0.2, 2)
    black_density: Range = _parameter(1, 0.2, 2)
    paper_tint: Range = _parameter(0, -1, 1)
    driver: DriverTable = DriverTable()
    reflectance: Reflectance


class Light(Preset):
    """The light that falls on the page. Each scene mixes two of `lamps`."""

    kind = "light"

    lamps: tuple[str, ...] = Field(("D65",), min_length=1)
    lamp_mix: Range = _parameter(0, 0, 1)
    lux: Range = _parameter(500, 1, 200_000)
    shading: Range = _parameter(0, 0, 1)
    color_shading: Range = _parameter(0, 0, 0.5)
    shadow: Range = _parameter(0, 0, 0.95)
    shadow_softness: Range = _parameter(0.1, 0.002, 1)
    flare: Range = _parameter(0, 0, 0.5)
    page_flare: Range = _parameter(0, 0, 0.5)
    glare: Range = _parameter(0, 0, 5)
    glare_focus: Range = _parameter(1.5, 0.2, 10)
    glare_warmth: Range = _parameter(0, -2, 2)
    sparkle: Range = _parameter(0, 0, 3)

    @field_validator("lamps", mode="before")
    @classmethod
    def _one_or_several(cls, lamps: object) -> object:
        return (lamps,) if isinstance(lamps, str) else lamps

    @field_validator("lamps")
    @classmethod
    def _known(cls, lamps: tuple[str, ...]) -> tuple[str, ...]:
        for name in lamps:
            spectra.lamp(name)
        return lamps


class Camera(Preset):
    """A phone, the way it is held, and the decoder's error in sampling its frames."""

    kind = "camera"

    width_px: int = Field(1920, ge=64, le=10_000)
    height_px: int = Field(1080, ge=64, le=10_000)
    field_of_view_deg: Range = _parameter(65, 5, 130)
    zoom: Range = _parameter(1, 1, 10)
    sensor_px: Range = _parameter(4000, 64, 20_000)
    min_focus_mm: Range = _parameter(100, 10, 5000)
    fill: Range = _parameter(0.8, 0.02, 1)
    tilt_deg: Range = _parameter(0, 0, 60)
    roll_deg: Range = _parameter(0, -180, 180)
    curl: Range = _parameter(0, -0.2, 0.2)
    blur_px: Range = _parameter(0.7, 0.4, 12)
    motion_px: Range = _parameter(0, 0, 30)
    fringe_px: Range = _parameter(0, -5, 5)
    red_nm: Range = _parameter(600, 570, 650)
    green_nm: Range = _parameter(535, 500, 565)
    blue_nm: Range = _parameter(460, 420, 490)
    bandwidth_nm: Range = _parameter(35, 10, 60)
    exposure: Range = _parameter(0.7, 0.02, 4)
    mosaic: Range = _parameter(0, 0, 1)
    shot_noise: Range = _parameter(0, 0, 0.3)
    read_noise: Range = _parameter(0, 0, 0.1)
    adaptation: Range = _parameter(1, 0, 1)
    warmth: Range = _parameter(0, -1, 1)
    tint: Range = _parameter(0, -1, 1)
    saturation: Range = _parameter(1, 0, 2)
    color_error: Range = _parameter(0, 0, 0.5)
    black_level: Range = _parameter(0, 0, 0.2)
    gamma: Range = _parameter(2.4, 1, 4)
    contrast: Range = _parameter(0, -1, 1)
    shoulder: Range = _parameter(0, 0, 1)
    lift: Range = _parameter(0, -0.3, 0.3)
    sharpening: Range = _parameter(0, 0, 4)
    sharpening_px: Range = _parameter(1.2, 0.5, 8)
    chroma_gain: Range = _parameter(1, 0, 2)
    chroma_blur_px: Range = _parameter(0.5, 0.4, 12)
    chroma_shift_px: Range = _parameter(0, 0, 4)
    jpeg_quality: Range = _parameter(100, 10, 100)
    sampling_taps: Range = _parameter(0.15, 0, 0.4)
    sampling_error: Range = _parameter(0, 0, 0.5)
    sampling_jitter_px: Range = _parameter(0, 0, 3)
    sampling_bias_x_px: Range = _parameter(0, -3, 3)
    sampling_bias_y_px: Range = _parameter(0, -3, 3)


class _PresetFile(_Table):
    version: int = Field(FORMAT_VERSION, ge=1, le=FORMAT_VERSION)
    printer: Printer | None = None
    light: Light | None = None
    camera: Camera | None = None


def save_presets(path: str | os.PathLike[str], *presets: Preset) -> None:
    """Write one file with a section for each preset."""
    tables = {preset.kind: preset.model_dump(exclude_defaults=True) for preset in presets}
    is_new = any(name in table for table in tables.values() for name in ADDED_PARAMETERS)
    sections = [_section(*pair) for pair in tables.items()]
    version = FORMAT_VERSION if is_new else 1
    atomic.write_text(path, "\n".join([f"version = {version}\n", *sections]))


def _section(name: str, table: Mapping[str, Any]) -> str:
    """tomli-w alone would give every number of a list its own line, with seventeen digits."""
    lines, inner = [f"[{name}]\n"], []
    for key, value in table.items():
        if isinstance(value, dict):
            inner.append(_section(f"{name}.{key}", value))
        elif isinstance(value, tuple) and isinstance(value[0], tuple):
            lines += [f"{key} = [\n", *(f"    {_numbers(row)},\n" for row in value), "]\n"]
        elif isinstance(value, tuple) and not isinstance(value[0], str):
            lines.append(f"{key} = {_numbers(value)}\n")
        else:
            lines.append(tomli_w.dumps({key: value}))
    return "\n".join(["".join(lines), *inner])


def _numbers(values: tuple[float, ...]) -> str:
    text = ", ".join(f"{number:.4g}" for number in values)
    return f"[{text}]" if len(values) > 1 else text
