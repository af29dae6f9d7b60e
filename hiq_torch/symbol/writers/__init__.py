"""A symbol as a PNG, TIFF, SVG or PDF file of a known physical size."""

import io
import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from hiq_torch import atomic
from hiq_torch.errors import HiqError
from hiq_torch.symbol import print_size
from hiq_torch.symbol.advice import CAMERAS, DEFAULT_CAMERA, advice_for
from hiq_torch.symbol.codebook import codebook, color_indices
from hiq_torch.symbol.print_size import PrintSize
from hiq_torch.symbol.writers.cautions import camera_cautions
from hiq_torch.symbol.writers.inks import ink_coverage
from hiq_torch.symbol.writers.pdf import Page, Placed, pdf_document
from hiq_torch.symbol.writers.svg import svg_document
from hiq_torch.units import MM_PER_INCH, parse_length_mm

_FORMATS = {"png": "png", "svg": "svg", "pdf": "pdf", "tif": "tiff", "tiff": "tiff"}
_SIZE_TOLERANCE = 0.02


@dataclass(frozen=True)
class Rendering:
    """A file's bytes, its size in print, and what the person who prints it should know."""

    data: bytes
    size: PrintSize
    cautions: list[str]


def save(
    bits: np.ndarray, path: str | os.PathLike[str], *, format: str | None = None, **options: Any
) -> None:
    """Write `bits` in the format that the suffix names. The options are those of `render`."""
    rendering = render(bits, format or Path(path).suffix, **options)
    for caution in rendering.cautions:
        warnings.warn(caution, stacklevel=3)  # the caller of Symbol.save
    atomic.write_bytes(path, rendering.data)


def render(
    bits: np.ndarray,
    format: str,
    *,
    size: str | float | None = None,
    dpi: float | None = None,
    module_px: int | None = None,
    quiet_zone: int = 4,
    cmyk: bool = False,
    camera: str = DEFAULT_CAMERA,
    rate: float | None = None,
) -> Rendering:
    """Draw a symbol's (layers, n, n) `bits` as a file in memory.

    Args:
        format: png, tiff, svg or pdf.
        size: the symbol's side without its quiet zone, such as "40mm"; a number is millimeters.
        dpi: the printer's resolution. The size is rounded to whole pixels per module.
        module_px: pixels per module.
        quiet_zone: the white margin, in modules.
        cmyk: write process inks instead of RGB, in PDF and TIFF.
        camera: the phone for which too small a print gets a caution: "large-phone", or
            "large-phone-2x" if it will zoom in.
        rate: that of a dense symbol, which may be printed smaller without a caution.
    """
    kind, advice = _known_format(format), advice_for(camera)
    if cmyk and kind not in ("pdf", "tiff"):
        raise HiqError(f"{kind.upper()} cannot hold CMYK; write PDF or TIFF")
    cautions, safe_mm = [], CAMERAS[DEFAULT_CAMERA].limit(len(bits), rate).module_mm
    if kind in ("svg", "pdf"):
        actual = print_size.vector_size(bits.shape[-1], quiet_zone, size, safe_mm)
        data = _vector(bits, kind, actual, cmyk)
        if dpi is not None or module_px is not None:
            cautions.append(f"{kind.upper()} has no pixels, so the resolution is not used")
    else:
        actual = print_size.raster_size(bits.shape[-1], quiet_zone, size, dpi, module_px, safe_mm)
        data = _raster(bits, kind, actual, cmyk)
    if cmyk and len(bits) == 4:
        cautions.append("four layers need tints, and their halftone dots need large modules")
    if size is not None and abs(actual.symbol_mm / parse_length_mm(size) - 1) > _SIZE_TOLERANCE:
        cautions.append(
            f"whole pixels at {actual.dpi:g} dpi make the code {actual.symbol_mm:.1f} mm; "
            "for the exact size, give no dpi, or write SVG or PDF"
        )
    dot_mm = MM_PER_INCH / dpi if dpi and actual.module_px else None
    cautions += camera_cautions(actual, advice, len(bits), rate, dot_mm)
    return Rendering(data, actual, cautions)


def render_parts(
    parts: Sequence[np.ndarray], path: Path, format: str, **options: Any
) -> dict[Path, Rendering]:
    """For symbols of one size: one PDF with a page each, or else numbered files."""
    if _known_format(format) == "pdf":
        first = render(parts[0], format, **options)
        pages = [_page(bits, first.size) for bits in parts]
        return {path: replace(first, data=pdf_document(pages, options.get("cmyk", False)))}
    if path.is_dir():
        raise HiqError(f"{path} is a folder: name the parts too, as in {path / 'part.png'}")
    if path.is_char_device() or path.is_fifo():
        raise HiqError(f"numbered files cannot go to {path}: write a PDF, with a page for each")
    return {
        numbered(path, number): render(bits, format, **options)
        for number, bits in enumerate(parts, 1)
    }


def numbered(path: Path, number: int) -> Path:
    return path.parent / f"{path.stem}-{number}{path.suffix}"


def _known_format(format: str) -> str:
    name = format.lower().removeprefix(".")
    if name not in _FORMATS:
        fault = f"cannot write '{name}' files" if name else "the file name has no suffix"
        reason = ", whose compression smears colors" if name in ("jpg", "jpeg") else ""
        raise HiqError(f"{fault}{reason}; use .png, .svg, .pdf or .tiff")
    return _FORMATS[name]


def _vector(bits: np.ndarray, kind: str, size: PrintSize, cmyk: bool) -> bytes:
    if kind == "svg":
        return svg_document(bits, size.module_mm, size.quiet_zone)
    return pdf_document([_page(bits, size)], cmyk)


def _page(bits: np.ndarray, size: PrintSize) -> Page:
    margin_mm = size.quiet_zone * size.module_mm
    return Page(size.page_mm, size.page_mm, [Placed(bits, margin_mm, margin_mm, size.module_mm)])


def _raster(bits: np.ndarray, kind: str, size: PrintSize, cmyk: bool) -> bytes:
    assert size.module_px is not None
    colors = np.rint(255 * ink_coverage(len(bits))) if cmyk else codebook(len(bits))
    modules = colors.astype(np.uint8)[np.pad(color_indices(bits), size.quiet_zone)]
    image = Image.frombytes("CMYK" if cmyk else "RGB", modules.shape[:2], modules.tobytes())
    image = image.resize((image.width * size.module_px,) * 2, Image.Resampling.NEAREST)
    file = io.BytesIO()
    compression = {"compression": "tiff_lzw"} if kind == "tiff" else {}
    image.save(file, kind, dpi=(size.dpi, size.dpi), **compression)
    return file.getvalue()
