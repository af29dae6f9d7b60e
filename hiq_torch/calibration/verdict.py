"""Whether fitted presets predict photos that the fit did not see."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch

from hiq_torch.calibration.bit_errors import predicted_wrong_bits, wrong_bits
from hiq_torch.qr.layout import data_modules
from hiq_torch.sim import Simulator
from hiq_torch.symbol.grid import ModuleGrid

_FEWEST = 5  # grids of which any can be spared, and groups of which whole ones can
_SCENES = 24  # for each held-out grid
_RESAMPLES = 2000
_FEW_WRONG_BITS = 20
_WIDE = 10  # the ratio of a range's ends beyond which lying within it says little


@dataclass(frozen=True)
class Verdict:
    """The default classifier's bit error rates on held-out grids, before error correction.

    Attributes:
        grids, bits: how many were held out.
        observed, predicted: for each layer, in the photos and in fresh scenes of the presets.
        expected: the range in which 90% of such sets of scenes have their rate over all layers.
    """

    grids: int
    bits: int
    observed: tuple[float, ...]
    predicted: tuple[float, ...]
    expected: tuple[float, float]

    def __str__(self) -> str:
        observed, predicted = np.mean(self.observed), np.mean(self.predicted)
        low, high = self.expected
        if max(observed, predicted) * self.bits < _FEW_WRONG_BITS:
            finding = "there are too few errors to tell; add photos of smaller codes"
        elif observed > high:
            finding = "the preset is too hopeful, so print larger than it advises"
        elif observed < low:
            finding = "the preset is harsher than the photos, so its sizes err on the large side"
        elif high > _WIDE * low:
            finding = "the preset fits them, but within a wide range; more photos would narrow it"
        else:
            finding = "the preset predicts them"
        return (
            f"on {self.grids} held-out capture{'s' * (self.grids > 1)}, {observed:.2%} of bits are "
            f"wrong and {predicted:.2%} were predicted (90% range {low:.2%} to {high:.2%}): "
            f"{finding}"
        )


def hold_out(grids: Sequence[ModuleGrid], share: float, seed: int) -> np.ndarray:
    """True for about `share` of the grids. Groups stay whole, unless there are only a few."""
    if share == 0 or len(grids) < _FEWEST:
        return np.zeros(len(grids), bool)
    _, groups = np.unique([grid.group for grid in grids], return_inverse=True)
    if groups.max() + 1 < _FEWEST:
        groups = np.arange(len(grids))
    order = np.random.default_rng(seed).permutation(groups.max() + 1)
    return np.isin(groups, order[: max(1, round(share * len(order)))])


def judge(
    simulator: Simulator,
    held: Sequence[ModuleGrid],
    fitted_sides_mm: np.ndarray,
    whole_groups: bool,
    seed: int,
) -> Verdict:
    """A grid's scenes know its symbol, and its size and resolution if it records them."""
    rng = np.random.default_rng(seed)
    # Layers are compared one by one, so all grids must have as many as the first.
    layers = [len(np.asarray(grid.labels)) for grid in held]
    held = [grid for grid, count in zip(held, layers, strict=True) if count == layers[0]]
    observed, simulated, bits = [], [], 0
    for number, grid in enumerate(held):
        sides_mm = rng.choice(fitted_sides_mm, _SCENES).tolist()
        module_mm = torch.tensor([grid.module_mm or side / grid.size for side in sides_mm])
        observed.append(wrong_bits(grid))
        simulated.append(predicted_wrong_bits(simulator, grid, module_mm, (seed, number)))
        bits += int(data_modules(grid.version).sum())
    rates = np.array(simulated) / bits  # (grids, scenes, layers)
    # Codes in one photo share its light and focus, and so they share a scene's rank.
    _, photos = np.unique([grid.group for grid in held], return_inverse=True)
    if not whole_groups:
        photos = np.arange(len(held))
    picks = rng.integers(_SCENES, size=(_RESAMPLES, len(held)))[:, photos]
    totals = np.sort(rates.mean(axis=2))[np.arange(len(held)), picks].sum(axis=1)
    low, high = np.quantile(totals, (0.05, 0.95)).tolist()
    return Verdict(
        len(held),
        bits * rates.shape[2],
        tuple((np.sum(observed, axis=0) / bits).tolist()),
        tuple(rates.mean(axis=1).sum(axis=0).tolist()),
        (low, high),
    )
