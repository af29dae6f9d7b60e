import cv2
import numpy as np
import pytest
import torch
from kornia.color import CFA, raw_to_rgb, rgb_to_raw

from hiq_torch import decode, encode
from hiq_torch.sim import Camera, Light, Simulator, bayer, fields
from hiq_torch.sim.strips import convolve, in_strips
from hiq_torch.sim.surroundings import Surroundings

BITS = torch.tensor(encode("surroundings", layers=1).bits)[None]


def noise(*shape):
    return torch.rand(shape, generator=torch.Generator().manual_seed(0))


@pytest.mark.parametrize(("height", "taps"), [(1, 3), (16, 1), (37, 9), (64, 5)])
def test_convolution_in_strips_is_opencvs(height, taps):
    images, kernels = noise(2, 3, height, 21), noise(2, taps, taps + 2)
    for image, kernel, ours in zip(images, kernels, convolve(images, kernels), strict=True):
        pixels = image.movedim(0, 2).numpy()
        wanted = cv2.filter2D(pixels, -1, kernel.numpy(), borderType=cv2.BORDER_REPLICATE)
        np.testing.assert_allclose(ours.movedim(0, 2), wanted, rtol=1e-4)


def test_a_stride_centers_the_kernel_on_each_block():
    image, kernel = noise(1, 1, 36, 20), torch.zeros(1, 4, 4)
    kernel[:, 1:3, 1:3] = 0.25
    wanted = cv2.resize(image[0, 0].numpy(), (10, 18), interpolation=cv2.INTER_AREA)
    np.testing.assert_allclose(convolve(image, kernel, stride=2)[0, 0], wanted, rtol=1e-5)


def test_strips_keep_rows_together_and_pass_gradients():
    image, heights = noise(1, 3, 512, 700).requires_grad_(), []

    def square(rows):
        heights.append(rows.shape[2])
        return rows * rows

    in_strips(square, image, rows_together=8).sum().backward()
    assert len(heights) > 1 and not any(height % 8 for height in heights)
    torch.testing.assert_close(image.grad, 2 * image.detach())


def test_the_mosaic_is_kornias():
    image = noise(2, 3, 16, 32)
    wanted = raw_to_rgb(rgb_to_raw(image, CFA.RG), CFA.RG)
    torch.testing.assert_close(bayer.demosaic(image, torch.ones(2, 1, 1, 1)), wanted)


def test_a_field_keeps_the_symbols_values_and_draws_no_bands_around_it():
    lattice = fields.smooth_field(Simulator().draw(8, seed=0)["shading_pattern"])
    field = fields.extended(lattice)
    start = (field.shape[-1] - fields.LATTICE) // 2
    assert field[..., start:-start, start:-start].equal(lattice)
    torch.testing.assert_close(fields.extended(torch.ones_like(lattice)), torch.ones_like(field))
    # A band repeats the edge's detail. An eighth of a side away, most of that must be gone.
    edge, beside = (field[..., row, start:-start].diff(n=2).norm() for row in (start, start - 3))
    assert beside < 0.25 * edge


@pytest.mark.parametrize("clear_mm", [5, 30, 300])
def test_text_and_a_desk_leave_the_margin_blank(clear_mm):
    scene, ones = Simulator().draw(12, seed=0), torch.ones(12, 1, 1, 1)
    around = Surroundings(scene, clear_mm * ones.expand(-1, 2, -1, -1), 4 * ones)
    square = torch.stack(torch.meshgrid(*[torch.linspace(-1, 1, 60)] * 2, indexing="xy")) * ones
    assert (around.reflectance(square * clear_mm) == 1).all()
    assert around.reflectance(square + 20 * (clear_mm + 10)).max() < 0.8


def test_a_whole_frame_is_the_cropped_one_with_surroundings():
    camera = Camera(width_px=480, height_px=320, fill=0.45, roll_deg=20, min_focus_mm=10)
    simulator = Simulator("inkjet", Light.load("shadowed").replace(sparkle=0), camera)
    scene = simulator.draw(2, seed=3).replace(jpeg_quality=100, mosaic=0, chroma_gain=0)
    # JPEG, the mosaic and chroma have blocks, which start elsewhere in a cropped frame.
    whole, cropped = (simulator.frames(BITS, 0.8, scene, crop=crop) for crop in (False, True))
    for index, image in enumerate(whole.to_arrays()):
        assert [code.text for code in decode(image).codes] == ["surroundings"]
        columns, rows = whole.centers[index].round().long().unbind(-1)
        left, top = (whole.corners - cropped.corners)[index, 0].round().long()
        same = cropped.images[index, :, rows - top, columns - left]
        assert (whole.images[index, :, rows, columns] - same).abs().mean() < 0.003
    blank = simulator.frames(torch.zeros_like(BITS), 0.8, scene).images
    assert (blank.flatten(1).amin(1) < 0.6 * blank.flatten(1).amax(1)).all()
