"""The weighted mix of real, simulated and digital grids that a recipe trains on."""

from collections.abc import Iterator, Sequence

import numpy as np
import torch

from hiq_torch.errors import HiqError
from hiq_torch.qr.layout import size_of
from hiq_torch.sim import Simulator
from hiq_torch.symbol.grid import ModuleGrid, estimate_white
from hiq_torch.train.digital import digital_grid
from hiq_torch.train.recipe import Digital, Recipe, Simulated
from hiq_torch.train.training_symbols import training_bits

_MODULES_AT_ONCE = 40_000  # bounds the simulator's memory


class SimulatedSource:
    def __init__(self, table: Simulated) -> None:
        self._table = table
        self._simulator = Simulator(table.printers, table.lights, table.cameras)

    @torch.no_grad()
    def capture(self, symbols: Sequence[np.ndarray], rng: np.random.Generator) -> list[ModuleGrid]:
        """One fresh scene for each of the equal-sized `symbols`."""
        count, (low, high) = len(symbols), self._table.framed_versions
        scene = self._simulator.draw(count, int(rng.integers(2**62)))
        # A small symbol is cheap to render, and shows what a large one would from that distance.
        framed = 17 + 4 * rng.integers(low, high + 1, count)
        scene = scene.replace(fill=scene["fill"] * torch.tensor(symbols[0].shape[-1] / framed))
        smallest, largest = self._table.module_mm
        sizes = smallest * (largest / smallest) ** rng.random(count)
        rendered = self._simulator.grids(
            torch.tensor(np.stack(symbols)), torch.tensor(sizes), scene
        )
        return [
            ModuleGrid(samples, estimate_white(samples), bits, module_mm=float(size))
            for samples, bits, size in zip(
                rendered.movedim(1, -1).numpy(), symbols, sizes, strict=True
            )
        ]


class Mix:
    """Real grids make up the recipe's `real_share`; its other sources divide the rest."""

    def __init__(self, recipe: Recipe, real: Sequence[ModuleGrid] = ()) -> None:
        self.layers = recipe.model.layers
        self._padded_share = recipe.padded_share
        self.real = real if recipe.real_share else ()
        self._sources: list[SimulatedSource | Digital] = [
            *map(SimulatedSource, recipe.simulated),
            *recipe.digital,
        ]
        self._weights = np.array(
            [t.weight for t in recipe.simulated] + [t.weight for t in recipe.digital]
        )
        if not self._sources and not self.real:
            raise HiqError("nothing to train on: give --real DATA, or a [[simulated]] table")
        self.real_share = (recipe.real_share if self._sources else 1.0) if self.real else 0.0

    def synthetic(self, count: int, version: int, rng: np.random.Generator) -> Iterator[ModuleGrid]:
        """`count` fresh grids, or none if the recipe has only real ones."""
        if not self._sources:
            return
        at_once = _MODULES_AT_ONCE // size_of(version) ** 2
        counts = rng.multinomial(count, self._weights / self._weights.sum())
        for source, total in zip(self._sources, counts, strict=True):
            for start in range(0, total, at_once):
                symbols = [
                    training_bits(self.layers, version, self._padded_share, rng)
                    for _ in range(min(at_once, total - start))
                ]
                if isinstance(source, Digital):
                    yield from (digital_grid(source, bits, rng) for bits in symbols)
                else:
                    yield from source.capture(symbols, rng)
