"""Smooth random fields over the symbol, held on a coarse lattice."""

from functools import cache

import numpy as np
import torch
from torch import Tensor

from hiq_torch.sim.scene import FIELD_TERMS

LATTICE = 25  # points per side, from one edge of the symbol to the other
REACH = 5  # of an extended field, in half sides of the symbol
_ADDED = (REACH - 1) * (LATTICE - 1) // 2


def smooth_field(pattern: Tensor) -> Tensor:
    """(B, C, terms, terms) coefficients to (B, C, LATTICE, LATTICE), with mean 0 and rms 1."""
    polynomials, strengths = (torch.as_tensor(array).to(pattern) for array in _basis())
    return unit_rms(polynomials @ (pattern * strengths) @ polynomials.T)


def extended(lattice: Tensor) -> Tensor:
    """The field out to `REACH`, at the same pitch.

    A point outside is a mean of the field, in which near points weigh most. So detail dies out
    within its own size, where a repeated edge would draw bands across the page.
    """
    spots = torch.as_tensor(_spots()).to(lattice)
    sums = (spots @ lattice[:, :, None] @ spots.mT).sum(2)
    weights = spots.sum(2)
    field = sums / (weights.T @ weights)
    field[..., _ADDED:-_ADDED, _ADDED:-_ADDED] = lattice
    return field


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


@cache
def _spots() -> np.ndarray:
    """(widths, extended side, LATTICE) Gaussians, whose products add up to distance ** -3."""
    distances = np.arange(-_ADDED, LATTICE + _ADDED)[:, None] - np.arange(LATTICE)
    widths = 2.0 ** np.arange(-1, 6)[:, None, None]
    spots = np.exp(-((distances / widths) ** 2) / 2) / widths**1.5
    return spots.round(9)  # subnormal tails would slow the products
