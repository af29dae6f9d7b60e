"""The pages of a PDF, rendered by PDFium."""

import math
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from hiq_torch.errors import HiqError
from hiq_torch.scan.loading import limits
from hiq_torch.units import MM_PER_POINT

if TYPE_CHECKING:
    from pypdfium2 import PdfPage

_PIXELS_PER_MM = 20  # four pixels for a module of 0.2 mm
_MIN_LONG_SIDE = 1200  # a page that is just one tiny code
_MAX_PAGE_PIXELS = 100_000_000  # A2 at full resolution; larger pages are rendered coarser
_MAX_LONG_SIDE = 30_000
_PDFIUM = threading.RLock()  # PDFium is not thread-safe, even across documents


def pdf_pages(file: BinaryIO) -> Iterator[np.ndarray]:
    import pypdfium2

    with _reading():
        document = pypdfium2.PdfDocument(file)
        count = len(document)
    try:
        limits.check_pages(count)
        for index in range(count):
            with _reading(), closing(document[index]) as page:
                pixels = page.render(_pixels_per_point(page), rev_byteorder=True).to_numpy()
            yield np.ascontiguousarray(pixels[..., :3])
    finally:
        with _PDFIUM:
            document.close()


@contextmanager
def _reading() -> Iterator[None]:
    from pypdfium2 import PdfiumError

    try:
        with _PDFIUM:
            yield
    except PdfiumError as error:
        if "password" in str(error).lower():
            raise HiqError("the PDF is locked with a password") from error
        raise HiqError(f"damaged PDF: {error}") from error


def _pixels_per_point(page: "PdfPage") -> float:
    width, height = page.get_size()
    if not 0 < width * height < math.inf:
        raise HiqError("damaged PDF: a page has no size")
    wanted = min(_PIXELS_PER_MM * MM_PER_POINT, 2 * _finest_detail(page))
    return min(
        max(wanted, _MIN_LONG_SIDE / max(width, height)),
        math.sqrt(_MAX_PAGE_PIXELS / (width * height)),
        _MAX_LONG_SIDE / max(width, height),
    )


def _finest_detail(page: "PdfPage") -> float:
    """Pixels per point in the page's sharpest image; unbounded if anything else is drawn."""
    from pypdfium2 import PdfImage

    finest = 0.0
    for item in page.get_objects():
        if isinstance(item, PdfImage):
            width, height = item.get_px_size()
            limits.check_pixels(max(width, 1), max(height, 1))
            matrix = item.get_matrix()
            across, down = math.hypot(matrix.a, matrix.b), math.hypot(matrix.c, matrix.d)
            finest = max(finest, width / (across or 1), height / (down or 1))
        else:
            finest = math.inf
    return finest or math.inf  # a page without objects may still have annotations
