"""Tints as lattices of dots, and the moiré where two inks' lattices cross."""

import math

import torch
from torch import Tensor

from hiq_torch.sim.scene import Scene

ANGLES_DEG = (15.0, 75.0, 0.0, 45.0)  # of C, M, Y and K
INK_PAIRS = ((1, 2), (0, 2), (0, 1), (0, 3), (1, 3), (2, 3))  # MY, CY, CM, and each with K

# The first two harmonics of a lattice of round dots; a lens passes no others.
_WAVES, _CROSSINGS = 1.7, 3.9
HALF_TINT_RMS = _WAVES / 4  # at a `screen_depth` of 1
_TYPICAL_TINT = 0.75


def depths(scene: Scene, asked: Tensor) -> Tensor:
    """Only what the driver asked for is screened: the soft edge of a solid has no dots."""
    return scene.planes("screen_depth") * _texture(scene) * (asked * (1 - asked))


def pair_depths(scene: Scene, asked: Tensor) -> Tensor:
    depth = depths(scene, asked)
    return torch.stack([depth[:, one] * depth[:, other] for one, other in INK_PAIRS], 1)


def screened(
    scene: Scene, laid: Tensor, asked: Tensor, waves: Tensor, crossings: Tensor, grain: Tensor
) -> Tensor:
    """The coverage `laid`, with its dots and grain."""
    screen = torch.addcmul(_WAVES * waves, _CROSSINGS - 2 * _CROSSINGS * asked, crossings)
    dither = scene.planes("dither") * _texture(scene)
    roughness = asked * torch.addcmul(scene.planes("grain") ** 2, dither**2, 1 - asked)
    dots = laid.addcmul(depths(scene, asked), screen)
    return dots.addcmul((roughness.clamp_min(0) + 1e-5).sqrt(), grain)


def lattice_waves(like: Tensor) -> tuple[Tensor, Tensor]:
    """The cosines that sum to each ink's lattice in a typical tint.

    Returns (4 inks, 4, 2) frequencies in x and y, in units of the screen's, and (4,) amplitudes.
    """
    angles = (like.new_tensor(ANGLES_DEG)[:, None] + 45 * torch.arange(4).to(like)).deg2rad()
    lengths = like.new_tensor([[1], [math.sqrt(2)]] * 2)
    amplitudes = like.new_tensor([_WAVES, _CROSSINGS * (_TYPICAL_TINT - 0.5)] * 2)
    return lengths * torch.stack([angles.cos(), angles.sin()], -1), amplitudes


def beat_waves(like: Tensor) -> tuple[Tensor, Tensor]:
    """The same for the product of two lattices, as (6 pairs, 32, 2) and (32,).

    Two waves beat at the difference of their frequencies, which is often far below either.
    """
    waves, amplitudes = lattice_waves(like)
    both_ways = torch.cat([waves, -waves], 1)
    beats = torch.stack([waves[one, :, None] - both_ways[other] for one, other in INK_PAIRS])
    return beats.flatten(1, 2), amplitudes.outer(amplitudes.repeat(2)).flatten() / 2


def _texture(scene: Scene) -> Tensor:
    return scene.planes("cyan_texture", "magenta_texture", "yellow_texture", "black_texture")
