"""The paper's Algorithm 2: for each layer, solve the SVM and descend on θ in turn."""

from collections.abc import Callable

import torch
from scipy.optimize import minimize_scalar
from torch import Tensor
from torch.nn import functional as F
from tqdm import tqdm

from hiq_torch.models.lsvm import LSVM, LayerSVM, monomials

# The hinge's corner is rounded over this much margin, so that Newton's method can solve the
# primal problem: 20 unknowns, where the paper's dual has one for each of a million modules.
_ROUNDING = 0.05
_WARM_START_MODULES = 60_000
_MAX_ROUNDS = 8
_MAX_NEWTON_STEPS = 60
_THETA_STEPS = 4
_TOLERANCE = 1e-3
# Modules this far past the margin add nothing to the objective or to its gradient.
_SAFE_MARGIN = 1 + 12 * _ROUNDING


@torch.no_grad()
def fit_lsvm(
    model: LSVM, neighborhoods: Tensor, bits: Tensor, penalty: float = 1.0, progress: bool = False
) -> list[list[float]]:
    """Fit `model` to (N, 5, 3) neighborhoods and their (N, layers) bits; `penalty` is the SVM's C.

    Returns for each layer the objective of problem P1 after each step.
    """
    by_tap = neighborhoods.permute(1, 2, 0).contiguous()
    layers = tqdm(model.svms, "fitting", unit="layer", disable=not progress, leave=False)
    return [
        _fit_layer(svm, by_tap, 2.0 * bits[:, layer] - 1, penalty, model.cmi)
        for layer, svm in enumerate(layers)
    ]


def _fit_layer(
    svm: LayerSVM, taps: Tensor, signs: Tensor, penalty: float, cmi: bool
) -> list[float]:
    theta = svm.theta.clone()
    features = _signed_features(taps, signs, theta, svm.degree)
    weights = torch.zeros(len(features))
    # Newton's method needs a start near the solution; a part of the modules gives one cheaply.
    stride = 1 + len(signs) // _WARM_START_MODULES
    for rounding in (1.0, 0.25, _ROUNDING):
        weights = _solve_svm(features[:, ::stride].clone(), weights, penalty * stride, rounding)
    history = list[float]()
    for round_ in range(1, _MAX_ROUNDS + 1):
        weights = _solve_svm(features, weights, penalty, _ROUNDING)
        history.append(_objective(weights @ features, weights, penalty, _ROUNDING))
        converged = round_ > 1 and history[-3] - history[-1] < _TOLERANCE * history[-1]
        if not cmi or converged or round_ == _MAX_ROUNDS:
            break
        theta = _descend_theta(taps, signs, theta, weights, svm.degree)
        features = _signed_features(taps, signs, theta, svm.degree)
        history.append(_objective(weights @ features, weights, penalty, _ROUNDING))
    svm.theta.copy_(theta)
    svm.weight.copy_(weights[:-1])
    svm.bias.copy_(weights[-1:])
    svm.slope.fill_(_calibrate_slope(weights @ features))
    return history


def _signed_features(taps: Tensor, signs: Tensor, theta: Tensor, degree: int) -> Tensor:
    """(features + 1, N), such that `weights @ result` are the margins; the bias comes last."""
    terms = monomials(torch.tensordot(theta, taps, dims=1)[None], degree)[0]
    return torch.cat([terms * signs, signs[None]])


def _hinge(margins: Tensor, rounding: float) -> Tensor:
    shortfall = (1 - margins).clamp(min=-30 * rounding)  # denormal numbers are slow
    return F.softplus(shortfall, beta=1 / rounding).sum(dtype=torch.float64)


def _objective(margins: Tensor, weights: Tensor, penalty: float, rounding: float) -> float:
    return float(weights[:-1].square().sum() / 2 + penalty * _hinge(margins, rounding))


def _solve_svm(features: Tensor, weights: Tensor, penalty: float, rounding: float) -> Tensor:
    ridge = torch.tensor([1.0] * (len(weights) - 1) + [1e-6], dtype=torch.float64)

    def objective(weights: Tensor) -> float:
        return _objective(weights @ features, weights, penalty, rounding)

    value = objective(weights)
    for _ in range(_MAX_NEWTON_STEPS):
        shortfall = (1 - weights @ features) / rounding
        near = (shortfall > -12).nonzero()[:, 0]
        active, pull = features[:, near].double(), shortfall[near].double().sigmoid()
        gradient = ridge * weights - penalty * active @ pull
        hessian = ridge.diag() + penalty / rounding * (active * pull * (1 - pull)) @ active.T
        step = torch.linalg.solve(hessian, gradient)
        if gradient @ step < 1e-6 * value:
            break
        weights, value = _backtrack(objective, weights, value, step.float(), lambda w: w)
    return weights


def _descend_theta(
    taps: Tensor, signs: Tensor, theta: Tensor, weights: Tensor, degree: int
) -> Tensor:
    """Gradient projection on problem P3, which polynomial features make non-convex."""

    def margins(theta: Tensor, which: Tensor | slice = slice(None)) -> Tensor:
        return weights @ _signed_features(taps[..., which], signs[which], theta, degree)

    def loss(theta: Tensor) -> float:
        return float(_hinge(margins(theta), _ROUNDING))

    value, length = loss(theta), 0.02
    for _ in range(_THETA_STEPS):
        near = (margins(theta) < _SAFE_MARGIN).nonzero()[:, 0]
        with torch.enable_grad():
            variable = theta.clone().requires_grad_()
            (gradient,) = torch.autograd.grad(_hinge(margins(variable, near), _ROUNDING), variable)
        step = length * F.normalize(gradient, dim=0)
        moved, value = _backtrack(loss, theta, value, step, lambda t: t / t.norm().clamp(min=1))
        length, theta = 2 * float((moved - theta).norm()), moved
        if length < 1e-4:
            break
    return theta


def _backtrack(
    objective: Callable[[Tensor], float],
    point: Tensor,
    value: float,
    step: Tensor,
    project: Callable[[Tensor], Tensor],
) -> tuple[Tensor, float]:
    """Halve `step` until it lowers the objective; stay put if it never does."""
    for halvings in range(12):
        candidate = project(point - step / 2**halvings)
        if (candidate_value := objective(candidate)) < value:
            return candidate, candidate_value
    return point, value


def _calibrate_slope(margins: Tensor) -> float:
    """Platt scaling without an offset, which would move the SVM's decisions."""
    best = minimize_scalar(
        lambda slope: float(F.softplus((-slope * margins).clamp(min=-30)).mean()),
        bounds=(0.01, 10),
        options={"xatol": 0.01},
    )
    return float(best.x)
