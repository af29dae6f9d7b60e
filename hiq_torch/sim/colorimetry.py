"""How a scene's spectra become the three channels of its camera."""

from functools import cache

import numpy as np
import torch
from kornia.color import xyz_to_rgb
from torch import Tensor

from hiq_torch.sim import spectra
from hiq_torch.sim.fields import unit_rms
from hiq_torch.sim.scene import Scene


def response(scene: Scene) -> Tensor:
    """(B, bands, 3): what each band of reflectance adds to each channel. Daylight white is 1."""
    peaks_nm = scene.planes("red_nm", "green_nm", "blue_nm")[..., 0]
    distance = (torch.tensor(spectra.WAVELENGTHS_NM).to(peaks_nm) - peaks_nm).mT
    sensitivity = torch.exp(-((distance / scene["bandwidth_nm"][:, None, None]) ** 2) / 2) + 0.02
    daylight = torch.tensor(spectra.lamp("D65")).to(peaks_nm)
    light = scene["lamps"][:, 0].lerp(scene["lamps"][:, 1], scene["lamp_mix"][:, None])
    light = light.lerp(daylight, scene["emissive"][:, None])  # a screen brings its own light
    signal = sensitivity * light[..., None] / (sensitivity * daylight[:, None]).sum(1, keepdim=True)
    return signal / signal[..., 1:2].sum(1, keepdim=True)


def color_matrix(scene: Scene) -> Tensor:
    """(B, 3, 3) from raw to linear sRGB: white balance and color correction, with their errors."""
    raw = response(scene)
    white = raw.sum(1)
    chart, wanted = (torch.as_tensor(array).to(raw) for array in _chart())
    seen = chart @ raw / white[:, None]
    identity = torch.eye(3).to(raw)
    # The maker's matrix: least squares over a chart, held back where it would only boost noise.
    correction = torch.linalg.solve(seen.mT @ seen + 0.01 * identity, seen.mT @ wanted).mT
    correction = correction / correction.sum(2, keepdim=True)
    error = unit_rms(scene["color_pattern"] - scene["color_pattern"].mean(2, keepdim=True))
    gray = raw.new_tensor([0.2126, 0.7152, 0.0722]).expand(3, 3)
    look = gray + scene["saturation"][:, None, None] * (identity - gray)
    look = look + scene["color_error"][:, None, None] * error
    cast = torch.stack([scene["warmth"] / 2, scene["tint"], -scene["warmth"] / 2], 1).exp()
    gains = cast * white ** -scene["adaptation"][:, None]
    return look @ correction * gains[:, None]


@cache
def _chart() -> tuple[np.ndarray, np.ndarray]:
    """Smooth reflectances of all hues, and their linear sRGB in daylight."""
    position = np.linspace(0, 1, len(spectra.WAVELENGTHS_NM))
    phases = np.linspace(0, 2 * np.pi, 12, endpoint=False)[:, None]
    chart = np.concatenate([0.5 + 0.4 * np.cos(k * np.pi * position + phases) for k in (1, 2, 3)])
    xyz = torch.from_numpy(spectra.color_matching() * spectra.lamp("D65"))
    rgb = xyz_to_rgb(xyz[..., None])[..., 0].numpy()
    return chart, chart @ rgb.T / rgb.sum(1)
