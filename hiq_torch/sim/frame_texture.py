"""Halftone screens and grain, on the canvas that a frame is taken of."""

import math

import torch
from torch import Tensor

from hiq_torch.sim import halftone
from hiq_torch.sim.scene import Scene

_WHOLLY_RESOLVED = 0.9  # of the moiré's power


def lattices(scene: Scene, frequency: Tensor, inside: Tensor) -> tuple[Tensor, Tensor]:
    """As `View.screen`. `frequency` is in cycles per cell, and `inside` masks the canvas."""
    resolved = _resolved(frequency) * inside
    y, x = (2 * math.pi * frequency * torch.arange(n).to(frequency) for n in inside.shape)
    angles = frequency.new_tensor(halftone.ANGLES_DEG).deg2rad()[:, None, None]
    phases = 2 * math.pi * scene.noise("print_seed", "screen", (2, 4, 1, 1), uniform=True)
    first = _waves(x * angles.cos() + phases[:, 0], y * angles.sin()) * resolved
    second = _waves(x * angles.sin() + phases[:, 1], -y * angles.cos()) * resolved
    return first + second, first * second


def missing_moire(scene: Scene, frequency: Tensor, inside: Tensor, asked: Tensor) -> Tensor | None:
    """As `View.overlaps`: the beats of the dots that `lattices` has to leave out."""
    missing = (1 - _resolved(frequency) ** 4 / _WHOLLY_RESOLVED).relu()
    if not (missing * scene.planes("screen_depth")).any():
        return None
    beats, amplitudes = halftone.beat_waves(frequency)
    beats = beats * frequency
    shown = (missing + 1e-9).sqrt() * _resolved(beats.norm(dim=-1, keepdim=True))
    y, x = (2 * math.pi * torch.arange(n).to(frequency) for n in inside.shape)
    phases = scene.noise("print_seed", "beats", (*beats.shape[1:-1], 1), uniform=True)
    across, down = beats[..., :1] * x + 2 * math.pi * phases, beats[..., 1:] * y
    moire = _waves(across, down, shown * amplitudes[:, None]) * inside
    return moire * halftone.pair_depths(scene, asked)


def resampled(grain: Tensor, old: int, new: int) -> Tensor:
    """From `old` to `new` cells a module, by area: repeating only some cells would add power."""
    shares = torch.eye(old).to(grain).repeat_interleave(new, 0).unflatten(0, (new, old)).mean(1)
    grain = (shares @ grain.unflatten(-2, (-1, old))).flatten(-3, -2)
    return (grain.unflatten(-1, (-1, old)) @ shares.T).flatten(-2)


def _resolved(cycles_per_cell: Tensor) -> Tensor:
    """A wave finer than the canvas would only alias."""
    return torch.sigmoid(((0.5 - cycles_per_cell) * 30).clamp_min(-15))


def _waves(across: Tensor, down: Tensor, amplitudes: Tensor | float = 1) -> Tensor:
    """The (..., H, W) sum of K cosines, each of a (..., K, W) plus a (..., K, H) angle."""
    rows = torch.cat([amplitudes * down.cos(), -amplitudes * down.sin()], -2)
    return rows.mT @ torch.cat([across.cos(), across.sin()], -2)
