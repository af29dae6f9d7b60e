"""Halftone dots, grain and JPEG's noise, against frames and against a camera with finer pixels."""

import numpy as np
import pytest
import torch

from hiq_torch.scan.geometry.sampling import sample_grid
from hiq_torch.sim import Camera, Light, Printer, Simulator
from hiq_torch.sim.capture import TO_YCC

LUMA, BLUE, RED = range(3)
SCREEN = {"screen_depth": 1.5, "screen_lpi": 147}


def simulator_of(texture, distance_mm=110, finer=1, **camera):
    printer = Printer(reflectance=Printer.load("laser").reflectance, **texture)
    settings = {
        "width_px": 1920 * finer,
        "height_px": 1080 * finer,
        "min_focus_mm": distance_mm,
        "sampling_taps": 0,
        "jpeg_quality": 100,
        # With the blur that coarse pixels add by themselves.
        "blur_px": (finer**2 * 0.93 - 0.12) ** 0.5,
        "chroma_blur_px": (finer**2 * 0.5 - 0.25) ** 0.5,
    }
    return Simulator(printer, Light(), Camera(**settings | camera))


def ycc(image):
    return 255 * TO_YCC.float() @ image.flatten(1)


def tint(rgb):
    return torch.tensor(rgb)[None, :, None, None].expand(1, 3, 30, 30)


def in_frame(simulator, rgb):
    scene = simulator.draw(1, seed=0).replace(roll_deg=5)
    image = simulator.frames(tint(rgb), 0.3, scene, crop=True).images[0]
    margin = image.shape[-1] // 4
    return ycc(image[:, margin:-margin, margin:-margin])


def in_grid(simulator, rgb):
    return ycc(simulator.grids(tint(rgb), 0.3, simulator.draw(1, seed=0))[0, :, 2:-2, 2:-2])


def test_dots_that_the_lens_blurs_away_do_not_alias_in_a_frame():
    coarse, fine = (
        in_frame(simulator_of(SCREEN, finer=k), (0.5, 1, 1))[LUMA].std() for k in (1, 3)
    )
    assert 0.8 * fine < coarse < 1.6 * fine


@pytest.mark.parametrize("distance_mm", [95, 170], ids=["dots resolved", "dots too fine"])
@pytest.mark.parametrize("seen", [in_frame, in_grid])
def test_magenta_and_yellow_screens_beat_as_finer_pixels_show(seen, distance_mm):
    fine = in_frame(simulator_of(SCREEN, distance_mm, finer=3), (1, 0.5, 0.5))[BLUE].std()
    coarse = seen(simulator_of(SCREEN, distance_mm), (1, 0.5, 0.5))[BLUE].std()
    assert fine > 4
    assert coarse.item() == pytest.approx(fine.item(), rel=0.2)


@pytest.mark.parametrize("inks", ["yellow", "cyan black", "cyan magenta yellow black"])
def test_screens_disturb_a_codes_grid_as_much_as_its_frame(inks):
    simulator = Simulator("cuhk-laser", "outdoor", "cuhk-phones")
    bits = torch.tensor(np.random.default_rng(0).random((1, 3, 41, 41)) < 0.5)
    textures = {
        f"{ink}_texture": 1.5 * (ink in inks) for ink in ("cyan", "magenta", "yellow", "black")
    }
    scene = simulator.draw(1, seed=0).replace(
        **SCREEN, **textures, sampling_taps=0.15, jpeg_quality=100, mosaic=0
    )

    def frame(scene):
        frames = simulator.frames(bits, 0.27, scene, crop=True)
        samples = sample_grid(frames.to_arrays()[0], frames.centers[0].numpy()).samples
        return torch.tensor(samples).movedim(-1, 0)

    def grid(scene):
        return simulator.grids(bits, 0.27, scene)[0]

    full, fast = (
        ycc(seen(scene) - seen(scene.replace(screen_depth=0)))[BLUE:].std()
        for seen in (frame, grid)
    )
    assert fast.item() == pytest.approx(full.item(), rel=0.25)


def test_grain_is_as_strong_at_any_distance_behind_the_same_blur_on_the_page():
    grain = [
        in_frame(simulator_of({"dither": 1}, mm, blur_px=200 / mm), (0.5, 1, 1))[LUMA].std()
        for mm in (62, 72, 85, 105)
    ]
    assert max(grain) < 1.05 * min(grain)


def test_a_wider_chroma_spot_sees_other_grains_than_luma_does():
    simulator = simulator_of({"dither": 2}, blur_px=0.7, chroma_blur_px=1.5)
    full, fast = (
        seen(simulator, (0.5, 1, 1)).corrcoef()[LUMA, RED] for seen in (in_frame, in_grid)
    )
    assert full < 0.85
    assert fast.item() == pytest.approx(full.item(), abs=0.15)


def test_one_pixel_of_each_module_has_all_of_jpegs_luma_noise():
    simulator = simulator_of({})
    bits = torch.tensor(np.random.default_rng(0).random((1, 3, 41, 41)) < 0.5)
    scenes = (
        simulator.draw(1, seed=0).select([0, 0]).replace(jpeg_quality=torch.tensor([85, 100.0]))
    )
    frames = simulator.frames(bits, 0.3, scenes, crop=True)
    x, y = frames.centers[0].round().long().unbind(-1)
    full, fast = (
        ycc(compressed - plain)[LUMA].std()
        for compressed, plain in (frames.images[..., y, x], simulator.grids(bits, 0.3, scenes))
    )
    assert fast.item() == pytest.approx(full.item(), rel=0.2)
