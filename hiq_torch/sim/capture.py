"""From the light that reaches the phone to the pixels that it hands to an app."""

import torch
from torch import Tensor, nn

from hiq_torch.sim import colorimetry
from hiq_torch.sim.printing import weigh
from hiq_torch.sim.scene import Scene
from hiq_torch.sim.view import View

_REFERENCE_LUX = 500  # where a camera's noise is as its preset says
_TOE = 0.004  # keeps the slope at black finite, as the linear part of sRGB does
TO_YCC = torch.tensor(
    [[0.299, 0.587, 0.114], [-0.1687, -0.3313, 0.5], [0.5, -0.4187, -0.0813]], dtype=torch.float64
)


class Projection(nn.Module):
    """Perspective, page curl and color fringes."""

    def forward(self, page: Tensor, scene: Scene, view: View) -> Tensor:
        return view.project(page)


class Lens(nn.Module):
    """Defocus and motion."""

    def forward(self, image: Tensor, scene: Scene, view: View) -> Tensor:
        return view.focus(image)


class Sensor(nn.Module):
    """Exposure, shot and read noise, saturation and the mosaic."""

    def forward(self, image: Tensor, scene: Scene, view: View) -> Tensor:
        signal = (image * scene.planes("exposure")).clamp_min(0)
        # More light first shortens the exposure, so noise falls slowly with it. A screen is bright.
        gain = (_REFERENCE_LUX / scene.planes("lux")) ** (0.5 * (1 - scene.planes("emissive")))
        shot, read = scene.planes("shot_noise") ** 2 * gain, scene.planes("read_noise") * gain
        deviation = torch.addcmul(read**2 + 1e-10, shot, signal).sqrt()
        return view.demosaic(signal.addcmul(deviation, view.noise("sensor", 3)).clamp_max(2))


class ColorCorrection(nn.Module):
    """White balance and the color matrix: raw to linear sRGB."""

    def forward(self, raw: Tensor, scene: Scene, view: View) -> Tensor:
        return weigh(colorimetry.color_matrix(scene).mT, raw)


class ToneCurve(nn.Module):
    """Black level, clipping, gamma, an S-curve and a shoulder."""

    def forward(self, linear: Tensor, scene: Scene, view: View) -> Tensor:
        power = 1 / scene.planes("gamma")
        floor, ceiling = _TOE**power, (1 + _TOE) ** power
        linear = (linear + (_TOE - scene.planes("black_level"))).clamp(_TOE / 4, 1 + _TOE)
        tone = ((linear.log() * power).exp() - floor) / (ceiling - floor)
        bend = scene.planes("contrast") * (2 * tone - 1) + scene.planes("shoulder") * tone
        tone = tone.addcmul(tone * (1 - tone), bend.clamp_max(1))
        return tone + scene.planes("lift") * (1 - tone)


class Sharpening(nn.Module):
    """An unsharp mask on luma."""

    def forward(self, image: Tensor, scene: Scene, view: View) -> Tensor:
        luma = _transform(TO_YCC[:1], image)
        edges = luma - view.blur(luma, scene.planes("sharpening_px"))
        return image + scene.planes("sharpening") * edges


class Compression(nn.Module):
    """Chroma denoising and subsampling, and JPEG."""

    def forward(self, image: Tensor, scene: Scene, view: View) -> Tensor:
        luma, chroma = _transform(TO_YCC, image.clamp(0, 1)).split((1, 2), -3)
        luma, chroma = view.compress(luma, chroma * scene.planes("chroma_gain"))
        return _transform(TO_YCC.inverse(), torch.cat([luma, chroma], -3)).clamp(0, 1)


class Readout(nn.Module):
    """The frame itself, or the decoder's samples of it."""

    def forward(self, image: Tensor, scene: Scene, view: View) -> Tensor:
        return view.read(image).clamp(0, 1)


def _transform(matrix: Tensor, image: Tensor) -> Tensor:
    return weigh(matrix.to(image).T.expand(image.shape[-4], -1, -1), image)
