"""Lengths as people type them."""

import re

from hiq_torch.errors import HiqError

MM_PER_INCH = 25.4
MM_PER_POINT = MM_PER_INCH / 72

_MM_PER_UNIT = {
    "": 1.0,
    "mm": 1.0,
    "cm": 10.0,
    "m": 1000.0,
    "um": 0.001,
    "μm": 0.001,
    "in": MM_PER_INCH,
    "inch": MM_PER_INCH,
    "inches": MM_PER_INCH,
    '"': MM_PER_INCH,
    "pt": MM_PER_POINT,
}
_LENGTH = re.compile(r"(\d{1,9}(?:[.,]\d*)?|[.,]\d+)\s*(\D*)")


def parse_length_mm(length: str | float) -> float:
    """Millimeters in `40mm`, `4 cm`, `1.5in`, `72pt` or `2,5 cm`. A bare number is millimeters."""
    match = _LENGTH.fullmatch(str(length).strip().casefold())
    if not match or match[2] not in _MM_PER_UNIT:
        raise HiqError(f"'{length}' is not a length: write it like 40mm, 4cm, 1.5in or 72pt")
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", match[1]):
        raise HiqError(f"the comma in '{length}' is ambiguous: write a decimal point, or no comma")
    millimeters = float(match[1].replace(",", ".")) * _MM_PER_UNIT[match[2]]
    if millimeters == 0:
        raise HiqError(f"'{length}' is not a length: it must be above zero")
    return millimeters
