"""The 4K and still presets describe the same sensor and lens as `large-phone`."""

import pytest
import torch

from hiq_torch.sim import Camera, Simulator
from hiq_torch.sim.zoom import zoomed

PREVIEW = Camera.load("large-phone")
every_mode = pytest.mark.parametrize("name", ["large-phone-4k", "large-phone-still"])


@every_mode
@pytest.mark.parametrize("key", ["blur_px", "motion_px", "shot_noise", "read_noise"])
def test_finer_pixels_have_the_blur_and_noise_of_a_zoom_to_the_same_scale(name, key):
    camera = Camera.load(name)
    quantiles = torch.tensor(getattr(PREVIEW, key))
    scene = Simulator(camera=PREVIEW).draw(len(quantiles), seed=0)
    scene = scene.replace(zoom=camera.width_px / PREVIEW.width_px, **{key: quantiles})
    assert getattr(camera, key) == pytest.approx(zoomed(scene)[key].tolist(), rel=0.01)


@every_mode
def test_the_same_scene_is_seen_from_the_same_place_with_more_pixels(name):
    def px_per_module(camera):
        simulator = Simulator(camera=camera)
        scene = simulator.draw(1, seed=0)
        return simulator.frames(torch.zeros(1, 3, 21, 21), 0.2, scene, crop=True).px_per_module

    camera = Camera.load(name)
    scale = camera.width_px / PREVIEW.width_px
    assert (px_per_module(camera) / px_per_module(PREVIEW)).item() == pytest.approx(scale, rel=0.01)
    # A code too large for the nearest focus is also held at the same distance.
    filled_px = [fill * camera.height_px / scale for fill in camera.fill]
    assert filled_px == pytest.approx([fill * PREVIEW.height_px for fill in PREVIEW.fill])
    assert camera.fringe_px == pytest.approx([scale * px for px in PREVIEW.fringe_px], rel=0.01)
    assert min(camera.mosaic) > max(PREVIEW.mosaic)


@every_mode
def test_nothing_but_the_size_of_the_pixels_differs(name):
    ours, previews = Camera.load(name).model_dump(), PREVIEW.model_dump()
    assert {key for key in ours if ours[key] != previews[key]} <= {
        *("source", "width_px", "height_px", "fill", "mosaic"),
        *("blur_px", "motion_px", "fringe_px", "shot_noise", "read_noise"),
    }
