"""Opens whatever the caller has, and hands it to the reader for its format."""

import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TypeAlias

import numpy as np
from PIL import Image

from hiq_torch.errors import HiqError
from hiq_torch.scan.loading.arrays import array_to_rgb
from hiq_torch.scan.loading.limits import check_file_bytes
from hiq_torch.scan.loading.pdf import pdf_pages
from hiq_torch.scan.loading.raster import pillow_page, raster_pages
from hiq_torch.scan.loading.signatures import IMAGE_FORMATS, IMAGE_SUFFIXES, identify
from hiq_torch.scan.loading.video import container_frames

FileSource: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO
ImageSource: TypeAlias = FileSource | np.ndarray | Image.Image

_NO_IMAGES = "the folder holds no images"
_REFUSALS = {
    "video": "this is a video; read it frame by frame (--frames, or Scanner)",
    "SVG": "SVG is not read; convert it to PNG or PDF",
    None: "not an image (PNG, JPEG, HEIC, AVIF, WebP, TIFF, GIF, BMP, PPM or PDF)",
}


def load_images(source: ImageSource) -> Iterator[np.ndarray]:
    """Each page of `source` in turn, upright and in sRGB, as an (H, W, 3) uint8 array.

    `source` is a path, a file's bytes, an open binary file, an array or a Pillow image.
    """
    if isinstance(source, Image.Image):
        yield pillow_page(source)
    elif isinstance(source, np.ndarray) or hasattr(source, "__array__"):
        yield array_to_rgb(source)
    else:
        with _opened(source) as file:
            yield from _pages(file)


def video_frames(source: FileSource) -> Iterator[np.ndarray]:
    """Each frame of an MP4, MOV, WebM, MKV or AVI file, as an (H, W, 3) uint8 RGB array."""
    with _opened(source) as file:
        if identify(file) != "video":
            raise HiqError("not a video (MP4, MOV, WebM, MKV or AVI)")
        yield from container_frames(file)


def load_frames(source: FileSource) -> Iterator[np.ndarray]:
    """The frames of a video, or the pages of an image, whichever the file is."""
    with _opened(source) as file:
        yield from container_frames(file) if identify(file) == "video" else _pages(file)


def image_files(path: str | os.PathLike[str]) -> list[Path]:
    """The images directly in a folder, `2.jpg` before `10.jpg`. Any other path gives itself."""
    if not Path(path).is_dir():
        return [Path(path)]
    if files := _images_in(Path(path)):
        return files
    raise HiqError(f"{path}: {_NO_IMAGES}")


def _pages(file: BinaryIO) -> Iterator[np.ndarray]:
    kind = identify(file)
    size = file.seek(0, os.SEEK_END)
    if kind is None or kind not in IMAGE_FORMATS:
        raise HiqError(_REFUSALS[kind] if size or file.read(1) else "the file is empty")
    check_file_bytes(size)
    file.seek(0)
    return pdf_pages(file) if kind == "PDF" else raster_pages(file, kind)


@contextmanager
def _opened(source: FileSource) -> Iterator[BinaryIO]:
    """`source` as a seekable file. An error raised while it is open gains the file's name."""
    prefix = f"{source}: " if isinstance(source, str | os.PathLike) else ""
    try:
        if isinstance(source, str | os.PathLike):
            if not os.fspath(source) or "\0" in os.fspath(source):
                raise HiqError("not a file name")
            if Path(source).is_dir():
                images = _images_in(Path(source))
                raise HiqError("a folder; read its files one by one" if images else _NO_IMAGES)
            with Path(source).open("rb") as file:
                yield _seekable(file)
        elif isinstance(source, bytes | bytearray | memoryview):
            yield io.BytesIO(source)
        elif hasattr(source, "read") and not isinstance(source, io.TextIOBase):
            yield _seekable(source)
        else:
            raise HiqError(
                "give a path, bytes, a binary file, an array or a Pillow image, "
                f"not {type(source).__name__}"
            )
    except HiqError as error:
        raise HiqError(f"{prefix}{error}") from error.__cause__
    except OSError as error:
        raise HiqError(f"{prefix}{error.strerror or error}") from error
    except MemoryError as error:
        raise HiqError(f"{prefix}not enough memory for this image") from error


def _seekable(file: BinaryIO) -> BinaryIO:
    if isinstance(file, io.BufferedIOBase) and file.seekable() and file.tell() == 0:
        return file
    copy = io.BytesIO()
    while chunk := file.read(2**20):
        check_file_bytes(copy.tell() + len(chunk))
        copy.write(chunk)
    return copy


def _images_in(folder: Path) -> list[Path]:
    return sorted(filter(_is_image, folder.iterdir()), key=_natural_order)


def _is_image(path: Path) -> bool:
    if path.name.startswith(".") or not path.is_file():
        return False
    if path.suffix.lower() in IMAGE_SUFFIXES:  # even if damaged, so that the damage is reported
        return True
    try:
        with path.open("rb") as file:
            return identify(file) in IMAGE_FORMATS
    except OSError:
        return False


def _natural_order(path: Path) -> tuple[str, str]:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.name.casefold()), path.name
