"""Widens fitted ranges until fresh scenes are as hard to read as the captures were.

A fit shares one cause among all the parameters that can mimic it. A preset draws each by itself,
so the shares cancel, and the hardest captures, which set the print size, would never be drawn.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hiq_torch.calibration.bit_errors import predicted_wrong_bits, wrong_bits
from hiq_torch.calibration.grid_fit import GridFit
from hiq_torch.calibration.unknowns import FREEDOM, P
from hiq_torch.qr.layout import data_modules
from hiq_torch.sim import Simulator
from hiq_torch.symbol.grid import ModuleGrid

_FACTORS = (1.0, 1.3, 1.65, 2.0)
_SCENES = 4  # for each capture
_HOPELESS = 0.1  # more wrong bits than this in a layer say no more about what reads


def widened(fit: GridFit, grids: Sequence[ModuleGrid], seed: int) -> GridFit:
    """Never narrower: the classifier may have been trained on these very captures."""
    observed = np.mean([_difficulty(grid, wrong_bits(grid)) for grid in grids])
    predicted: list[float] = []
    for factor in _FACTORS:
        predicted.append(_fresh_difficulty(_scaled(fit, factor), grids, seed))
        if predicted[-1] >= observed:
            factor = float(np.interp(observed, predicted[-2:], _FACTORS[: len(predicted)][-2:]))
            break
    return _scaled(fit, factor)


def _difficulty(grid: ModuleGrid, wrong: np.ndarray) -> float:
    """The weakest layer's share of wrong bits, over any scenes in `wrong`."""
    shares = wrong.max(axis=-1) / data_modules(grid.version).sum()
    return float(np.mean(np.minimum(shares, _HOPELESS)))


def _fresh_difficulty(fit: GridFit, grids: Sequence[ModuleGrid], seed: int) -> float:
    simulator = Simulator(fit.printer, fit.light, fit.camera, fit.stages)
    total = 0.0
    for index, grid in enumerate(grids):
        module_mm = fit.module_mm[index].repeat(_SCENES)
        total += _difficulty(grid, predicted_wrong_bits(simulator, grid, module_mm, (seed, index)))
    return total / len(grids)


def _scaled(fit: GridFit, factor: float) -> GridFit:
    def scaled(preset: P) -> P:
        changes = {}
        for name, limits in preset.limits().items():
            # The decoder's own sampling errors do nothing in frames, so they must explain no more.
            if name in FREEDOM and not name.startswith("sampling_"):
                quantiles = np.array(getattr(preset, name))
                wider = quantiles + (factor - 1) * (quantiles - np.median(quantiles))
                changes[name] = wider.clip(limits.low, limits.high).tolist()
        return preset.replace(**changes)

    return replace(
        fit, printer=scaled(fit.printer), light=scaled(fit.light), camera=scaled(fit.camera)
    )
