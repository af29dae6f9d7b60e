"""Printed patches and what a spectrophotometer measured on them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hiq_torch.errors import HiqError
from hiq_torch.sim.spectra import WAVELENGTHS_NM, lamp

MAX_PATCHES = 100_000

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_DEVICE_SCALES = (1, 100, 255, 65535)


@dataclass(frozen=True, eq=False)
class Measurements:
    """Holds `spectra` if the file has them, and otherwise `lab` or `xyz`.

    Attributes:
        device: (N, 3) RGB or (N, 4) CMYK that was sent to the printer, in 0..1.
        spectra: (N, bands) reflectance.
        lab: (N, 3) CIELAB under `illuminant`.
        xyz: (N, 3) under `illuminant`, with Y = 1 for a perfect white.
        separation: from a profile, the device values that it prints for the eight sRGB colors.
    """

    device: np.ndarray
    spectra: np.ndarray | None = None
    lab: np.ndarray | None = None
    xyz: np.ndarray | None = None
    illuminant: str = "D50"
    separation: np.ndarray | None = None


def parse_number(text: str, place: str) -> float:
    """A decimal point or a decimal comma; no measurement is large enough to group its digits."""
    plain = text.strip().replace("\N{MINUS SIGN}", "-")
    if not _NUMBER.fullmatch(plain) or not math.isfinite(number := float(plain.replace(",", "."))):
        raise HiqError(f"{place}: '{text[:40]}' is not a number")
    return number


def checked_illuminant(named: str, path: Path) -> str:
    """The lamp that a file's Lab or XYZ values were computed for. Print's standard is D50."""
    found = re.match(r"\W*(?:CIE\W*)?(?:ILLUMINANT\W*)?([A-Z]+\d*(?:-\w+)?)", named.upper())
    name = re.sub(r"^F(?=\d)", "FL", found[1]) if found else "D50"
    try:
        lamp(name)
    except ValueError as error:
        raise HiqError(
            f"{path} gives its colors for the unknown illuminant '{name[:40]}': "
            "export them for D50, or as spectra"
        ) from error
    return name


def no_primaries(path: Path, reason: str) -> HiqError:
    return HiqError(
        f"{path} has no primaries: {reason}; measure an RGB or CMYK chart with the paper "
        "and solid cyan, magenta, yellow and black"
    )


def check_range(
    values: np.ndarray, low: float, high: float, what: str, places: Sequence[str]
) -> None:
    outside = np.argwhere((values < low) | (values > high))
    if len(outside):
        row, column = outside[0]
        raise HiqError(
            f"{places[row]}: {what} of {values[row, column]:g} is outside {low:g} to {high:g}"
        )


def scale_device(values: np.ndarray, places: Sequence[str]) -> np.ndarray:
    """A usable chart reaches the top of its scale in every channel, which gives the scale away."""
    top = np.median(values.max(axis=0))
    scale = next((scale for scale in _DEVICE_SCALES if top <= scale), _DEVICE_SCALES[-1])
    check_range(values, 0, scale, "a device value", places)
    return values / scale


def scale_measured(values: np.ndarray, what: str, places: Sequence[str]) -> np.ndarray:
    """Fractions or percentages to fractions. Brightened paper reflects more than 100% in blue."""
    scale = 100 if np.median(values.max(axis=0)) > 2 else 1
    check_range(values, -0.1 * scale, 2 * scale, what, places)
    return values.clip(0) / scale


def checked_lab(values: np.ndarray, places: Sequence[str]) -> np.ndarray:
    check_range(values[:, :1], 0, 110, "a lightness", places)
    check_range(values[:, 1:], -150, 150, "an a* or b*", places)
    return values


def in_our_bands(wavelengths_nm: np.ndarray, values: np.ndarray, place: str) -> np.ndarray:
    """One patch's spectrum, which must span most of what is visible."""
    if len(values) < 8 or wavelengths_nm.min() > 420 or wavelengths_nm.max() < 680:
        raise HiqError(f"{place}: a spectrum must reach from 420 to 680 nm in 8 or more bands")
    order = wavelengths_nm.argsort()
    return np.interp(WAVELENGTHS_NM, wavelengths_nm[order], values[order])
