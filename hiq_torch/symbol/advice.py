"""How small a symbol may be printed, and how many modules it may have, for each kind of phone."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hiq_torch.errors import HiqError

DENSE_RATES = (0.8, 0.95)


class Limit(NamedTuple):
    """A higher version leaves a module too few pixels when the symbol fills the phone's frame."""

    module_mm: float
    version: int

    def side_mm(self, modules: int, dot_mm: float | None = None) -> int:
        """In whole millimeters. With `dot_mm`, each module is a whole number of such dots."""
        module_mm = dot_mm * _rounded_up(self.module_mm / dot_mm) if dot_mm else self.module_mm
        return _rounded_up(modules * module_mm)


@dataclass(frozen=True)
class Advice:
    """The smallest module and the highest version at which nine scans in ten read.

    Attributes:
        camera: the preset's name.
        phone: the same in a user's words.
        limits: by layer count, for standard symbols at level L and then at each of `DENSE_RATES`.
    """

    camera: str
    phone: str
    limits: dict[int, tuple[Limit, Limit, Limit]]

    def limit(self, layers: int, rate: float | None = None) -> Limit:
        """`rate` is that of a dense symbol. Lower rates than were measured get no smaller size."""
        standard, low, high = self.limits[layers]
        if rate is None:
            return standard
        module_mm = np.interp(rate, DENSE_RATES, (low.module_mm, high.module_mm))
        version = low.version if rate <= DENSE_RATES[0] else high.version
        return Limit(_rounded_up(100 * module_mm) / 100, version)


# From `python -m benchmarks.advice table`.
_UNZOOMED = {
    1: (Limit(0.24, 40), Limit(0.25, 63), Limit(0.25, 63)),
    2: (Limit(0.36, 40), Limit(0.37, 63), Limit(0.43, 63)),
    3: (Limit(0.46, 40), Limit(0.45, 50), Limit(0.48, 50)),
    4: (Limit(0.89, 30), Limit(0.6, 50), Limit(0.72, 30)),
}
# A phone can zoom out, so four layers, which were not measured with zoom, keep the figures above.
_ZOOMED = _UNZOOMED | {
    1: (Limit(0.2, 40), Limit(0.19, 63), Limit(0.21, 63)),
    2: (Limit(0.24, 40), Limit(0.24, 50), Limit(0.29, 50)),
    3: (Limit(0.33, 40), Limit(0.3, 50), Limit(0.33, 50)),
}
_TABLE = [
    Advice("large-phone", "a large phone without zoom, 15 to 20 cm away", _UNZOOMED),
    Advice("large-phone-2x", "a large phone at 2x zoom", _ZOOMED),
]
CAMERAS = {advice.camera: advice for advice in _TABLE}
DEFAULT_CAMERA = "large-phone"  # it needs the largest prints


def advice_for(camera: str) -> Advice:
    if (name := str(camera).strip().lower()) not in CAMERAS:
        raise HiqError(
            f"there is no size advice for camera '{camera}': give {' or '.join(CAMERAS)}, "
            "or measure your own with `hiq stress --camera`"
        )
    return CAMERAS[name]


def _rounded_up(value: float) -> int:
    """So that 25 × 0.28, which is a hair over 7 in floating point, is 7."""
    return math.ceil(round(value, 6))
