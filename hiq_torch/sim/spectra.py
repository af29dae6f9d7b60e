"""Spectra in bands of 10 nm from 400 to 700 nm."""

import json
import warnings
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from types import ModuleType

import numpy as np

WAVELENGTHS_NM = np.arange(400.0, 701.0, 10.0)


def resample(spectrum: Sequence[float]) -> np.ndarray:
    """Values evenly spaced from 400 to 700 nm, in our bands."""
    return np.interp(WAVELENGTHS_NM, np.linspace(400, 700, len(spectrum)), spectrum)


@cache
def lamp(name: str) -> np.ndarray:
    """An illuminant or light source of colour-science, with a mean of 1."""
    stored = _stored()["lamps"].get(name.upper())
    return np.array(stored) if stored else look_up_lamp(name)


def color_matching() -> np.ndarray:
    """(3, bands): the CIE 1931 two-degree observer."""
    return np.array(_stored()["observer"])


def look_up_lamp(name: str) -> np.ndarray:
    colour = import_colour()
    sources = {**colour.SDS_ILLUMINANTS, **colour.SDS_LIGHT_SOURCES}
    matches = [source for key, source in sources.items() if key.lower() == name.lower()]
    if not matches:
        raise ValueError(f"unknown lamp '{name}'; the lamps are {', '.join(sources)}")
    # Averaging over each band keeps the energy of a fluorescent tube's narrow lines.
    fine_nm = WAVELENGTHS_NM[:, None] + np.arange(-4.5, 5)
    power = np.interp(fine_nm, matches[0].wavelengths, matches[0].values).mean(axis=1)
    return power / power.mean()


def import_colour() -> ModuleType:
    # On import, colour-science warns of its optional packages and changes how arrays print.
    with warnings.catch_warnings(action="ignore"), np.printoptions():
        import colour
    return colour


@cache
def _stored() -> dict:
    """What the shipped presets need from colour-science, which takes seconds to import."""
    return json.loads(Path(__file__).with_name("cie.json").read_text())
