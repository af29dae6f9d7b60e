"""Cancelling cross-module interference (CMI): the paper's x̃ = Xᵀθ.

The rows of X, and the entries of θ, are a module and its top, bottom, left and right neighbors.
Beyond the symbol lies the quiet zone, which is white. Colors are measured from mid-gray, so that
a change of θ hardly moves their mean, and the alternating fits converge in a few rounds.
"""

import torch
from torch import Tensor
from torch.nn import functional as F

NO_INTERFERENCE = (1.0, 0.0, 0.0, 0.0, 0.0)
MID_GRAY = 0.5
_TAPS = ((1, 1), (0, 1), (2, 1), (1, 0), (1, 2))


def neighborhoods(colors: Tensor) -> Tensor:
    """(B, 3, H, W) white-normalized colors to the (B, H, W, 5, 3) matrices X."""
    height, width = colors.shape[-2:]
    padded = F.pad(colors, (1, 1, 1, 1), value=1.0).movedim(1, -1) - MID_GRAY
    return torch.stack([padded[:, y : y + height, x : x + width] for y, x in _TAPS], dim=-2)


def cancel_interference(colors: Tensor, theta: Tensor) -> Tensor:
    """Xᵀθ as (B, 3, H, W), by a convolution whose zero padding stands for white."""
    taps = torch.eye(9, dtype=theta.dtype, device=theta.device)[[3 * y + x for y, x in _TAPS]]
    kernel = (theta @ taps).reshape(1, 1, 3, 3).expand(3, 1, 3, 3)
    offset = ((1 - MID_GRAY) * theta.sum()).expand(3)
    return F.conv2d(colors - 1, kernel, offset, padding=1, groups=3)
