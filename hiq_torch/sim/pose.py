"""Where the phone is held: a pinhole camera facing a page that may curl."""

import torch
from kornia.geometry.conversions import axis_angle_to_rotation_matrix
from torch import Tensor

from hiq_torch.sim.scene import Scene


def focal_px(scene: Scene) -> Tensor:
    unzoomed = scene["frame_px"].amax(1) / 2 / torch.tan(scene["field_of_view_deg"].deg2rad() / 2)
    return unzoomed * scene["zoom"]


def distance_mm(scene: Scene, side_mm: Tensor) -> Tensor:
    """Near enough for `side_mm` to fill its share of the frame, unless the lens cannot focus."""
    wanted_px = scene["fill"] * scene["frame_px"].amin(1) / rolled_extent(scene["roll_deg"])
    return torch.maximum(focal_px(scene) * side_mm / wanted_px, scene["min_focus_mm"])


def rolled_extent(roll_deg: Tensor) -> Tensor:
    """The width of a turned square of side 1."""
    roll = roll_deg.deg2rad()
    return roll.cos().abs() + roll.sin().abs()


class Pose:
    """Maps millimeters from the center of the page to pixels from the center of the frame.

    Points are pairs of (B, H, W) tensors, x and y.
    """

    def __init__(self, scene: Scene, side_mm: Tensor) -> None:
        focal, distance = focal_px(scene), distance_mm(scene, side_mm)
        zero = torch.zeros_like(focal)[:, None]
        tilt = scene["tilt_deg"].deg2rad()[:, None] * scene.unit("tilt_direction")
        roll = scene["roll_deg"].deg2rad()[:, None]
        self._rotation = axis_angle_to_rotation_matrix(
            torch.cat([zero, zero, roll], 1)
        ) @ axis_angle_to_rotation_matrix(torch.cat([tilt, zero], 1))
        seen_mm = scene["frame_px"] * (distance / focal)[:, None]
        slack_mm = (
            seen_mm - 1.15 * (side_mm * rolled_extent(scene["roll_deg"]))[:, None]
        ).clamp_min(0) / 2
        aim_mm = 0.7 * slack_mm * torch.tanh(scene["aim"] / 2)
        self._origin = torch.cat([aim_mm, distance[:, None]], 1)
        self._focal = focal[:, None, None]
        # The page is a parabola in one direction, and its edges rise by `curl` of its side.
        self._bend = (4 * scene["curl"] / side_mm)[:, None, None]
        self._across = _components(scene.unit("curl_direction"))

    def to_pixels(self, x: Tensor, y: Tensor) -> tuple[Tensor, Tensor]:
        z = self._bend * (self._across[0] * x + self._across[1] * y) ** 2
        right, down, depth = (
            a * x + b * y + c * z + origin
            for (a, b, c), origin in zip(
                map(_components, self._rotation.unbind(1)), _components(self._origin), strict=True
            )
        )
        return self._focal * right / depth, self._focal * down / depth

    def to_page(self, x: Tensor, y: Tensor) -> tuple[Tensor, Tensor]:
        inverse = self._rotation.mT
        eye = _components(-(inverse @ self._origin[..., None])[..., 0])
        ray = [
            a * x / self._focal + (b * y / self._focal + c)
            for a, b, c in map(_components, inverse.unbind(1))
        ]
        eye_across = self._across[0] * eye[0] + self._across[1] * eye[1]
        ray_across = self._across[0] * ray[0] + self._across[1] * ray[1]
        # The root of a t² - b t + c that stays finite as the page flattens.
        a = self._bend * ray_across**2
        b = ray[2] - 2 * self._bend * eye_across * ray_across
        c = self._bend * eye_across**2 - eye[2]
        reach = 2 * c / (b + (b * b - 4 * a * c).clamp_min(1e-6).sqrt()).clamp_min(1e-3)
        return eye[0] + reach * ray[0], eye[1] + reach * ray[1]


def _components(vectors: Tensor) -> tuple[Tensor, ...]:
    return vectors[..., None, None].unbind(1)
