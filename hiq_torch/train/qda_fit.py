"""The paper's Algorithm 1: fit the Gaussians and θ in turn."""

import numpy as np
import torch
from scipy.optimize import brentq
from torch import Tensor

from hiq_torch.errors import HiqError
from hiq_torch.models import QDA

_VARIANCE_FLOOR = 1e-5  # about one 8-bit step; pure colors would have no covariance to invert
_LEAST_MODULES = 8
_MAX_ROUNDS = 500
_TOLERANCE = 1e-9


@torch.no_grad()
def fit_qda(model: QDA, neighborhoods: Tensor, bits: Tensor) -> list[float]:
    """Fit `model` to (N, 5, 3) neighborhoods and their (N, layers) bits.

    Returns the negative log-likelihood per module, up to a constant, after each round.
    """
    shares, centers, scatters = _moments(neighborhoods, bits)
    theta, history = model.theta.double().numpy(), list[float]()
    while True:
        means = theta @ centers
        covariances = np.einsum("i,kiajb,j->kab", theta, scatters, theta)
        history.append(float(shares @ np.linalg.slogdet(covariances)[1]) / 2)
        converged = len(history) > 1 and history[-2] - history[-1] < _TOLERANCE
        if not model.cmi or converged or len(history) == _MAX_ROUNDS:
            break
        # The normal equations (Σ X Σₖ⁻¹ Xᵀ) θ = Σ X Σₖ⁻¹ μₖ, from the moments alone.
        precisions = shares[:, None, None] * np.linalg.inv(covariances)
        products = scatters + np.einsum("kia,kjb->kiajb", centers, centers)
        theta = _solve_on_sphere(
            np.einsum("kiajb,kab->ij", products, precisions),
            np.einsum("kia,kab,kb->i", centers, precisions, means),
        )
    model.theta.copy_(torch.tensor(theta))
    model.means.copy_(torch.tensor(means))
    model.whitening.copy_(torch.tensor(np.linalg.inv(np.linalg.cholesky(covariances))))
    return history


def _moments(neighborhoods: Tensor, bits: Tensor) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Per color: its share of the modules, its (5, 3) mean and its (5, 3, 5, 3) covariance."""
    layers = bits.shape[1]
    colors = (bits * 2 ** torch.arange(layers).flip(0)).sum(dim=1)
    counts = torch.bincount(colors, minlength=2**layers)
    if counts.min() < _LEAST_MODULES:
        raise HiqError(f"too few modules of color {int(counts.argmin()):0{layers}b} to fit QDA")
    centers, scatters = [], []
    for color in range(2**layers):
        rows = neighborhoods[colors == color].flatten(1).double()
        centers.append(rows.mean(dim=0).reshape(5, 3))
        scatter = rows.T.cov(correction=0) + _VARIANCE_FLOOR * torch.eye(15)
        scatters.append(scatter.reshape(5, 3, 5, 3))
    return counts.numpy() / len(bits), np.stack(centers), np.stack(scatters)


def _solve_on_sphere(matrix: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """The θ of norm 1 that minimizes θᵀAθ - 2bᵀθ.

    Unconstrained, θ shrinks toward zero. This projects that solution onto the sphere in the
    metric of A, which, unlike rescaling it, can never make the likelihood worse.
    """
    values, basis = np.linalg.eigh(matrix)
    gaps, rotated = values - values[0], basis.T @ vector
    shift = brentq(
        lambda shift: np.linalg.norm(rotated / (gaps + shift)) - 1,
        max(abs(rotated[0]) / 2, 1e-300),
        2 * np.linalg.norm(rotated),
    )
    return basis @ (rotated / (gaps + shift))
