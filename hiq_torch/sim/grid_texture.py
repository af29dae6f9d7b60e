"""What halftone screens leave in a module's spot although the lens blurs their dots away.

Both effects are as coarse as a module, so they are noise that later blurs mix between modules.
Each is enlarged by what that mixing will take from it.
"""

import math

import torch
from torch import Tensor

from hiq_torch.sim import halftone
from hiq_torch.sim.scene import Scene
from hiq_torch.sim.view import attenuation, beyond, neighbors


class GridScreen:
    """`frequency` is the screen's, and `spot` the (B, 2, 1, 1) variance, both in modules."""

    def __init__(self, scene: Scene, frequency: Tensor, spot: Tensor) -> None:
        self._scene, self._frequency, self._spot = scene, frequency, spot.mean(1, keepdim=True)
        shares = beyond(0.5, spot.sqrt())
        self._kept = ((1 - 2 * shares) ** 2 + 2 * shares**2).sqrt().prod(1, keepdim=True)

    def cut_dots(self, asked: Tensor) -> Tensor:
        depth = halftone.depths(self._scene, asked)
        return self._lines(depth, *halftone.lattice_waves(depth), "cut dots")

    def overlaps(self, asked: Tensor) -> Tensor:
        depth = halftone.pair_depths(self._scene, asked)
        beats, amplitudes = halftone.beat_waves(depth)
        left = attenuation(beats.norm(dim=-1)[:, None] * self._frequency, self._spot)
        rms = (amplitudes * left).norm(dim=-1, keepdim=True) / (math.sqrt(2) * self._kept)
        moire = rms * self._scene.noise("print_seed", "beats", depth.shape[1:])
        return self._lines(depth, beats, amplitudes, "cut beats").addcmul(depth, moire)

    def _lines(self, depth: Tensor, waves: Tensor, amplitudes: Tensor, use: str) -> Tensor:
        """Waves whose `depth` changes at an edge leave a line there, which both modules see."""
        waves, spot = waves * self._frequency, self._spot
        at_edge = (-1 / (8 * spot)).exp() / (4 * math.pi * spot * self._kept).sqrt()
        noise = self._scene.noise("print_seed", use, (2, *depth.shape[1:]))
        lines = torch.zeros_like(depth)
        for axis, dim in enumerate((-1, -2)):
            across, along = waves[..., axis, None], waves[..., 1 - axis, None]
            widths = ((2 * math.pi * across) ** 2 + 0.25 / spot**2).rsqrt()
            each = amplitudes[:, None] * widths * attenuation(along, spot)
            rms = at_edge * each.norm(dim=-2, keepdim=True)
            line = rms * noise[:, axis] * neighbors(depth, dim)[1]
            lines = lines + line + line.roll(1, dim)
        return lines
