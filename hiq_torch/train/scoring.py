"""Bit errors of a torch classifier, for a checkpoint's record."""

from collections.abc import Iterable

import numpy as np
import torch

from hiq_torch.models import Classifier
from hiq_torch.qr.layout import data_modules
from hiq_torch.symbol.grid import ModuleGrid
from hiq_torch.train.checkpoint import Score


@torch.no_grad()
def grid_llr(model: Classifier, grid: ModuleGrid) -> np.ndarray:
    """(layers, n, n)"""
    samples = torch.tensor(grid.samples).permute(2, 0, 1)
    return model(samples[None], torch.tensor(grid.white)[None])[0].numpy()


def score(model: Classifier, grids: Iterable[ModuleGrid], name: str) -> Score:
    """The share of wrong bits in the data modules, before any correction."""
    errors, modules, count = np.zeros(model.layers), 0, 0
    for grid in grids:
        wrong = ((grid_llr(model, grid) > 0) != grid.labels)[:, data_modules(grid.version)]
        errors, modules, count = errors + wrong.sum(axis=1), modules + wrong.shape[1], count + 1
    return Score(data=name, grids=count, ber_per_layer=(errors / max(modules, 1)).tolist())
