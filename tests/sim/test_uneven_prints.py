import numpy as np
import pytest
import torch

from hiq_torch.errors import HiqError
from hiq_torch.scan.geometry.sampling import sample_grid
from hiq_torch.sim import Camera, Light, Printer, Simulator
from hiq_torch.sim.presets import save_presets

SIDE = 33
TINTS = {"cyan": (0.6, 0, 0, 0), "magenta": (0, 0.6, 0, 0)}
CLEAN = Printer(reflectance=Printer.load("laser").reflectance, driver=TINTS)
WHITE, CYAN, MAGENTA, BLACK = (
    torch.tensor(rgb).float()[None, :, None, None].expand(1, 3, SIDE, SIDE)
    for rgb in ((1, 1, 1), (0, 1, 1), (1, 0, 1), (0, 0, 0))
)

both_paths = pytest.mark.parametrize("path", ["grids", "frames"])


def brightness(path, code, **changes):
    simulator = Simulator(CLEAN, Light(), Camera())
    scene = simulator.draw(1, seed=0).replace(**changes)
    if path == "grids":
        return simulator.grids(code, 0.5, scene)[0].mean(0).numpy()
    frames = simulator.frames(code, 0.5, scene, crop=True)
    return sample_grid(frames.to_arrays()[0], frames.centers[0].numpy()).samples.mean(2)


def scatter(path, code, **changes):
    return brightness(path, code, **changes)[2:-2, 2:-2].std()


@both_paths
def test_an_outline_darkens_a_lone_module_of_a_tint_and_not_a_field_of_it(path):
    lone = WHITE.clone()
    lone[:, 0, 16, 16] = 0
    darkening = [
        (brightness(path, code) - brightness(path, code, outline_mm=0.05))[16, 16]
        for code in (lone, CYAN)
    ]
    assert darkening[0] > 0.03 and darkening[1] == pytest.approx(0, abs=0.005)


@pytest.mark.parametrize(
    ("name", "uneven", "even"),
    [("mottle", CYAN, WHITE), ("paper_mottle", WHITE, BLACK)],
    ids=["mottle", "paper_mottle"],
)
def test_unevenness_shows_where_it_belongs_and_alike_in_both_paths(name, uneven, even):
    fast, full = (brightness(path, uneven, **{name: 0.08}) for path in ("grids", "frames"))
    assert np.abs(fast - full).mean() < fast.std() / 2
    assert scatter("grids", uneven, **{name: 0.08}) > 0.015 > scatter("grids", even, **{name: 0.08})


@both_paths
def test_each_ink_has_its_own_texture(path):
    rough = {"dither": 1, "cyan_texture": 2, "magenta_texture": 0}
    assert scatter(path, CYAN, **rough) > 1.5 * scatter(path, CYAN, dither=1)
    assert scatter(path, MAGENTA, **rough) < 0.5 * scatter(path, MAGENTA, dither=1)


@both_paths
def test_the_pages_flare_lightens_the_rim_and_spares_the_middle(path):
    added = brightness(path, BLACK, page_flare=0.05) - brightness(path, BLACK)
    assert added[1, 16] > 0.05 > 3 * added[16, 16]


def test_driver_errors_follow_their_shapes_and_change_nothing_else(tmp_path):
    shape = np.resize([0.8, -0.8], 32)
    save_presets(tmp_path / "mine.toml", CLEAN.replace(driver_error_shapes=[shape.tolist()]))
    assert (tmp_path / "mine.toml").read_text().startswith("version = 2\n")
    plain, shaped = (Simulator(each).draw(300, seed=0) for each in (CLEAN, tmp_path / "mine.toml"))
    covariance = np.cov(shaped["driver_pattern"].flatten(1).T)
    np.testing.assert_allclose(covariance, np.outer(shape, shape) + 0.36 * np.eye(32), atol=0.3)
    differing = [name for name in plain.values if not plain[name].equal(shaped[name])]
    assert differing == ["driver_pattern"]
    with pytest.raises(HiqError, match=r"driver_error_shapes.*32"):
        CLEAN.replace(driver_error_shapes=[[1, 0, 0, 0]])
