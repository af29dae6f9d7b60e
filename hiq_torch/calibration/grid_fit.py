"""Fits printer, light and camera to labelled captures by gradient descent through the simulator."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, replace

import torch
from torch import Tensor, nn
from tqdm import trange

from hiq_torch.calibration.captures import Captures, without_seams
from hiq_torch.calibration.distance import at_resolution, no_nearer
from hiq_torch.calibration.unknowns import Unknowns
from hiq_torch.errors import HiqError
from hiq_torch.sim import Camera, Light, Printer, Scene, Simulator, Stage
from hiq_torch.sim.grid_view import GridView
from hiq_torch.sim.simulator import own_stages
from hiq_torch.symbol.grid import ModuleGrid, estimate_white

USUAL_SIDES_MM = (30.0, 60.0)

_LEARNING_RATE = 0.12
_STAGE_LEARNING_RATE = 0.02  # for the `nn.Parameter`s of a user's stage, whose scale is unknown
_PRIOR_WEIGHT = 2e-4  # what one plausible change must gain, as a share of the score

# Noise in a photo is mostly in luma, and colors are told apart across it: score both. Red and blue
# hold some of each, and so show how the two vary together.
_LUMA_RED_BLUE = [[0.3, 0.6, 0.1], [0.7, 0, 0], [0, 0, 0.7]]
_CHROMA = [[1, -1, 0], [0, -1, 1], [1, 0, -1], [-0.5, -0.5, 1], [1, -0.5, -0.5]]
_DIRECTIONS = torch.tensor(_LUMA_RED_BLUE + _CHROMA)


@dataclass(frozen=True, eq=False)
class GridFit:
    """The fitted presets, and the scene and module size that explain each capture."""

    printer: Printer
    light: Light
    camera: Camera
    stages: tuple[Stage, ...]
    scene: Scene
    module_mm: Tensor

    @torch.no_grad()
    def twins(self, grids: Sequence[ModuleGrid]) -> list[ModuleGrid]:
        """The grids of the fit, each simulated in its own scene with fresh noise."""
        simulator = Simulator(self.printer, self.light, self.camera, self.stages)
        twins = []
        for index, grid in enumerate(grids):
            bits, scene = torch.tensor(grid.labels)[None], self.scene.select([index])
            samples = simulator.grids(bits, self.module_mm[index], scene)[0].movedim(0, -1).numpy()
            twins.append(replace(grid, samples=samples, white=estimate_white(samples)))
        return twins


def fit_grids(
    grids: Sequence[ModuleGrid],
    start: Simulator,
    source: str,
    steps: int,
    sides_mm: tuple[float, float] = USUAL_SIDES_MM,
    seed: int = 0,
) -> GridFit:
    """A grid that does not know its printed size is given one between `sides_mm`."""
    captures, start = Captures(grids), deepcopy(start).cpu()
    unknowns = Unknowns(start, len(grids), seed)
    smallest, largest = (
        torch.tensor([grid.module_mm or side / grid.size for grid in grids]) for side in sides_mm
    )
    size = nn.Parameter(torch.zeros(len(grids)))
    groups: list[dict] = [
        {"params": [*unknowns.parameters(), size]},
        {"params": list(start.parameters()), "lr": _STAGE_LEARNING_RATE},
    ]
    optimizer = torch.optim.Adam(groups, _LEARNING_RATE, (0.9, 0.97))
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimizer, steps, _LEARNING_RATE / 30)
    generator = torch.Generator().manual_seed(seed)
    for _ in trange(steps, desc="calibrating", leave=False, disable=None):
        module_mm = smallest.lerp(largest, size.sigmoid())
        scene = at_resolution(unknowns.scene(), grids, module_mm)
        score = _score(start, captures, scene, module_mm, generator)
        if not score.isfinite().all():
            raise HiqError(
                "the fit diverged: a stage gives values or gradients that are not finite"
            )
        prior = unknowns.implausibility() + 0.3 * size.square().mean()
        optimizer.zero_grad()
        (score.mean() / score.detach().mean() + _PRIOR_WEIGHT * prior).backward()
        optimizer.step()
        schedule.step()
        unknowns.keep_within_limits()
    unknowns.requires_grad_(False)
    module_mm = smallest.lerp(largest, size.detach().sigmoid())
    optimizer.zero_grad()
    stages = tuple(map(unknowns.fit_ranges, own_stages(start)))
    printer, light, camera = unknowns.presets(source)
    scene = at_resolution(unknowns.scene(), grids, module_mm)
    return GridFit(printer, light, no_nearer(camera, scene), stages, scene, module_mm)


def _score(
    simulator: Simulator,
    captures: Captures,
    scene: Scene,
    module_mm: Tensor,
    generator: torch.Generator,
) -> Tensor:
    """The continuous ranked probability score of each capture, from two renderings.

    It is lowest when the simulator has both the right mean and the right noise, where a squared
    error would be lowest with no noise at all.
    """
    codes, samples, columns, rows = captures.patchwork(generator)
    twice = torch.arange(len(scene)).repeat(2)
    seeds = torch.randint(2**32, (2, len(twice)), generator=generator)
    scene = scene.select(twice).replace(print_seed=seeds[0], capture_seed=seeds[1])
    view = GridView(scene, module_mm[twice], captures.modules[twice], columns[twice], rows[twice])
    first, second = (_DIRECTIONS @ without_seams(simulator(codes[twice], view))).chunk(2)
    real = _DIRECTIONS @ without_seams(samples)
    return ((first - real).abs() + (second - real).abs() - (first - second).abs()).mean((1, 2)) / 2
