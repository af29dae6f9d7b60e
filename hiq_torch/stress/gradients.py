"""What the simulator's gradients tell: which parameters matter most, and the worst case."""

from contextlib import suppress
from dataclasses import dataclass, replace

import torch
from torch import Tensor

from hiq_torch.errors import HiqError
from hiq_torch.models import Classifier
from hiq_torch.qr.layout import data_modules, finder_light_modules
from hiq_torch.scan.reading.classifier import DEFAULT_MODELS
from hiq_torch.stress.plans import Case
from hiq_torch.stress.trial import Trial
from hiq_torch.train import load_checkpoint

_FEWEST_SCENES, _MOST_SCENES = 8, 24
_ASCENT_STEPS = (0.5, 0.3, 0.2, 0.2, 0.1)  # each a share of every parameter's range
# These stand for the decoder's own errors on the fast path; in frames they do nothing.
_NOT_PHYSICAL = "sampling_"


@dataclass(frozen=True)
class Sensitivity:
    """How much one parameter matters within its presets' ranges.

    Attributes:
        effect: the slope of the expected bit error rate times the range, in size, over scenes.
        worse: the end of the range with more errors: "higher", "lower", or "either" if scenes
            disagree.
    """

    parameter: str
    low: float
    high: float
    effect: float
    worse: str


@dataclass(frozen=True)
class Gradients:
    """`worst` has its parameters pinned. `model` names the checkpoint that was differentiated.

    It `stands_in` if the model that was tested has none.
    """

    model: str
    stands_in: bool
    ranking: list[Sensitivity]
    typical_ber: float
    worst: Trial
    worst_ber: float


class _Loss:
    """The expected bit error rate of one trial's first frame, on the fast path."""

    def __init__(self, trial: Trial, model: Classifier) -> None:
        self.trial, self._model = trial, model
        self._simulator, self._scene = trial.simulator(), trial.scene().select([0])
        self.names = [name for name in self._scene.ranges if not name.startswith(_NOT_PHYSICAL)]
        self.drawn = torch.cat([self._scene[name] for name in self.names])
        self.low, self.high = torch.cat([self._scene.ranges[name] for name in self.names]).T

    def at(self, values: Tensor) -> tuple[float, Tensor]:
        """The loss, and its gradient with each parameter's range as the unit."""
        symbol, values = self.trial.symbol, values.detach().requires_grad_()
        scene = self._scene.replace(**dict(zip(self.names, values, strict=True)))
        bits = torch.tensor(symbol.bits)[None]
        samples = self._simulator.grids(bits, self.trial.module_mm, scene)
        white = samples[..., torch.tensor(finder_light_modules(symbol.version))].mean(-1)
        llr = self._model(samples, white)
        error_chance = torch.where(bits, -llr, llr).sigmoid()
        loss = error_chance[..., torch.tensor(data_modules(symbol.version))].mean()
        (gradient,) = torch.autograd.grad(loss, values)
        return loss.item(), gradient.nan_to_num() * (self.high - self.low)

    def ascend(self, gradient: Tensor) -> tuple[float, Tensor]:
        """Projected sign ascent from the drawn values: the highest loss met, and where.

        The first step follows `gradient`: in one mild scene, a little of a fault may even help.
        """
        values, path = self.drawn, []
        for step in _ASCENT_STEPS:
            values = values + step * gradient.sign() * (self.high - self.low)
            values = values.clamp(self.low, self.high)
            loss, gradient = self.at(values)
            path.append((loss, values))
        return max(path, key=lambda point: point[0])


@torch.enable_grad()
def follow_gradients(case: Case, size_mm: float) -> Gradients:
    """Ranks the parameters over the case's lights and cameras, and climbs from each of them."""
    own = _torch_model(case)
    default = DEFAULT_MODELS[case.design.layers]
    name, model = (case.decoder.name, own) if own else (default, load_checkpoint(default).model)
    conditions = min(len(case.lights) * len(case.cameras), _MOST_SCENES)
    scenes = conditions * -(-_FEWEST_SCENES // conditions)
    losses = [_Loss(case.trial(size_mm, index), model) for index in range(scenes)]
    typical, own_slopes = zip(*(loss.at(loss.drawn) for loss in losses), strict=True)
    slopes = torch.stack(own_slopes)
    climbs = [(*loss.ascend(slopes.mean(0)), loss) for loss in losses[:conditions]]
    worst_ber, values, worst = max(climbs, key=lambda climb: climb[0])
    pinned = tuple(zip(worst.names, map(_tidy, values), strict=True))
    return Gradients(
        name,
        own is None and case.decoder.model is not None,
        _ranking(losses, slopes),
        sum(typical) / scenes,
        replace(worst.trial, pinned=pinned),
        worst_ber,
    )


def _ranking(losses: list[_Loss], slopes: Tensor) -> list[Sensitivity]:
    lows = torch.stack([loss.low for loss in losses]).amin(0)
    highs = torch.stack([loss.high for loss in losses]).amax(0)
    ranking = []
    for name, low, high, slope in zip(losses[0].names, lows, highs, slopes.T, strict=True):
        effect, drift = slope.abs().mean().item(), slope.mean().item()
        worse = "either" if abs(drift) < effect / 2 else "higher" if drift > 0 else "lower"
        if effect > 0:
            ranking.append(Sensitivity(name, _tidy(low), _tidy(high), effect, worse))
    return sorted(ranking, key=lambda each: -each.effect)


def _torch_model(case: Case) -> Classifier | None:
    """An ONNX file has no gradients, but its checkpoint has."""
    if isinstance(module := case.decoder.classifier(case.design.layers).module, Classifier):
        return module
    if isinstance(case.decoder.model, str):
        with suppress(HiqError):
            return load_checkpoint(case.decoder.model).model
    return None


def _tidy(value: Tensor) -> float:
    return float(f"{value.item():.4g}")
