"""The default classifier's wrong bits in a labelled grid, and in simulated ones like it."""

from dataclasses import replace

import numpy as np
import torch
from torch import Tensor

from hiq_torch.calibration.distance import at_resolution
from hiq_torch.qr.layout import data_modules
from hiq_torch.scan.reading.classifier import default_classifier
from hiq_torch.sim import Simulator
from hiq_torch.symbol.grid import ModuleGrid, estimate_white

_MODULES_AT_ONCE = 100_000


def wrong_bits(grid: ModuleGrid) -> np.ndarray:
    """For each layer."""
    assert grid.labels is not None
    wrong = (default_classifier(len(grid.labels)).llr(grid) > 0) != grid.labels
    return wrong[:, data_modules(grid.version)].sum(axis=1)


@torch.no_grad()
def predicted_wrong_bits(
    simulator: Simulator, grid: ModuleGrid, module_mm: Tensor, seed: tuple[int, int]
) -> np.ndarray:
    """(scenes, layers): in a fresh scene for each size, with the grid's symbol and resolution."""
    scene = at_resolution(simulator.draw(len(module_mm), seed), [grid], module_mm)
    bits, counts = torch.tensor(grid.labels)[None], []
    for part in torch.arange(len(scene)).split(max(1, _MODULES_AT_ONCE // grid.size**2)):
        rendered = simulator.grids(bits, module_mm[part], scene.select(part))
        for samples in rendered.movedim(1, -1).numpy():
            counts.append(wrong_bits(replace(grid, samples=samples, white=estimate_white(samples))))
    return np.array(counts)
