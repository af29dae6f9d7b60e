from dataclasses import replace

import numpy as np
import pytest
import torch

from hiq_torch.calibration import Verdict, calibrate
from hiq_torch.calibration.bit_errors import wrong_bits
from hiq_torch.calibration.verdict import hold_out, judge
from hiq_torch.sim import Simulator
from hiq_torch.symbol.encoder import random_bits
from hiq_torch.symbol.grid import ModuleGrid, estimate_white

PREVIEW = Simulator()
BITS = random_bits(3, 3, np.random.default_rng(0))


def captures(count, module_mm, **changes):
    scene = PREVIEW.draw(count, seed=5).replace(**changes)
    samples = PREVIEW.grids(torch.tensor(BITS)[None], module_mm, scene).movedim(1, -1).numpy()
    return [
        ModuleGrid(s, estimate_white(s), BITS, str(n), module_mm) for n, s in enumerate(samples)
    ]


def test_a_verdicts_range_holds_true_captures_and_not_those_of_a_worse_printer():
    bleeding = captures(6, 0.25, ink_spread_mm=0.12)
    verdict = judge(PREVIEW, bleeding, np.ones(1), whole_groups=True, seed=0)
    assert "too hopeful" in str(verdict)
    wrong = np.array([wrong_bits(grid).sum() for grid in captures(180, 0.25)])
    rates, (low, high) = wrong.reshape(-1, 6).sum(axis=1) / verdict.bits, verdict.expected
    assert 0.75 <= np.mean((low <= rates) & (rates <= high)) < 1
    assert np.mean(verdict.predicted) == pytest.approx(rates.mean(), rel=0.25)


@pytest.mark.parametrize(
    ("observed", "bits", "expected", "finding"),
    [
        (0.01, 10**5, (0.005, 0.02), "predicts them"),
        (0.01, 10**5, (0.001, 0.02), "wide range"),
        (0.03, 10**5, (0.005, 0.02), "too hopeful"),
        (0.001, 10**5, (0.005, 0.02), "harsher"),
        (0.0, 10**3, (0.0, 0.02), "too few errors"),
    ],
)
def test_a_verdict_says_what_its_figures_mean(observed, bits, expected, finding):
    assert finding in str(Verdict(4, bits, (observed,), (0.01,), expected))


def test_whole_photos_are_held_out():
    grids = [ModuleGrid(BITS, BITS, group=f"photo {n % 10}") for n in range(30)]
    held = hold_out(grids, 0.2, seed=0)
    assert held.sum() == 6 and len({g.group for g, h in zip(grids, held, strict=True) if h}) == 2
    assert not hold_out(grids, 0, seed=0).any() and not hold_out(grids[:4], 0.2, seed=0).any()


def test_the_fitted_camera_comes_no_nearer_than_the_photos_did():
    grids = [replace(grid, px_per_module=4.5) for grid in captures(2, 0.5, min_focus_mm=170)]
    camera = calibrate(grids, steps=1).camera
    simulator = Simulator(camera=camera)
    frames = simulator.frames(torch.tensor(BITS)[None], 0.2, simulator.draw(1, 0), crop=True)
    assert frames.px_per_module.item() / 0.2 == pytest.approx(9, rel=0.01)
