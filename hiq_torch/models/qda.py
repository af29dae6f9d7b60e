"""Quadratic discriminant analysis: one Gaussian per color."""

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from hiq_torch.models.classifier import Classifier, normalize_white
from hiq_torch.models.interference import NO_INTERFERENCE, cancel_interference
from hiq_torch.symbol.codebook import codebook, layer_bits

_LEAST_PROBABILITY = 1e-7  # bounds the ratios at ±16


class QDA(Classifier):
    """The paper's QDA, or with `cmi` its QDA-CMI. Colors are equally likely a priori.

    Attributes:
        theta: (5,) weights of a module and its neighbors, of norm 1; trainable with `cmi`.
        means: (colors, 3), of Xᵀθ.
        whitening: (colors, 3, 3), the inverse Cholesky factor of each covariance.
    """

    membership: Tensor

    def __init__(self, layers: int = 3, cmi: bool = False) -> None:
        super().__init__(layers)
        self.cmi = cmi
        self.theta = nn.Parameter(torch.tensor(NO_INTERFERENCE), requires_grad=cmi)
        self.means = nn.Parameter(torch.tensor(codebook(layers) / 255 - 0.5, dtype=torch.float32))
        self.whitening = nn.Parameter(5 * torch.eye(3).repeat(2**layers, 1, 1))
        dark = torch.tensor(layer_bits(layers)).T
        self.register_buffer("membership", torch.cat([dark, ~dark]).float(), persistent=False)

    def forward(self, samples: Tensor, white: Tensor) -> Tensor:
        colors = cancel_interference(normalize_white(samples, white), self.theta)
        posterior = self._log_densities(colors).softmax(dim=1)
        marginals = F.conv2d(posterior, self.membership[..., None, None])
        logs = marginals.clamp(min=_LEAST_PROBABILITY).log()
        return logs[:, : self.layers] - logs[:, self.layers :]

    def _log_densities(self, colors: Tensor) -> Tensor:
        whitening, count = self.whitening.tril(), len(self.means)
        shift = -(whitening * self.means[:, None]).sum(dim=2)
        distances = F.conv2d(colors, whitening.reshape(-1, 3, 1, 1), shift.flatten())
        log_scale = (whitening * torch.eye(3).to(whitening)).sum(dim=2).abs().log().sum(dim=1)
        halves = -0.5 * torch.eye(count).repeat_interleave(3, dim=1).to(whitening)
        return F.conv2d(distances * distances, halves[..., None, None], log_scale)

    @torch.no_grad()
    def project_(self) -> None:
        self.theta.div_(self.theta.norm())
