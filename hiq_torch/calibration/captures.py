"""Labelled grids of any sizes as one batch, from which each step of a fit takes patches."""

import math
from collections.abc import Sequence

import torch
from torch import Tensor
from torch.nn import functional

from hiq_torch.sim.simulator import code_colors
from hiq_torch.symbol.grid import ModuleGrid

# Runs are spread over the symbol, so that every step sees all of its lighting. Many captures get
# fewer each, which keeps a step's time the same.
_FEWEST_RUNS, _MOST_RUNS = 2, 4  # per axis
_PATCHES = 768  # in a step
_RUN_LENGTH = 10
MAX_CAPTURES = _PATCHES // _FEWEST_RUNS**2


class Captures:
    """Codes and samples as (B, 3, n + 2, n + 2) for the largest n, with white around each code."""

    def __init__(self, grids: Sequence[ModuleGrid]) -> None:
        self.modules = torch.tensor([grid.size for grid in grids])
        self._run_count = max(_FEWEST_RUNS, min(math.isqrt(_PATCHES // len(grids)), _MOST_RUNS))
        side = int(self.modules.max())

        def stack(images: list[Tensor]) -> Tensor:
            paddings = [(1, side + 1 - grid.size) * 2 for grid in grids]
            return torch.stack(
                [functional.pad(*pair, value=1) for pair in zip(images, paddings, strict=True)]
            )

        self._codes = stack([code_colors(torch.tensor(grid.labels)[None])[0] for grid in grids])
        self._samples = stack([torch.tensor(grid.samples).permute(2, 0, 1) for grid in grids])

    def patchwork(self, generator: torch.Generator) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """Codes and samples where random runs of columns and rows cross; the columns; the rows."""
        columns, rows = self._runs(generator), self._runs(generator)
        batch = torch.arange(len(columns))[:, None, None]
        codes, samples = (
            images[batch, :, rows[:, :, None] + 1, columns[:, None] + 1].permute(0, 3, 1, 2)
            for images in (self._codes, self._samples)
        )
        return codes.contiguous(), samples.contiguous(), columns, rows

    def _runs(self, generator: torch.Generator) -> Tensor:
        modules, count = self.modules[:, None], self._run_count
        places = torch.arange(count) + torch.rand(len(modules), count, generator=generator)
        starts = (places / count * modules - _RUN_LENGTH / 2).round().long()
        starts = starts.clamp_min(-1).minimum(modules + 1 - _RUN_LENGTH)
        return (starts[..., None] + torch.arange(_RUN_LENGTH)).flatten(1)


def without_seams(patchwork: Tensor) -> Tensor:
    """(B, 3, modules): those that have their true neighbors."""
    patches = patchwork.unflatten(3, (-1, _RUN_LENGTH)).unflatten(2, (-1, _RUN_LENGTH))
    return patches[:, :, :, 1:-1, :, 1:-1].flatten(2)
