"""What to tell someone whose print goes beyond the advice for a camera."""

from collections.abc import Iterator

from hiq_torch.qr.layout import version_of_size
from hiq_torch.symbol.advice import CAMERAS, Advice
from hiq_torch.symbol.print_size import PrintSize


def camera_cautions(
    size: PrintSize, advice: Advice, layers: int, rate: float | None, dot_mm: float | None
) -> Iterator[str]:
    """`dot_mm` is the printer's dot, if modules must be whole numbers of them."""
    limit, version = advice.limit(layers, rate), version_of_size(size.modules)
    if round(size.module_mm, 6) < limit.module_mm:
        needed_mm = limit.side_mm(size.modules, dot_mm)
        others = ((other, other.limit(layers, rate)) for other in CAMERAS.values())
        smaller = "".join(
            f", or at {side_mm} mm for {other.phone} (camera {other.camera})"
            for other, its in others
            if version <= its.version and (side_mm := its.side_mm(size.modules, dot_mm)) < needed_mm
        )
        yield (
            f"modules of {size.module_mm:.3g} mm may be too small to read with {advice.phone}; "
            f"print this code at {needed_mm} mm or more{smaller}"
        )
    if version > limit.version:
        yield (
            f"version {version} may have too many modules for the 1080p video of {advice.phone}; "
            f"split the data into codes of version {limit.version} or lower"
        )
