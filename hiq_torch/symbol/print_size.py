"""How large a symbol comes out, on paper and in pixels."""

import math
from dataclasses import dataclass

from hiq_torch.errors import HiqError
from hiq_torch.symbol.advice import CAMERAS, DEFAULT_CAMERA
from hiq_torch.symbol.codebook import LAYER_COUNTS
from hiq_torch.units import MM_PER_INCH, parse_length_mm

# Of standard symbols and for the default camera, by layer count.
SMALLEST_READABLE_MODULE_MM = {n: CAMERAS[DEFAULT_CAMERA].limit(n).module_mm for n in LAYER_COUNTS}

MAX_SIDE_PX = 15_000
MAX_SIDE_MM = 5_000  # PDF viewers stop at 200 inches
MAX_DPI = 20_000
_MIN_MODULE_MM = 0.01

_DEFAULT_MODULE_PX = 8
_DEFAULT_MODULE_MM = _DEFAULT_MODULE_PX * MM_PER_INCH / 300
_PRINTER_DPI = 600
_MAX_AUTOMATIC_MODULE_PX = 32


@dataclass(frozen=True)
class PrintSize:
    """`module_px` is None in a vector file."""

    modules: int
    quiet_zone: int
    module_mm: float
    module_px: int | None

    @property
    def symbol_mm(self) -> float:
        return self.modules * self.module_mm

    @property
    def page_modules(self) -> int:
        return self.modules + 2 * self.quiet_zone

    @property
    def page_mm(self) -> float:
        return self.page_modules * self.module_mm

    @property
    def dpi(self) -> float | None:
        return self.module_px * MM_PER_INCH / self.module_mm if self.module_px else None


def vector_size(
    modules: int, quiet_zone: int, size: str | float | None, advised_mm: float = 0
) -> PrintSize:
    """Without a `size`, a module is the default, or `advised_mm` if that is more."""
    return _checked(PrintSize(modules, quiet_zone, _module_mm(modules, size, advised_mm), None))


def raster_size(
    modules: int,
    quiet_zone: int,
    size: str | float | None,
    dpi: float | None,
    module_px: int | None,
    advised_mm: float = 0,
) -> PrintSize:
    """Modules are whole pixels. So a given `dpi` bends the size, and otherwise the size is met."""
    if None not in (size, dpi, module_px):
        raise HiqError("give at most two of size, dpi and pixels per module; they fix the third")
    if module_px is not None and not (module_px >= 1 and module_px % 1 == 0):
        raise HiqError(f"a module is a whole number of pixels, at least 1, not {module_px}")
    module_mm = _module_mm(modules, size, advised_mm)
    if dpi is not None:
        if not 1 <= dpi <= MAX_DPI:
            raise HiqError(f"dpi runs from 1 to {MAX_DPI}, not {dpi:g}")
        least_px = math.ceil(advised_mm * dpi / MM_PER_INCH) if size is None else 0
        module_px = module_px or max(round(module_mm * dpi / MM_PER_INCH), least_px)
        if module_px == 0:
            raise HiqError(f"a module of {module_mm:.2g} mm is less than a pixel at {dpi:g} dpi")
        module_mm = module_px * MM_PER_INCH / dpi
    elif module_px is None:
        dots = min(math.ceil(module_mm * _PRINTER_DPI / MM_PER_INCH), _MAX_AUTOMATIC_MODULE_PX)
        module_px = _DEFAULT_MODULE_PX if size is None else dots
    if (side_px := module_px * (modules + 2 * quiet_zone)) > MAX_SIDE_PX:
        raise HiqError(
            f"{side_px} pixels a side is past the limit of {MAX_SIDE_PX}; "
            "lower the resolution, or write SVG or PDF"
        )
    return _checked(PrintSize(modules, quiet_zone, module_mm, int(module_px)))


def _module_mm(modules: int, size: str | float | None, advised_mm: float) -> float:
    return max(_DEFAULT_MODULE_MM, advised_mm) if size is None else parse_length_mm(size) / modules


def _checked(size: PrintSize) -> PrintSize:
    if size.quiet_zone < 0 or size.quiet_zone % 1:
        raise HiqError(f"the quiet zone is a whole number of modules, not {size.quiet_zone}")
    if size.page_mm > MAX_SIDE_MM:
        raise HiqError(f"a page of {size.page_mm:.0f} mm is past the limit of {MAX_SIDE_MM} mm")
    if size.module_mm < _MIN_MODULE_MM:
        raise HiqError(f"modules of {size.module_mm:.2g} mm are too small for any printer")
    return size
