import cv2
import numpy as np
import pytest
import torch
import zxingcpp

from hiq_torch import shipped
from hiq_torch.calibration.comparison import grid_statistics
from hiq_torch.errors import HiqError
from hiq_torch.scan.geometry.sampling import sample_grid
from hiq_torch.sim import Camera, Light, Printer, Simulator
from hiq_torch.sim.capture import TO_YCC
from hiq_torch.symbol import encode
from hiq_torch.symbol.encoder import random_bits
from hiq_torch.symbol.grid import ModuleGrid

EXACT_SAMPLING = {
    "sampling_taps": 0.15,
    "sampling_error": 0,
    "sampling_jitter_px": 0,
    "sampling_bias_x_px": 0,
    "sampling_bias_y_px": 0,
}


def code(version=4, layers=3):
    return torch.tensor(random_bits(version, layers, np.random.default_rng(0)))[None]


def statistics(samples, bits):
    return grid_statistics(ModuleGrid(samples, np.ones(3), bits[0].numpy()))


def grid_of(simulator, bits, module_mm, scene):
    return simulator.grids(bits, module_mm, scene)[0].movedim(0, -1).numpy()


@pytest.mark.parametrize("module_mm", [0.25, 0.4])
@pytest.mark.parametrize(
    ("printer", "camera"),
    [("cuhk-laser", "cuhk-phones"), ("inkjet", "preview"), ("offset", "photo")],
)
def test_the_fast_path_agrees_with_the_decoders_samples_of_a_frame(printer, camera, module_mm):
    simulator, bits = Simulator(printer, "indoor", camera), code(7)
    scene = simulator.draw(1, seed=1).replace(**EXACT_SAMPLING, shading=0, color_shading=0, glare=0)
    frames = simulator.frames(bits, module_mm, scene, crop=True)
    sampled = sample_grid(frames.to_arrays()[0], frames.centers[0].numpy()).samples
    full, fast = (
        statistics(sampled, bits),
        statistics(grid_of(simulator, bits, module_mm, scene), bits),
    )
    assert np.abs(full[0] - fast[0]).mean() < 3  # levels of 255
    np.testing.assert_allclose(fast[1], full[1], rtol=0.2, atol=0.015)
    np.testing.assert_allclose(fast[2], full[2], rtol=0.25, atol=0.5)


@pytest.mark.parametrize(
    ("printer", "camera", "module_mm"),
    [("cuhk-laser", "large-phone", 0.3), ("laser", "preview", 0.2), ("inkjet", "large-phone", 0.3)],
)
def test_near_the_limit_grids_keep_as_much_color_as_frames(printer, camera, module_mm):
    simulator, bits = Simulator(printer, "outdoor", camera), code(5)
    scenes, full, fast = simulator.draw(8, seed=0).replace(**EXACT_SAMPLING), [], []
    for scene in (scenes.select([index]) for index in range(len(scenes))):
        frames = simulator.frames(bits, module_mm, scene, crop=True)
        sampled = sample_grid(frames.to_arrays()[0], frames.centers[0].numpy()).samples
        for found, samples in (full, sampled), (fast, grid_of(simulator, bits, module_mm, scene)):
            means, shares, _ = statistics(samples, bits)
            found.append([means.std(axis=0), shares])
    np.testing.assert_allclose(np.mean(fast, axis=0), np.mean(full, axis=0), rtol=0.1)


def smooth_newsprint(seed, misregistration_mm):
    simulator = Simulator("newsprint", "outdoor", "cuhk-phones")
    still = dict.fromkeys(["screen_depth", "grain", "shot_noise", "roll_deg", "tilt_deg"], 0)
    scene = simulator.draw(1, seed).replace(**EXACT_SAMPLING, **still, jpeg_quality=100)
    return simulator, scene.replace(misregistration_mm=misregistration_mm)


@pytest.mark.parametrize("module_mm", [0.3, 0.7, 1.0])
def test_grids_show_as_much_misregistration_as_frames_at_any_module_size(module_mm):
    bits, scales, best = code(2), torch.linspace(0.6, 1.6, 21), []
    for seed in range(3):
        simulator, scene = smooth_newsprint(seed, 0.16 * module_mm)
        frames = simulator.frames(bits, module_mm, scene, crop=True)
        sampled = sample_grid(frames.to_arrays()[0], frames.centers[0].numpy()).samples
        tried = scene.select([0] * 21).replace(misregistration_mm=0.16 * module_mm * scales)
        errors = simulator.grids(bits, module_mm, tried).movedim(1, -1).numpy() - sampled
        best.append(scales[np.square(errors).mean(axis=(1, 2, 3)).argmin()])
    assert np.mean(best) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("seed", range(3))
def test_a_spot_far_off_center_sees_inks_that_lie_apart_as_a_frame_shows_them(seed):
    bits, (simulator, scene) = code(2), smooth_newsprint(seed, 0.11)
    frames = simulator.frames(bits, 0.4, scene, crop=True)
    x, y = offset = np.array([0.4, -0.2]) * frames.px_per_module.item()
    sampled = sample_grid(frames.to_arrays()[0], frames.centers[0].numpy() + offset).samples
    astray = scene.replace(sampling_bias_x_px=x, sampling_bias_y_px=y)
    errors = grid_of(simulator, bits, 0.4, astray) - sampled
    assert np.sqrt(np.square(errors).mean()) < 8 / 255


@pytest.mark.parametrize("texture", [{"screen_depth": 1, "screen_lpi": 130}, {"dither": 1}])
def test_chroma_blur_takes_as_much_of_a_tints_texture_in_grids_as_in_frames(texture):
    printer = Printer(reflectance=Printer.load("laser").reflectance, **texture)
    camera = Camera(blur_px=0.7, chroma_blur_px=0.8, min_focus_mm=95, sampling_taps=0)
    simulator, tint = Simulator(printer, Light(), camera), torch.ones(1, 3, 40, 40)
    tint[:, 0] = 0.6
    scene, kept = simulator.draw(1, seed=0), []
    frame = simulator.frames(tint, 0.4, scene, crop=True).images
    for image in frame[..., 60:-60, 60:-60], simulator.grids(tint, 0.4, scene)[..., 2:-2, 2:-2]:
        luma, _, red = (TO_YCC.float() @ image[0].flatten(1)).std(dim=1)
        kept.append((red / luma).item())
    assert kept[1] == pytest.approx(kept[0], abs=0.04)


def test_both_paths_light_the_same_parts_of_the_code():
    simulator, white = Simulator(light="shadowed"), torch.ones(1, 3, 33, 33)
    scene = simulator.draw(1, seed=2).replace(exposure=0.5)
    frames = simulator.frames(white, 0.3, scene, crop=True)
    sampled = sample_grid(frames.to_arrays()[0], frames.centers[0].numpy()).samples
    assert np.abs(sampled - grid_of(simulator, white, 0.3, scene)).mean() < sampled.std() / 3


@pytest.mark.parametrize("crop", [False, True])
def test_zxing_reads_a_frame_and_finds_the_corners_that_it_reports(crop):
    camera = Camera.load("preview").replace(width_px=400, height_px=300, tilt_deg=20, curl=0)
    simulator, bits = Simulator(camera=camera), torch.tensor(encode("HiQ", layers=1).bits)[None]
    frames = simulator.frames(bits, 2.0, simulator.draw(1, seed=4), crop=crop)
    assert (frames.images.shape[2:] == (300, 400)) != crop
    (found,) = zxingcpp.read_barcodes(frames.to_arrays()[0])
    at = found.position
    corners = [(p.x, p.y) for p in (at.top_left, at.top_right, at.bottom_right, at.bottom_left)]
    assert found.text == "HiQ"
    assert np.abs(frames.corners[0].numpy() - corners).max() < 3


def test_a_flat_page_is_a_homography_and_a_curled_one_still_has_true_centers():
    simulator, bits = Simulator(), code(layers=1)
    ideal = np.stack(np.meshgrid(*[np.arange(33.0)] * 2), -1).reshape(-1, 1, 2)
    misses = []
    for curl in (0, 0.15):
        scene = simulator.draw(1, seed=0).replace(curl=curl, tilt_deg=25)
        frames = simulator.frames(bits, 0.5, scene, crop=True)
        centers = frames.centers[0].numpy()
        homography, _ = cv2.findHomography(ideal, centers.reshape(-1, 1, 2))
        fitted = cv2.perspectiveTransform(ideal, homography).reshape(centers.shape)
        misses.append(np.abs(fitted - centers).max())
        gray, dark = sample_grid(frames.to_arrays()[0], centers).samples.mean(2), bits[0, 0].numpy()
        assert gray[dark].max() < gray[~dark].min()
    assert misses[0] < 0.01 and misses[1] > 2


def test_a_small_print_gets_fewer_pixels_once_the_lens_cannot_come_closer():
    camera = Camera(width_px=320, height_px=200, field_of_view_deg=90, min_focus_mm=100, fill=0.5)
    simulator = Simulator(camera=camera)
    scene = simulator.draw(3, seed=0)
    frames = simulator.frames(code(2), torch.tensor([1.0, 4.0, 8.0]), scene, crop=True)
    # The focal length is 160 px, and half the frame holds 25 modules and two quiet zones.
    assert frames.px_per_module.tolist() == pytest.approx([1.6, 100 / 33, 100 / 33], rel=1e-4)


def test_neighbors_bleed_more_as_the_print_shrinks():
    simulator, bits = Simulator(), code()
    scene = simulator.draw(1, seed=0)
    shares = [statistics(grid_of(simulator, bits, mm, scene), bits)[1][0] for mm in (0.2, 0.3, 0.6)]
    assert shares[0] > 1.5 * shares[1] > 3 * shares[2]


@pytest.mark.filterwarnings("ignore::Warning:colour")
def test_an_ideal_print_and_camera_show_the_colors_that_colour_science_computes():
    from hiq_torch.sim.spectra import WAVELENGTHS_NM, import_colour

    colour = import_colour()
    printer = Printer(reflectance=Printer.load("inkjet").reflectance)
    simulator = Simulator(printer, Light(), Camera(exposure=printer.reflectance.white[7]))
    bits = torch.tensor([[0, 0, 0], [0, 0, 1], [0, 1, 0], [1, 0, 0]], dtype=torch.bool)
    seen = simulator.grids(bits[..., None, None], 20, simulator.draw(4, seed=0))[..., 0, 0]
    for spectrum, rgb in zip(printer.reflectance.primaries()[[0, 1, 2, 4]], seen, strict=True):
        xyz = colour.sd_to_XYZ(
            colour.SpectralDistribution(spectrum, WAVELENGTHS_NM),
            illuminant=colour.SDS_ILLUMINANTS["D65"],
        )
        wanted = colour.XYZ_to_sRGB(xyz / 100, apply_cctf_encoding=False).clip(0, 1)
        np.testing.assert_allclose(colour.cctf_decoding(rgb.numpy()), wanted, atol=0.07)


@pytest.mark.parametrize("layers", [1, 2, 3, 4])
def test_bits_render_as_their_colors_do(layers):
    simulator, symbol = Simulator(), encode("layers", layers=layers)
    scene = simulator.draw(2, seed=0)
    rgb = torch.tensor(symbol.colors()).permute(2, 0, 1)[None] / 255
    from_bits = simulator.grids(torch.tensor(symbol.bits)[None], 0.5, scene)
    assert from_bits.shape == (2, 3, 21, 21)
    assert torch.equal(from_bits, simulator.grids(rgb, 0.5, scene))


def test_draws_replay_stay_in_range_and_leave_the_global_seed_alone():
    simulator = Simulator(*map(shipped.names, ("printer", "light", "camera")))
    state = torch.get_rng_state()
    scene = simulator.draw(64, seed=7)
    samples = simulator.grids(code(1), 0.4, scene)
    assert torch.equal(state, torch.get_rng_state())
    assert samples.min() >= 0 and samples.max() <= 1
    assert torch.equal(samples, simulator.grids(code(1), 0.4, simulator.draw(64, seed=7)))
    assert not torch.equal(samples, simulator.grids(code(1), 0.4, simulator.draw(64, seed=8)))
    alone = simulator.grids(code(1), 0.4, scene.select([5]))
    torch.testing.assert_close(alone[0], samples[5], atol=1e-4, rtol=0)
    assert len(scene["primaries"].unique(dim=0)) == len(simulator.printers)
    for name, limits in scene.ranges.items():
        assert ((limits[:, 0] <= scene[name]) & (scene[name] <= limits[:, 1])).all(), name


@pytest.mark.parametrize("seed", range(4))
def test_any_values_within_the_limits_give_finite_images_and_gradients(seed):
    simulator, rng = Simulator(), np.random.default_rng(seed)
    limits = {**Printer.limits(), **Light.limits(), **Camera.limits()}
    ends = {
        name: torch.tensor(
            rng.choice([ends.low, ends.high], 8), dtype=torch.float32
        ).requires_grad_()
        for name, ends in limits.items()
    }
    scene = simulator.draw(8, seed).replace(**ends, frame_px=64)
    for image in (
        simulator.grids(code(1), 0.5, scene),
        simulator.frames(code(1), 0.5, scene).images,
    ):
        gradients = torch.autograd.grad(image.sum(), list(ends.values()), materialize_grads=True)
        assert image.isfinite().all() and torch.stack(gradients).isfinite().all()


def test_the_code_stays_inside_the_frame():
    camera = Camera.load("preview").replace(width_px=96, height_px=64, min_focus_mm=10)
    simulator = Simulator(camera=camera)
    corners = simulator.frames(code(10), 2.0, simulator.draw(60, seed=0)).corners
    assert (corners > 0).all() and (corners < torch.tensor([95, 63])).all()


def test_ink_from_tiny_modules_does_not_streak_across_the_page():
    simulator = Simulator("inkjet", Light(), Camera(width_px=96, height_px=64, min_focus_mm=10))
    black, white = (
        simulator.frames(torch.full((1, 3, 30, 30), level), 0.06, simulator.draw(1, seed=0)).images
        for level in (0.0, 1.0)
    )
    ink = (white - black)[0]
    border = torch.cat([ink[:, 0], ink[:, -1], ink[..., 0], ink[..., -1]], 1)
    assert border.abs().max() < 0.002 < ink.std()


def test_black_stays_black_between_k_and_composite():
    simulator = Simulator("offset", Light(), Camera())
    scene = simulator.draw(1, seed=0).select([0] * 5).replace(composite_black=torch.arange(5) / 4)
    brightness = simulator.grids(torch.zeros(1, 3, 9, 9), 2, scene).mean((1, 2, 3))
    assert brightness[1:-1].max() < brightness[[0, -1]].max() + 0.01


def test_a_burst_keeps_the_print_and_light_and_moves_the_phone():
    simulator = Simulator(["laser", "inkjet"], ["led", "shadowed"])
    burst, first = simulator.burst(3, seed=5), simulator.draw(1, seed=5)
    assert all(torch.equal(burst[name][:1], value) for name, value in first.values.items())
    for name in (*Printer.limits(), *Light.limits(), "print_seed", "primaries", "shading_pattern"):
        assert len(burst[name].unique(dim=0)) == 1
    for name in ("tilt_deg", "motion_px", "capture_seed"):
        assert len(burst[name].unique()) == 3


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda s, scene: s.grids(code()[0], 0.4, scene), "expected bits"),
        (lambda s, scene: s.grids(code(layers=2).float(), 0.4, scene), "expected bits"),
        (lambda s, scene: s.grids(code(), float("nan"), scene), "a module must measure"),
        (lambda s, scene: s.frames(code(), 0.4, s.draw(40, 0)), "limit of 52 megapixels"),
        (lambda s, scene: scene.replace(blurr_px=1), "'blurr_px'.*blur_px"),
        (lambda s, scene: Simulator(printer=[]), "at least one printer"),
        (lambda s, scene: Simulator(light="sun"), "'sun'.*outdoor"),
    ],
)
def test_misuse_is_named(attempt, message):
    simulator = Simulator()
    with pytest.raises(HiqError, match=message):
        attempt(simulator, simulator.draw(1, seed=0))
