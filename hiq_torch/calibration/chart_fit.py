"""Fits a printer's spectra and dot gain to a measured chart."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from hiq_torch.calibration.cgats import parse_cgats
from hiq_torch.calibration.cxf import parse_cxf
from hiq_torch.calibration.icc import is_profile, read_profile
from hiq_torch.calibration.measurements import Measurements, no_primaries
from hiq_torch.errors import HiqError
from hiq_torch.sim import Printer, spectra
from hiq_torch.sim.presets import DriverTable, Reflectance
from hiq_torch.sim.printing import add_dot_gain, reflect, trilinear
from hiq_torch.textfile import read_text

_STEPS = 300
_MAX_FITTED_PATCHES = 600
_NEAR = 0.15  # in device values: a patch this close to a solid stands for it
_SOLIDS = ("white", "yellow", "magenta", "red", "cyan", "green", "blue", "black")
_OVERPRINTS = ("red", "green", "blue")


@dataclass(frozen=True)
class ChartFit:
    """Errors are mean CIE76 color differences between the chart and the fitted model."""

    printer: Printer
    error: float
    solid_error: float


def read_measurements(path: Path) -> Measurements:
    """An ICC profile, or a CGATS, .ti3 or CxF file, told apart by its contents."""
    if is_profile(path):
        return read_profile(path)
    if path.suffix.lower() in (".icc", ".icm"):
        raise HiqError(f"{path} is not an ICC profile, or is damaged")
    text = read_text(path)
    chart = (parse_cxf if text.lstrip().startswith("<") else parse_cgats)(text, path)
    nearest = dict(zip(_SOLIDS, _distance_to_solids(chart).min(axis=0), strict=False))
    # A CMYK chart's overprints follow from its tints; an RGB printer's depend on its driver.
    optional = _OVERPRINTS if chart.device.shape[1] == 4 else ()
    if missing := [name for name in _SOLIDS if nearest[name] > _NEAR and name not in optional]:
        raise no_primaries(path, f"no patch is solid {', '.join(missing)}")
    return chart


def fit_chart(chart: Measurements, start: Printer, source: str) -> ChartFit:
    """A chart has no edges, so spread, misregistration and grain stay as in `start`."""
    distance = _distance_to_solids(chart)
    # Where the chart lacks a solid, its one nearest patch would pull the fit to that side.
    stands_for = distance <= (2 * distance.min(axis=0)).clip(max=_NEAR)
    is_solid = stands_for.any(axis=1)
    # Each solid counts once, however often the chart repeats it.
    shares = (stands_for / stands_for.sum(axis=0).clip(1)).sum(axis=1)
    shares /= shares.sum()
    # Codes are made of solids, so these weigh as much as all tints together.
    weights = np.where(is_solid, shares, 1 / min(len(distance), _MAX_FITTED_PATCHES))
    order = np.random.default_rng(0).permutation(len(distance))
    chosen = order[np.argsort(~is_solid[order], kind="stable")][:_MAX_FITTED_PATCHES]

    model = _ChartModel(start, chart.illuminant, chart.spectra is not None)
    device, measured_lab = torch.tensor(chart.device).float(), model.lab_of(chart)
    target = None if chart.spectra is None else torch.tensor(chart.spectra[chosen]).float().sqrt()
    optimizer = torch.optim.Adam(model.parameters(), 0.08, (0.9, 0.97))
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimizer, _STEPS)
    for _ in range(_STEPS):
        predicted = model(device[chosen])
        misses = (model.lab(predicted) - measured_lab[chosen]).square().sum(1)
        if target is not None:
            misses = misses + (200 * (predicted.sqrt() - target)).square().mean(1)
        loss = (misses + 1).sqrt() @ torch.tensor(weights[chosen]).float()
        optimizer.zero_grad()
        (loss + model.roughness() * (3 if target is None else 0.03)).backward()
        optimizer.step()
        schedule.step()
    model.requires_grad_(False)
    errors = (model.lab(model(device)) - measured_lab).norm(dim=1)
    printer = model.printer(start, is_rgb=device.shape[1] == 3).replace(fitted=True, source=source)
    if chart.separation is not None:
        inks = model.coverage(torch.tensor(chart.separation).float())[0, :, 0].T.clamp(0, 1)
        table = dict(zip(_SOLIDS[1:], inks[1:].tolist(), strict=True))  # paper stays blank
        printer = printer.replace(driver=table)
    return ChartFit(printer, errors.mean().item(), float(errors.numpy() @ shares))


class _ChartModel(nn.Module):
    """The simulator's own ink mixing, band by band. It starts from another printer's spectra."""

    def __init__(self, start: Printer, illuminant: str, is_spectral: bool) -> None:
        super().__init__()
        self._start = torch.tensor(start.reflectance.primaries()).float()
        weights = spectra.color_matching() * spectra.lamp(illuminant)
        self._to_xyz = torch.tensor(weights.T / weights[1].sum()).float()
        self.change = nn.Parameter(torch.zeros_like(self._start))
        self.tone = nn.Parameter(torch.zeros(3))
        # Rough paper makes inks thin and dull, which is no smooth change of their spectra.
        self.density = nn.Parameter(torch.zeros(len(self._start), 1), not is_spectral)
        self.veil = nn.Parameter(torch.zeros(()), not is_spectral)

    def forward(self, device: Tensor) -> Tensor:
        """(N, 3) RGB or (N, 4) CMYK to (N, bands)."""
        dot_gain, optical_gain, _ = self._tone()
        coverage = add_dot_gain(self.coverage(device), dot_gain)
        return reflect(self._primaries()[None], coverage, coverage, optical_gain)[0, :, 0].T

    def coverage(self, device: Tensor) -> Tensor:
        """(1, 4, 1, N), before dot gain."""
        values = device.T[None, :, None]
        if device.shape[1] == 4:
            return values
        pure = torch.tensor(DriverTable().coverages()).float()[None]
        return trilinear(pure, 1 - values.clamp_min(1e-6) ** self._tone()[2])

    def roughness(self) -> Tensor:
        """Lab leaves a spectrum mostly open; this prefers smooth changes from the start."""
        return self.change.diff().square().sum() + 10 * self.change.diff(2).square().sum()

    def lab(self, reflectance: Tensor) -> Tensor:
        return self._xyz_to_lab(reflectance @ self._to_xyz)

    def lab_of(self, chart: Measurements) -> Tensor:
        if chart.spectra is not None:
            return self.lab(torch.tensor(chart.spectra).float())
        if chart.xyz is not None:
            return self._xyz_to_lab(torch.tensor(chart.xyz).float())
        return torch.tensor(chart.lab).float()

    def printer(self, start: Printer, is_rgb: bool) -> Printer:
        dot_gain, optical_gain, gamma = (value.item() for value in self._tone())
        # An RGB chart was printed through the driver, so its solids already include that.
        driver = {"driver": {}, "composite_black": 0, "driver_gamma": gamma} if is_rgb else {}
        densities = [f"{ink}_density" for ink in ("cyan", "magenta", "yellow", "black")]
        return start.replace(
            reflectance=dict(
                zip(Reflectance.model_fields, self._primaries().tolist(), strict=True)
            ),
            dot_gain=dot_gain,
            optical_gain=optical_gain,
            paper_tint=0,
            **dict.fromkeys(densities, (0.93, 1.07)),
            **driver,
        )

    def _primaries(self) -> Tensor:
        paper = self._start[:1]
        left = (self._start / paper) ** (0.3 * self.density).exp()
        left = (left + 0.1 * self.veil * (1 - left)).clamp_min(1e-3)
        return (paper * left * self.change.exp()).clamp_max(4)

    def _tone(self) -> tuple[Tensor, Tensor, Tensor]:
        dot_gain, optical_gain, gamma = self.tone.sigmoid()
        return (dot_gain - 0.5) / 2, optical_gain, 0.5 + 2.5 * gamma

    def _xyz_to_lab(self, xyz: Tensor) -> Tensor:
        relative, knee = xyz / self._to_xyz.sum(0), (6 / 29) ** 3
        cube_root = relative.clamp_min(knee) ** (1 / 3)
        x, y, z = torch.where(relative > knee, cube_root, relative * 841 / 108 + 4 / 29).T
        return torch.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], 1)


def _distance_to_solids(chart: Measurements) -> np.ndarray:
    """(N, 8), in the channel that differs most. A CMYK chart has a ninth solid: C+M+Y."""
    solids = DriverTable().coverages()
    if chart.device.shape[1] == 3:
        solids = 1 - np.maximum(solids[:, :3], solids[:, 3:])
    else:
        solids = np.vstack([solids, (1, 1, 1, 0)])
    return np.abs(chart.device[:, None] - solids).max(axis=2)
