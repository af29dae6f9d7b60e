"""The light across the page, as the camera sees it. Images are raw RGB, with paper near 1."""

import torch
from torch import Tensor, nn

from hiq_torch.sim import colorimetry
from hiq_torch.sim.fields import LATTICE, smooth_field
from hiq_torch.sim.scene import Scene
from hiq_torch.sim.strips import in_strips
from hiq_torch.sim.view import View

_FLARE_REACH = 0.25  # half sides of the symbol


class Shading(nn.Module):
    """Gradients of brightness and of color, and the edge of a shadow."""

    def forward(self, image: Tensor, scene: Scene, view: View) -> Tensor:
        lit = 1 - scene.planes("emissive")
        brightness = scene.planes("shading") * smooth_field(scene["shading_pattern"])
        color = scene.planes("color_shading") * smooth_field(scene["color_shading_pattern"])
        warmth, tint = color.split(1, 1)
        gain = brightness + torch.cat([warmth, 0.3 * tint, -warmth], 1)
        across, down = scene.unit("shadow_direction")[..., None, None].split(1, 1)
        edge, softness = 0.6 * scene.planes("shadow_position"), scene.planes("shadow_softness")
        depth = lit * scene.planes("shadow")
        # The camera exposes for the lit and the shaded side together.
        light = view.field((lit * gain).exp() / (1 - 0.3 * depth))

        def strip(rows: Tensor, light: Tensor, u: Tensor, v: Tensor) -> Tensor:
            shadow = torch.sigmoid((across * u + down * v - edge) / softness)
            return rows * light * (1 - depth * shadow)

        return in_strips(strip, image, light, *torch.broadcast_tensors(view.u, view.v))


class Glare(nn.Module):
    """Light that never entered the ink: an even veil, the page's, and a sheen that sparkles."""

    def forward(self, image: Tensor, scene: Scene, view: View) -> Tensor:
        sheen = scene.planes("glare") * unit_sheen(scene["glare_pattern"], scene["glare_focus"])
        sheen = view.field(sheen + scene.planes("page_flare") * _near_rim().to(sheen))
        sheen = sheen * (1 + scene.planes("sparkle") * view.speckle())
        tint = scene.planes("glare_warmth") * image.new_tensor([0.5, 0, -0.5])[:, None, None]
        color = colorimetry.response(scene).sum(1)[..., None, None] * tint.exp()
        return image.addcmul(color, sheen + scene.planes("flare"))


def unit_sheen(pattern: Tensor, focus: Tensor) -> Tensor:
    """A field whose peak is 1."""
    field = smooth_field(pattern)
    return (focus[:, None, None, None] * (field - field.amax((2, 3), keepdim=True))).exp()


def _near_rim() -> Tensor:
    """A field of the light that the lens scatters from the blank page into the darker symbol."""
    clear = 1 - ((torch.linspace(-1, 1, LATTICE).abs() - 1) / _FLARE_REACH).exp() / 2
    return 2 * (1 - clear * clear[:, None])
