"""One draw of everything that is random about a batch of captures."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
import torch
from torch import Tensor

from hiq_torch.errors import HiqError
from hiq_torch.sim import spectra
from hiq_torch.sim.presets import ADDED_PARAMETERS, Camera, Light, Preset, Printer, Range

FIELD_TERMS = 6  # polynomials per axis in a smooth field over the symbol

# Standard normal draws that give an effect its shape or direction. A parameter gives its size.
PATTERNS = {
    "driver_pattern": (8, 4),
    "misregistration_pattern": (4, 2),
    "shading_pattern": (1, FIELD_TERMS, FIELD_TERMS),
    "color_shading_pattern": (2, FIELD_TERMS, FIELD_TERMS),
    "shadow_direction": (2,),
    "shadow_position": (),
    "glare_pattern": (1, FIELD_TERMS, FIELD_TERMS),
    "aim": (2,),
    "tilt_direction": (2,),
    "curl_direction": (2,),
    "motion_direction": (2,),
    "color_pattern": (3, 3),
    "chroma_direction": (2,),
    "sampling_pattern": (2, FIELD_TERMS, FIELD_TERMS),
}


@dataclass(frozen=True, eq=False)
class Scene:
    """Named tensors, each with the batch as its first axis. Rendering one twice gives one result.

    Attributes:
        values: every parameter of the presets as (B,), and the spectra, patterns and noise seeds.
        ranges: (B, 2) for each parameter: the lowest and highest value that its preset draws.
    """

    values: Mapping[str, Tensor]
    ranges: Mapping[str, Tensor]

    def __len__(self) -> int:
        return len(self.values["print_seed"])

    def __getitem__(self, name: str) -> Tensor:
        return self.values[name]

    def replace(self, **changes: Tensor | float) -> Self:
        """A copy with some values changed. Gradients flow back to the tensors given."""
        values = dict(self.values)
        for name, value in changes.items():
            if name not in values:
                raise HiqError(f"unknown parameter '{name}'; choose from {', '.join(self.ranges)}")
            like = values[name]
            values[name] = torch.as_tensor(value, dtype=like.dtype, device=like.device).expand_as(
                like
            )
        return type(self)(values, self.ranges)

    def select(self, indices: Sequence[int] | Tensor | slice) -> Self:
        """The scenes at `indices`, which may repeat."""
        if isinstance(indices, Tensor):
            indices = indices.cpu()  # where the seeds are
        chosen = indices if isinstance(indices, slice | Tensor) else list(indices)
        return self._map(lambda value: value[chosen])

    def to(
        self, device: torch.device | str | None = None, dtype: torch.dtype | None = None
    ) -> Self:
        """A copy on another device or of another type. The noise seeds stay on the CPU."""
        return self._map(lambda v: v.to(device, dtype) if v.is_floating_point() else v)

    def planes(self, *names: str) -> Tensor:
        """(B, len(names), 1, 1), which broadcasts over images."""
        return torch.stack([self[name] for name in names], 1)[..., None, None]

    def unit(self, name: str) -> Tensor:
        """A direction, as (B, 2) of length 1."""
        return torch.nn.functional.normalize(self[name], dim=1)

    def noise(self, seed: str, use: str, shape: Sequence[int], uniform: bool = False) -> Tensor:
        """(B, *shape), standard normal or in 0..1. A scene's noise is the same in any batch.

        Args:
            seed: "print_seed" for what the frames of a burst share, or "capture_seed".
            use: any word. Different words give independent noise.
        """
        noise = torch.empty(len(self), *shape)
        generator = torch.Generator()
        for row, own_seed in zip(noise, self[seed].tolist(), strict=True):
            generator.manual_seed(own_seed ^ zlib.crc32(use.encode()))
            (row.uniform_ if uniform else row.normal_)(generator=generator)
        return noise.to(self["lux"])

    def _map(self, change: Callable[[Tensor], Tensor]) -> Self:
        return type(self)(
            {name: change(value) for name, value in self.values.items()},
            {name: change(value) for name, value in self.ranges.items()},
        )


def draw_scene(
    printers: Sequence[Printer],
    lights: Sequence[Light],
    cameras: Sequence[Camera],
    own_ranges: Mapping[str, Range],
    rng: np.random.Generator,
) -> Scene:
    """One scene for each printer, light and camera. Any presets consume the same random numbers.

    `own_ranges` and `ADDED_PARAMETERS` consume none, so a user's stage or a new parameter leaves
    the rest of each scene as it was.
    """
    batch = len(printers)
    values: dict[str, np.ndarray] = {}
    ranges: dict[str, np.ndarray] = {}
    apart: dict[str, list[Range]] = {}
    groups: tuple[Sequence[Preset], ...] = (printers, lights, cameras)
    for presets in groups:
        for name in presets[0].limits():
            quantiles = [getattr(preset, name) for preset in presets]
            if name in ADDED_PARAMETERS:
                apart[name] = quantiles
                continue
            values[name] = np.array(list(map(_quantile, quantiles, rng.random(batch).tolist())))
            ranges[name] = np.array([(own[0], own[-1]) for own in quantiles], float)
    values |= {name: rng.standard_normal((batch, *shape)) for name, shape in PATTERNS.items()}
    values["driver"] = np.stack([printer.driver.coverages() for printer in printers])
    values["primaries"] = np.stack([_primaries(printer) for printer in printers])
    values["emissive"] = np.array([printer.emissive for printer in printers], float)
    values["frame_px"] = np.array([(c.width_px, c.height_px) for c in cameras], float)
    values["lamps"] = np.array(
        [
            [spectra.lamp(light.lamps[int(pick * len(light.lamps))]) for pick in picks]
            for light, picks in zip(lights, rng.random((batch, 2)), strict=True)
        ]
    )
    seeds = torch.from_numpy(rng.integers(2**32, size=(2, batch)))
    named_seeds = {"print_seed": seeds[0], "capture_seed": seeds[1]}
    values["driver_pattern"] = np.stack(
        list(map(_shaped, values["driver_pattern"], printers, seeds[0].tolist()))
    )
    for name, own in own_ranges.items():
        if name in values or name in apart or name in named_seeds:
            raise HiqError(f"the simulator has a parameter '{name}': give yours another name")
        apart[name] = [own] * batch
    for name, quantiles in apart.items():
        pairs = zip(quantiles, seeds[0].tolist(), strict=True)
        values[name] = np.array([_draw_apart(own, name, seed) for own, seed in pairs])
        ranges[name] = np.array([(own[0], own[-1]) for own in quantiles], float)
    return Scene(_tensors(values) | named_seeds, _tensors(ranges))


def join_scenes(scenes: Sequence[Scene]) -> Scene:
    return Scene(
        {name: torch.cat([each.values[name] for each in scenes]) for name in scenes[0].values},
        {name: torch.cat([each.ranges[name] for each in scenes]) for name in scenes[0].ranges},
    )


def _shaped(pattern: np.ndarray, printer: Printer, seed: int) -> np.ndarray:
    """A mix of the printer's shapes of error, filled up with `pattern` to a mean square of 1."""
    if not printer.driver_error_shapes:
        return pattern
    shapes = np.array(printer.driver_error_shapes)
    weights = np.random.default_rng(seed).standard_normal(len(shapes))
    left = max(1 - np.square(shapes).mean(axis=1).sum(), 0)
    return np.sqrt(left) * pattern + (weights @ shapes).reshape(pattern.shape)


def _draw_apart(quantiles: Range, name: str, seed: int) -> float:
    if len(quantiles) == 1:
        return quantiles[0]
    return _quantile(quantiles, np.random.default_rng([seed, *name.encode()]).random())


def _quantile(quantiles: Sequence[float], share: float) -> float:
    index, part = divmod(share * (len(quantiles) - 1), 1)
    low = quantiles[int(index)]
    return low + part * (quantiles[int(index) + 1] - low) if part else low


@lru_cache(maxsize=64)
def _primaries(printer: Printer) -> np.ndarray:
    return printer.reflectance.primaries()


def _tensors(arrays: Mapping[str, np.ndarray]) -> dict[str, Tensor]:
    return {name: torch.from_numpy(array.astype(np.float32)) for name, array in arrays.items()}
