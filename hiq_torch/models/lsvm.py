"""The layered SVM: one binary SVM per layer, on an explicit polynomial feature map."""

from collections.abc import Sequence
from math import comb

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from hiq_torch.errors import HiqError
from hiq_torch.models.classifier import Classifier, normalize_white
from hiq_torch.models.interference import NO_INTERFERENCE, cancel_interference


def monomials(colors: Tensor, degree: int) -> Tensor:
    """Every product of 1 to `degree` of the three channels, which lie along dimension 1."""
    terms = [colors]
    for power in range(1, degree):
        # In lexical order, the terms free of red, then those free of green too, come last.
        last = terms[-1]
        factors = (last, last[:, -(power + 1) :], last[:, -1:])
        terms.append(torch.cat([colors[:, i : i + 1] * f for i, f in enumerate(factors)], dim=1))
    return torch.cat(terms, dim=1)


class LayerSVM(nn.Module):
    """One layer's SVM. `slope` turns its margin into a log-likelihood ratio."""

    def __init__(self, degree: int, cmi: bool) -> None:
        super().__init__()
        if not 1 <= degree <= 3:
            raise HiqError(f"an SVM's features have degree 1, 2 or 3, not {degree}")
        self.degree = degree
        self.theta = nn.Parameter(torch.tensor(NO_INTERFERENCE), requires_grad=cmi)
        self.weight = nn.Parameter(torch.zeros(comb(degree + 3, 3) - 1))
        self.bias = nn.Parameter(torch.zeros(1))
        self.slope = nn.Parameter(torch.ones(1))

    def forward(self, colors: Tensor) -> Tensor:
        features = monomials(cancel_interference(colors, self.theta), self.degree)
        kernel = (self.slope * self.weight).reshape(1, -1, 1, 1)
        return F.conv2d(features, kernel, self.slope * self.bias)


class LSVM(Classifier):
    """The paper's LSVM, or with `cmi` its LSVM-CMI, where each layer has a θ of norm at most 1.

    Args:
        degrees: of each layer's features, from 1 to 3. Their number is the number of layers.
    """

    def __init__(self, degrees: Sequence[int] = (3, 3, 3), cmi: bool = False) -> None:
        super().__init__(len(degrees))
        self.cmi = cmi
        self.svms = [LayerSVM(degree, cmi) for degree in degrees]
        for layer, svm in enumerate(self.svms, 1):
            self.add_module(f"layer{layer}", svm)

    def forward(self, samples: Tensor, white: Tensor) -> Tensor:
        colors = normalize_white(samples, white)
        return torch.cat([svm(colors) for svm in self.svms], dim=1)

    @torch.no_grad()
    def project_(self) -> None:
        for svm in self.svms:
            svm.theta.div_(svm.theta.norm().clamp(min=1))
