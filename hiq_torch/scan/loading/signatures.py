"""Tells a file's format from its first bytes, since its name may be wrong or absent."""

import re
from typing import BinaryIO

# Still images carry Pillow's name for the format. The first match wins.
_SIGNATURES = {
    "JPEG": rb"\xff\xd8\xff",
    "PNG": rb"\x89PNG",
    "GIF": rb"GIF8[79]a",
    "BMP": rb"BM.{13}\0\0\0",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "WEBP": rb"RIFF....WEBP",
    "AVIF": rb"....ftyp(?:avi[fs]|m[is]f1(?:....){1,6}avi[fs])",
    "HEIF": rb"....ftyp(?:hei[cmsx]|hev[cmsx]|m[is]f1)",
    "PPM": rb"P[1-6]\s+[\d#]",
    # Only containers that hold their own frames: a playlist could name any file or address.
    "video": rb"\0...(?:ftyp|moov|mdat|wide|free)|\x1a\x45\xdf\xa3|RIFF....AVI ",
    "PDF": rb".*%PDF-\d",  # readers accept a preamble
    "SVG": rb"\W*<(?:svg|.*<svg)",
}
_IMAGE_SUFFIXES = ".apng .avif .bmp .gif .heic .heif .jpeg .jpg .pdf .png .ppm .tif .tiff .webp"

IMAGE_FORMATS = frozenset(_SIGNATURES) - {"video", "SVG"}
IMAGE_SUFFIXES = frozenset(_IMAGE_SUFFIXES.split())


def identify(file: BinaryIO) -> str | None:
    """The format of a seekable file, which is left at its start."""
    file.seek(0)
    head = file.read(1024)
    file.seek(0)
    matches = (name for name, start in _SIGNATURES.items() if re.match(start, head, re.DOTALL))
    return next(matches, None)
