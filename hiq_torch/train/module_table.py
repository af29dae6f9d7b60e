"""Grids to the table of single modules that QDA and the SVMs are fitted to."""

from collections.abc import Iterable
from math import ceil

import numpy as np
import torch
from torch import Tensor
from tqdm import tqdm

from hiq_torch.models.classifier import normalize_white
from hiq_torch.models.interference import neighborhoods
from hiq_torch.qr.layout import data_modules
from hiq_torch.symbol.grid import ModuleGrid
from hiq_torch.train.recipe import Fit
from hiq_torch.train.sources import Mix

NOISY_WHITES = 5
_SYNTHETIC_VERSION = 5


def draw_table(mix: Mix, fit: Fit, seed: int, progress: bool = False) -> tuple[Tensor, Tensor]:
    """About `fit.modules` rows in the mix's proportions, however large the real data set is."""
    rng = np.random.default_rng(seed)
    parts, total = [], float(fit.modules)
    if mix.real:
        real = tqdm(mix.real, "reading", unit="grid", disable=not progress, leave=False)
        rows = ceil(total * mix.real_share / len(mix.real))
        parts.append(module_table(real, rows, fit.white_noise, rng))
        total = len(parts[0][1]) / mix.real_share  # a small data set keeps its share
    if mix.real_share < 1:
        rows = int(data_modules(_SYNTHETIC_VERSION).sum())
        count = ceil(total * (1 - mix.real_share) / rows)
        grids = mix.synthetic(count, _SYNTHETIC_VERSION, rng)
        fresh = tqdm(grids, "simulating", count, unit="grid", disable=not progress, leave=False)
        parts.append(module_table(fresh, rows, fit.white_noise, rng))
    tables, bits = zip(*parts, strict=True)
    return torch.cat(tables), torch.cat(bits)


def module_table(
    grids: Iterable[ModuleGrid], rows_per_grid: int, white_noise: float, rng: np.random.Generator
) -> tuple[Tensor, Tensor]:
    """(N, 5, 3) neighborhoods of data modules, and their (N, layers) bits.

    As in the paper, a grid is normalized by its own white and by five noisy estimates, whose
    relative deviation is `white_noise`. Of all these rows, each grid gives `rows_per_grid` at most.
    """
    # A small tensor kept for each grid would pin the large ones freed around it in the heap.
    table, bits, layers = bytearray(), bytearray(), 0
    for grid in grids:
        assert grid.labels is not None
        noise = rng.normal(1, white_noise, (NOISY_WHITES if white_noise else 0, 3))
        whites = torch.tensor(np.vstack([grid.white, grid.white * noise]), dtype=torch.float32)
        colors = normalize_white(torch.tensor(grid.samples).permute(2, 0, 1), whites)
        rows, cols = np.nonzero(data_modules(grid.version))
        chosen = rng.permutation(len(whites) * len(rows))[:rows_per_grid]
        estimate, module = np.divmod(chosen, len(rows))
        table += (
            neighborhoods(colors)[estimate, rows[module], cols[module]].float().numpy().tobytes()
        )
        bits += grid.labels[:, rows[module], cols[module]].T.tobytes()
        layers = len(grid.labels)
    return (
        torch.frombuffer(table, dtype=torch.float32).reshape(-1, 5, 3),
        torch.frombuffer(bits, dtype=torch.bool).reshape(-1, layers),
    )
