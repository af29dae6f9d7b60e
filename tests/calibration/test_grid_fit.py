from dataclasses import replace

import numpy as np
import pytest
import torch

from hiq_torch.calibration import calibrate
from hiq_torch.calibration.captures import MAX_CAPTURES, Captures, without_seams
from hiq_torch.calibration.comparison import grid_statistics
from hiq_torch.calibration.grid_fit import fit_grids
from hiq_torch.calibration.unknowns import Unknowns
from hiq_torch.data.datasets import open_dataset
from hiq_torch.scan.geometry.sampling import sample_grid
from hiq_torch.sim import Camera, Light, Printer, Simulator
from hiq_torch.sim.lighting import unit_sheen
from hiq_torch.sim.pose import distance_mm
from hiq_torch.symbol.encoder import random_bits
from hiq_torch.symbol.grid import ModuleGrid, estimate_white
from tests.own import Stripes


def capture(simulator, seed, module_mm, version):
    bits = random_bits(version, 3, np.random.default_rng(seed))
    samples = simulator.grids(torch.tensor(bits)[None], module_mm, simulator.draw(1, seed))
    samples = samples[0].movedim(0, -1).numpy()
    return ModuleGrid(samples, estimate_white(samples), bits, module_mm=module_mm)


def photograph(simulator, seed, module_mm):
    """Through whole frames, which the fit never renders."""
    bits = random_bits(8, 3, np.random.default_rng(seed))
    frames = simulator.frames(
        torch.tensor(bits)[None], module_mm, simulator.draw(1, seed), crop=True
    )
    grid = sample_grid(frames.to_arrays()[0], frames.centers[0].numpy())
    return replace(grid, labels=bits, module_mm=module_mm)


def solid_colors(printer):
    """The eight colors through an ideal camera, in levels of 255."""
    simulator = Simulator(printer, Light(), Camera())
    bits = torch.tensor(np.indices((2, 2, 2)).reshape(1, 3, 1, 8)).bool()
    return 255 * simulator.grids(bits, 10, simulator.draw(32, seed=0)).mean(0).flatten(1).T


def test_a_known_printer_is_recovered():
    start = Printer.load("laser")
    known = {"ink_spread_mm": 0.045, "black_spread_mm": 0.005, "misregistration_mm": 0.045}
    truth = start.replace(
        **known,
        **{
            "cyan_density": 0.55,
            "magenta_density": 1.15,
            "yellow_density": 0.8,
            "black_density": 1,
        },
        **{"color_conversion": 1, "driver_error": 0, "composite_black": 0, "edge_blur_mm": 0.03},
    )
    simulator = Simulator(truth)
    grids = [photograph(simulator, seed, mm) for seed, mm in enumerate((0.25, 0.3, 0.35, 0.45) * 2)]
    fit = fit_grids(grids, Simulator(start), "a test", steps=200)
    wanted = solid_colors(truth)
    before, after = ((solid_colors(p) - wanted).abs().mean() for p in (start, fit.printer))
    for name, value in known.items():
        assert np.median(getattr(fit.printer, name)) == pytest.approx(value, abs=0.01), name
    lacking = {"outline_mm": 0.008, "mottle": 0.015, "paper_mottle": 0.008}
    for name, negligible in lacking.items():
        assert np.median(getattr(fit.printer, name)) < negligible, name
    assert np.median(fit.light.page_flare) < 0.008
    assert after < 6 and after < before / 3
    for grid, twin in zip(grids, fit.twins(grids), strict=True):
        real, simulated = grid_statistics(grid), grid_statistics(twin)
        assert np.abs(real[0] - simulated[0]).mean() < 1.5
        np.testing.assert_allclose(simulated[1], real[1], atol=0.02)
        np.testing.assert_allclose(simulated[2], real[2], rtol=0.2)


def test_prints_that_differ_in_their_black_are_told_apart():
    start = Printer.load("laser")
    kinds = [start.replace(composite_black=share, misregistration_mm=0.06) for share in (0, 0.9)]
    grids = [capture(Simulator(kinds[seed % 2]), seed, 0.4, version=5) for seed in range(6)]
    found = fit_grids(grids, Simulator(start), "a test", steps=80).scene["composite_black"]
    assert found[::2].max() < 0.2 and found[1::2].min() > 0.4


@torch.no_grad()
def test_fresh_scenes_have_the_color_errors_and_the_sheen_of_the_fitted_ones():
    unknowns, wander = Unknowns(Simulator(), captures=40, seed=0), torch.zeros(8, 4)
    wander[4, :2] = torch.tensor([0.6, -0.8])  # from cyan toward blue
    unknowns.patterns["driver_pattern"][:] = torch.linspace(-1, 1, 40)[:, None, None] * wander
    unknowns.patterns["glare_pattern"].zero_()[:, 0, 0, 1] = 1  # broad, and rising to one side
    fresh = Simulator(*unknowns.presets("a test")).draw(200, seed=0)
    errors = fresh["driver_pattern"]
    assert (errors * wander).sum((1, 2)).square().sum() > 0.8 * errors.square().sum()
    fitted, drawn = (
        (s.planes("glare") * unit_sheen(s["glare_pattern"], s["glare_focus"])).std((1, 2, 3)).mean()
        for s in (unknowns.scene(), fresh)
    )
    assert drawn.item() == pytest.approx(fitted.item(), rel=0.1)


def test_without_a_recorded_resolution_fresh_scenes_come_as_near_as_the_fitted_ones():
    start = Simulator()
    fit = fit_grids([capture(start, 0, 2.0, version=2)], start, "a test", steps=1)
    fresh = Simulator(camera=fit.camera).draw(400, seed=0)
    fitted, drawn = (distance_mm(s, torch.tensor(66.0)).median().item() for s in (fit.scene, fresh))
    assert drawn == pytest.approx(fitted, rel=0.025)


def test_patches_pair_each_sample_with_its_own_module_and_reach_every_edge():
    rng = np.random.default_rng(0)
    labels = [random_bits(version, 3, rng) for version in (1, 9)]
    grids = [ModuleGrid(np.float32(~bits).transpose(1, 2, 0), np.ones(3), bits) for bits in labels]
    captures, generator, seen = Captures(grids), torch.Generator().manual_seed(0), set()
    for _ in range(20):
        codes, samples, columns, rows = captures.patchwork(generator)
        assert torch.equal(codes, samples)
        assert samples[1, 0, 5, 25] == (not labels[1][0, rows[1, 5], columns[1, 25]])
        seen |= set(without_seams(columns[:1, None, None].expand(1, 1, 40, 40)).flatten().tolist())
    assert seen == set(range(21))


def test_more_captures_make_a_step_no_larger():
    bits = random_bits(2, 3, np.random.default_rng(0))
    grid = ModuleGrid(np.float32(~bits).transpose(1, 2, 0), np.ones(3), bits)
    few, many = (Captures([grid] * n).patchwork(torch.Generator())[0] for n in (48, MAX_CAPTURES))
    assert len(many) == 4 * len(few)
    assert without_seams(many).numel() == without_seams(few).numel()


def test_the_shipped_fit_draws_captures_like_the_real_ones(outside_data):
    simulator = Simulator("cuhk-laser", "cuhk-mixed", "cuhk-phones")
    real = open_dataset(outside_data / "cuhk-grids/train.mat")
    drawn = [capture(simulator, seed, 46 / 117, version=25) for seed in range(31)]
    (colors, shares, scatter), simulated = (
        [np.median(part, axis=0) for part in zip(*map(grid_statistics, grids), strict=True)]
        for grids in (real, drawn)
    )
    assert np.abs(simulated[0] - colors).mean() < 3
    np.testing.assert_allclose(simulated[1], shares, atol=0.02)
    np.testing.assert_allclose(simulated[2], scatter, rtol=0.25)


def test_a_users_stage_is_fitted_with_the_presets(tmp_path):
    truth = Simulator(stages=[Stripes((0.35, 0.45), shares=(1.0, 1.0, 0.0))])
    with torch.no_grad():
        grids = [replace(capture(truth, seed, 0.5, version=5), module_mm=0.5) for seed in range(4)]
    found = calibrate(grids, stages=[start := Stripes(0.1)], steps=70)
    (stage,) = found.stages
    depths = np.median(stage.ranges["stripe_depth"]) * stage.shares.detach().numpy()
    np.testing.assert_allclose(depths, (0.4, 0.4, 0), atol=0.1)
    assert (start.ranges["stripe_depth"], start.shares.tolist()) == ((0.1,), [1, 1, 1])
    assert stage in found.simulator().stages
    found.save(tmp_path / "mine.toml")
    assert "together with Stripes" in Printer.load(tmp_path / "mine.toml").source
