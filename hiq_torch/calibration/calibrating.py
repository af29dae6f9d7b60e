"""From a file or grids to fitted presets."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from hiq_torch import atomic
from hiq_torch.calibration.captures import MAX_CAPTURES
from hiq_torch.calibration.chart_fit import fit_chart, read_measurements
from hiq_torch.calibration.comparison import comparison_png, grid_statistics
from hiq_torch.calibration.grid_fit import USUAL_SIDES_MM, fit_grids
from hiq_torch.calibration.untold import (
    GROUPS_DIVIDED,
    NONE_HELD_OUT,
    untold_by_chart,
    untold_by_grids,
)
from hiq_torch.calibration.verdict import Verdict, hold_out, judge
from hiq_torch.data.datasets import open_dataset
from hiq_torch.errors import HiqError
from hiq_torch.sim import Camera, Light, Printer, Simulator, Stage
from hiq_torch.sim.presets import save_presets
from hiq_torch.symbol.grid import ModuleGrid
from hiq_torch.units import parse_length_mm

MAX_HELD_OUT = 24

Name = str | os.PathLike[str]


@dataclass(frozen=True, eq=False)
class Calibration:
    """What `calibrate` found.

    Attributes:
        printer, light, camera: the fitted presets. A chart or a profile gives only a printer.
        stages: fitted copies of your own. Save one with its `state_dict`.
        summary: in one line, how well the fit agrees with the data.
        comparison: a PNG file that sets the captures beside their simulated twins.
        verdict: predicted against observed errors on held-out captures, if there were any.
        untold: what the data could not tell, and what was assumed instead.
    """

    printer: Printer
    light: Light | None = None
    camera: Camera | None = None
    stages: tuple[Stage, ...] = ()
    summary: str = ""
    comparison: bytes | None = field(default=None, repr=False)
    verdict: Verdict | None = None
    untold: tuple[str, ...] = ()

    def simulator(self) -> Simulator:
        """With all that was fitted, and the default light and camera where none was."""
        return Simulator(
            self.printer, self.light or "indoor", self.camera or "preview", self.stages
        )

    def save(self, path: Name) -> None:
        """Write the presets as one TOML file, and the comparison as NAME.comparison.png."""
        save_presets(path, *filter(None, (self.printer, self.light, self.camera)))
        if self.comparison:
            atomic.write_bytes(comparison_path(path), self.comparison)


def calibrate(
    data: Name | Sequence[ModuleGrid],
    *,
    printer: Printer | Name = "laser",
    camera: Camera | Name = "preview",
    stages: Sequence[Stage] = (),
    size: str | float | None = None,
    steps: int = 400,
    seed: int = 0,
    holdout: float = 0.2,
) -> Calibration:
    """Fit the simulator to captures of your prints, or a printer to its profile or a chart.

    Args:
        data: labelled grids (a folder, a .mat file or a sequence), an ICC output profile, or a
            CGATS, .ti3 or CxF file.
        printer, camera: the presets to start from.
        stages: your own. Copies of them are fitted too: their ranges and their `nn.Parameter`s.
        size: the printed side of grids that do not record it, such as "40mm".
        steps: of gradient descent on grids.
        seed: chooses the patches of each step, and the 192 grids that are used of more.
        holdout: the share of photos that is kept from the fit for its verdict, up to one half.
    """
    if steps < 1:
        raise HiqError(f"calibration takes at least one step, not {steps}")
    if not 0 <= holdout <= 0.5:
        raise HiqError(f"the share to hold out must be from 0 to 0.5, not {holdout}")
    sides_mm = USUAL_SIDES_MM if size is None else (parse_length_mm(size),) * 2
    start = Simulator(printer, "indoor", camera, stages)
    where = ""
    if isinstance(data, str | os.PathLike):
        path = Path(data)
        if not path.exists():
            raise HiqError(f"cannot read {path}: no such file or folder")
        if not _holds_grids(path):
            if stages:
                raise HiqError(
                    f"{path} is a chart or a profile, and stages can be fitted only to grids"
                )
            return _from_chart(path, start.printers[0], printer)
        if path.is_file():  # the HiQ authors sampled one pixel of each module
            start.cameras[0] = start.cameras[0].replace(sampling_taps=0)
        data, where = open_dataset(path), f" in {_name(path)}"
    if not len(data) or not all(isinstance(g, ModuleGrid) and g.labels is not None for g in data):
        raise HiqError("calibration needs one or more ModuleGrids, each with its labels")
    is_held = hold_out(data, holdout, seed)
    grids = _some(data, ~is_held, MAX_CAPTURES, seed)
    held = _some(data, is_held, MAX_HELD_OUT, seed)
    source = f"fitted to {len(grids)} captures{where}"
    if stages:
        source += f", together with {', '.join(type(stage).__name__ for stage in stages)}"
    fit = fit_grids(grids, start, source, steps, sides_mm, seed)
    twins = fit.twins(grids)
    real, simulated = (np.vstack([grid_statistics(g)[0] for g in side]) for side in (grids, twins))
    agreement = f"mean colors agree within {np.std(real - simulated):.1f} levels of 255 (rms)"
    presets = fit.printer, fit.light, fit.camera
    verdict, untold = None, list(untold_by_grids(grids, fit.camera, size is not None))
    if held:
        whole_groups = {grid.group for grid in grids}.isdisjoint(grid.group for grid in held)
        fitted_sides_mm = fit.module_mm.numpy() * [grid.size for grid in grids]
        verdict = judge(Simulator(*presets, fit.stages), held, fitted_sides_mm, whole_groups, seed)
        untold += [] if whole_groups else [GROUPS_DIVIDED]
    else:
        untold.append(NONE_HELD_OUT)
    summary = f"{source}; {agreement}{_resolutions(grids, fit.module_mm.tolist())}"
    picture = comparison_png(grids, twins)
    return Calibration(*presets, fit.stages, summary, picture, verdict, tuple(untold))


def comparison_path(preset_path: Name) -> Path:
    return Path(preset_path).with_suffix(".comparison.png")


def _some(data: Sequence[ModuleGrid], among: np.ndarray, most: int, seed: int) -> list[ModuleGrid]:
    chosen = np.random.default_rng(seed).permutation(np.flatnonzero(among))[:most]
    return [data[index] for index in sorted(chosen.tolist())]


def _resolutions(grids: Sequence[ModuleGrid], module_mm: Sequence[float]) -> str:
    pairs = zip(grids, module_mm, strict=True)
    known = [grid.px_per_module / size for grid, size in pairs if grid.px_per_module]
    return f"; they have {min(known):.1f} to {max(known):.1f} pixels a millimeter" if known else ""


def _holds_grids(path: Path) -> bool:
    if path.is_dir() or path.suffix.lower() == ".mat":
        return True
    with path.open("rb") as file:
        return file.read(6) == b"MATLAB"


def _from_chart(measurements: Path, start: Printer, given: Printer | Name) -> Calibration:
    chart = read_measurements(measurements)
    origin = "another preset" if isinstance(given, Printer) else _name(Path(given))
    source = (
        f"colors fitted to {len(chart.device)} patches in {_name(measurements)}; "
        f"spread, misregistration and grain are those of {origin}"
    )
    fit = fit_chart(chart, start, source)
    summary = (
        f"fitted to {len(chart.device)} patches; mean ΔE {fit.solid_error:.1f} on solids "
        f"and {fit.error:.1f} on all"
    )
    return Calibration(fit.printer, summary=summary, untold=tuple(untold_by_chart(chart, origin)))


def _name(path: Path) -> str:
    """Without the folder, and without bytes that UTF-8 cannot hold."""
    return path.absolute().name.encode(errors="replace").decode()
