"""How near the camera came, from the pixels per module that grids record."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from hiq_torch.calibration.ranges import range_of
from hiq_torch.sim import Camera, Scene
from hiq_torch.sim.pose import focal_px, rolled_extent
from hiq_torch.symbol.grid import ModuleGrid

_OVERFILLED = 1000.0  # so large a `fill` that `min_focus_mm` alone sets the distance


def at_resolution(scene: Scene, grids: Sequence[ModuleGrid], module_mm: Tensor) -> Scene:
    """Each scene at the distance that gives its grid's pixels per module, where that is known."""
    known = torch.tensor([grid.px_per_module is not None for grid in grids])
    px_per_module = torch.tensor([grid.px_per_module or 1.0 for grid in grids])
    distance_mm = focal_px(scene) * module_mm / px_per_module
    return scene.replace(
        min_focus_mm=torch.where(known, distance_mm, scene["min_focus_mm"]),
        fill=torch.where(known, _OVERFILLED, scene["fill"]),
    )


def no_nearer(camera: Camera, scene: Scene) -> Camera:
    """`camera`, coming as near as it did in the scenes that `at_resolution` placed."""
    distances_mm = scene["min_focus_mm"][scene["fill"] == _OVERFILLED].double().numpy()
    if not len(distances_mm):
        return _allowing_for_roll(camera, scene["roll_deg"])
    limits = Camera.limits()["min_focus_mm"]
    nearest = range_of(distances_mm).clip(limits.low, limits.high)
    return camera.replace(min_focus_mm=nearest.tolist())


def _allowing_for_roll(camera: Camera, fitted_roll_deg: Tensor) -> Camera:
    """A turned code is shown smaller. The fit held one angle, so its blur is for that size."""
    rolls_deg = torch.tensor(np.quantile(camera.roll_deg, np.linspace(0, 1, 101)))
    ratio = (rolled_extent(rolls_deg).mean() / rolled_extent(fitted_roll_deg).mean()).item()
    limits = Camera.limits()["fill"]
    return camera.replace(
        fill=(ratio * np.array(camera.fill)).clip(limits.low, limits.high).tolist()
    )
