"""Smooth random fields over the symbol, held on a coarse lattice."""

from functools import cache

import numpy as np
import torch
from torch import Tensor

from hiq_torch.sim.scene import FIELD_TERMS

LATTICE = 25  # points per side, from one edge of the symbol to the other


def smooth_field(pattern: Tensor) -> Tensor:
    """(B, C, terms, terms) coefficients to (B, C, LATTICE, LATTICE), with mean 0 and rms 1."""
    polynomials, strengths = (torch.as_tensor(array).to(pattern) for array in _basis())
    return unit_rms(polynomials @ (pattern * strengths) @ polynomials.T)


def unit_rms(pattern: Tensor) -> Tensor:
    """Each scene's pattern at size 1, so that one parameter alone says how strong its effect is."""
    axes = tuple(range(1, pattern.ndim))
    return pattern * pattern.square().mean(axes, keepdim=True).add(1e-12).rsqrt()


@cache
def _basis() -> tuple[np.ndarray, np.ndarray]:
    """Orthogonal polynomials, and a strength for each product of two that falls with its degree."""
    polynomials, triangle = np.linalg.qr(np.vander(np.linspace(-1, 1, LATTICE), FIELD_TERMS, True))
    degree = np.add.outer(np.arange(FIELD_TERMS), np.arange(FIELD_TERMS))
    strengths = np.where(degree > 0, np.maximum(degree, 1) ** -1.7, 0)
    return polynomials * np.sign(triangle.diagonal()), strengths
