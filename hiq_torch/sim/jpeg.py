"""JPEG's quantization, with a smooth staircase in place of rounding."""

import io
import math
from functools import cache

import numpy as np
import torch
from PIL import Image
from torch import Tensor

from hiq_torch.sim.strips import in_strips

BLOCK = 8


def quantize(planes: Tensor, quality: Tensor, is_chroma: bool) -> Tensor:
    """(B, C, H, W) in 0..1, with sides that are multiples of 8, at (B,) qualities."""
    transform = torch.as_tensor(_cosine_transform()).to(planes)
    table = torch.tensor(_standard_tables()[is_chroma]).to(planes)
    steps = (1 + table * _table_scale(quality)[:, None])[:, None, None, None] / 255
    radians = 2 * math.pi / steps

    def strip(rows: Tensor) -> Tensor:
        blocks = rows.unfold(2, BLOCK, BLOCK).unfold(3, BLOCK, BLOCK).flatten(-2)
        levels = blocks @ transform.T * radians
        for _ in range(2):
            levels = levels - levels.sin()
        blocks = ((levels / radians) @ transform).unflatten(-1, (BLOCK, BLOCK))
        return blocks.transpose(3, 4).reshape(rows.shape)

    return in_strips(strip, planes, rows_together=BLOCK)


def typical_damage(quality: Tensor, px_per_module: Tensor) -> tuple[Tensor, Tensor]:
    """What `quantize` does to the samples of a dense code, as measured on simulated frames.

    Returns each pixel's noise in Y, Cb and Cr as (B, 3, 1, 1) rms, and chroma blur as a variance
    in px². Chroma suffers less in large modules, whose waves are too strong to round to nothing.
    """
    scale = _table_scale(quality)[:, None, None, None] + 1e-3
    chroma = 7.9 * scale**0.65 / (px_per_module / 3.7).clamp_min(1) ** 0.35
    levels = torch.cat([4.1 * scale**0.5, chroma, chroma], 1)
    return levels / 255, 5.1 * scale**1.55 / px_per_module**0.65


def _table_scale(quality: Tensor) -> Tensor:
    return torch.where(quality < 50, 50 / quality, 2 - quality / 50)


@cache
def _cosine_transform() -> np.ndarray:
    frequency, position = np.indices((BLOCK, BLOCK))
    waves = np.cos((position + 0.5) * frequency * np.pi / BLOCK)
    waves /= np.linalg.norm(waves, axis=1, keepdims=True)
    return np.kron(waves, waves)


@cache
def _standard_tables() -> dict[int, list[int]]:
    """libjpeg writes the standard's example tables unscaled at quality 50."""
    file = io.BytesIO()
    Image.new("RGB", (BLOCK, BLOCK)).save(file, "JPEG", quality=50)
    return Image.open(file).quantization  # type: ignore[attr-defined]
