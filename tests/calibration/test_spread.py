import numpy as np
import pytest
import torch

from hiq_torch.calibration.grid_fit import GridFit
from hiq_torch.calibration.spread import widened
from hiq_torch.sim import Camera, Light, Printer, Simulator
from hiq_torch.symbol.encoder import random_bits
from hiq_torch.symbol.grid import ModuleGrid, estimate_white

BITS = random_bits(3, 3, np.random.default_rng(0))
MODULE_MM, COUNT = 0.25, 32


def steady(preset):
    return preset.replace(**{name: np.median(getattr(preset, name)) for name in preset.limits()})


def widened_blur(true_px, fitted_px):
    printer, light, camera = map(steady, (Printer.load("inkjet"), Light(), Camera.load("preview")))
    simulator = Simulator(printer, light, camera)
    scene = simulator.draw(COUNT, seed=5).replace(blur_px=torch.linspace(*true_px, COUNT))
    samples = simulator.grids(torch.tensor(BITS)[None], MODULE_MM, scene).movedim(1, -1).numpy()
    grids = [ModuleGrid(each, estimate_white(each), BITS) for each in samples]
    fitted = printer, light, camera.replace(blur_px=fitted_px)
    fit = widened(GridFit(*fitted, (), scene, torch.full((COUNT,), MODULE_MM)), grids, seed=0)
    assert fit.printer == printer
    return fit.camera.blur_px


def test_a_range_that_misses_the_hardest_captures_regains_its_true_width():
    assert widened_blur((0.5, 2.1), (0.8, 1.8)) == pytest.approx((0.5, 2.1), abs=0.12)


def test_a_range_is_never_narrowed():
    assert widened_blur((1.2, 1.4), (0.5, 2.1)) == (0.5, 2.1)
