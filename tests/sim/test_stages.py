"""The tests that every stage passes, in both views."""

import pytest
import torch

from hiq_torch.sim import Camera, Light, Printer, Simulator
from hiq_torch.sim.frame_view import FrameView
from hiq_torch.sim.grid_view import GridView
from hiq_torch.sim.scene import PATTERNS

SIDE = 6
SIMULATOR = Simulator("laser", "shadowed", "preview")
LIMITS = {**Printer.limits(), **Light.limits(), **Camera.limits()}
FIXED_IN = {
    "grid": {"curl"},
    "frame": {name for name in LIMITS if name.startswith("sampling_")},
}

every_view = pytest.mark.parametrize("kind", ["grid", "frame"])
every_stage = pytest.mark.parametrize(
    "index", range(len(SIMULATOR.stages)), ids=[type(s).__name__ for s in SIMULATOR.stages]
)


def busy_scene():
    """Every effect is on. The first scene is too small to focus on and the second is not."""
    scene = SIMULATOR.draw(2, seed=3).to(dtype=torch.float64)
    return scene.replace(
        frame_px=torch.tensor([40.0, 32.0]),
        min_focus_mm=torch.tensor([7.2, 1.0]),
        lamps=torch.rand(2, 2, 31, generator=torch.Generator().manual_seed(0)) + 0.5,
        screen_lpi=60,
        outline_mm=0.03,
        mottle=0.05,
        paper_mottle=0.03,
        page_flare=0.02,
        banding=0.7,
        band_period_mm=1.1,
        zoom=torch.tensor([1.2, 1.5]),
        sensor_px=52,
        exposure=0.6,
        jpeg_quality=85,
    )


def view_of(kind, scene):
    module_mm = torch.full_like(scene["lux"], 0.3)
    if kind == "frame":
        return FrameView(scene, module_mm, SIDE, SIDE, crop=False)
    indices = torch.arange(-1, SIDE + 1).expand(len(scene), -1)
    return GridView(scene, module_mm, torch.full_like(module_mm, SIDE), indices, indices)


def input_of(index, view):
    generator = torch.Generator().manual_seed(1)
    image = torch.rand(1, 3, SIDE + 2, SIDE + 2, generator=generator, dtype=torch.float64)
    image = image.expand(len(view.scene), -1, -1, -1) * 0.9 + 0.05
    for stage in SIMULATOR.stages[:index]:
        image = stage(image, view.scene, view)
    return image


def run(index, kind, scene, image=None):
    view = view_of(kind, scene)
    return SIMULATOR.stages[index](input_of(index, view) if image is None else image, scene, view)


def nudged(scene, steps):
    changes = {
        name: scene[name] + step * (limits.high - limits.low) / 100
        for (name, limits), step in zip(LIMITS.items(), steps, strict=True)
    }
    return scene.replace(**changes)


@every_view
@every_stage
def test_a_stage_replays_and_leaves_its_input_alone(index, kind):
    scene = busy_scene()
    image = input_of(index, view_of(kind, scene))
    before = image.clone()
    result = run(index, kind, scene, image)
    assert result.shape[-4] == 2 and result.dtype == torch.float64 and result.isfinite().all()
    assert torch.equal(image, before)
    assert torch.equal(result, run(index, kind, busy_scene()))


@every_view
@every_stage
def test_a_stage_keeps_the_scenes_of_a_batch_apart(index, kind):
    scene = busy_scene()
    swapped = run(index, kind, scene.select([1, 0]))
    torch.testing.assert_close(swapped.flip(-4), run(index, kind, scene))


@every_view
@every_stage
def test_a_stage_passes_gradcheck(index, kind):
    scene = busy_scene()
    image = input_of(index, view_of(kind, scene))
    # Off the kinks that earlier clipping and equal neighbors would put it on.
    image = image + 0.01 * torch.rand(image.shape, generator=torch.Generator().manual_seed(2))
    tables = [*PATTERNS, "primaries", "lamps"]

    def stage(image, steps, scales):
        changes = {name: scene[name] + scale for name, scale in zip(tables, scales, strict=True)}
        return run(index, kind, nudged(scene.replace(**changes), steps), image)

    inputs = (image, image.new_zeros(len(LIMITS)), image.new_zeros(len(tables)))
    assert torch.autograd.gradcheck(stage, [x.requires_grad_() for x in inputs], fast_mode=True)


@every_view
def test_every_parameter_has_its_true_gradient_through_the_whole_path(kind):
    scene, last = busy_scene(), len(SIMULATOR.stages) - 1

    def summary(steps):
        image = run(last, kind, nudged(scene, steps))
        return (image * torch.arange(image.numel()).view_as(image).sin()).sum()

    steps = torch.zeros(len(LIMITS), dtype=torch.float64, requires_grad=True)
    assert torch.autograd.gradcheck(summary, steps, eps=1e-7)
    (gradient,) = torch.autograd.grad(summary(steps), steps)
    idle = {name for name, slope in zip(LIMITS, gradient, strict=True) if abs(slope) < 1e-12}
    assert idle == FIXED_IN[kind]
