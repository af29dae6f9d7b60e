"""The HiQ authors' .mat layout: a cell array `data` with one row (samples, labels) per capture."""

import struct
import warnings
import zlib
from pathlib import Path
from typing import BinaryIO

import numpy as np
import scipy.io

from hiq_torch.errors import HiqError
from hiq_torch.symbol.grid import ModuleGrid, estimate_white

SYMBOL_SIZES = range(21, 178, 4)
MAX_BYTES = 2**30
_HEADER_BYTES = 128
_COMPRESSED = 15
_CHUNK_BYTES = 2**14


def read_rows(path: Path, max_rows: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """Each capture's (n, n, 3) samples and (n, n) labels, both checked and uint8."""
    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            _check_size(file, path)
            found = {name: (shape, kind) for name, shape, kind in scipy.io.whosmat(file)}
            shape, kind = found.get("data", ((), None))
            if kind != "cell" or len(shape) != 2 or not 2 <= shape[1] <= 16:
                raise HiqError(f"{path} has no cell array `data` with samples and labels")
            if shape[0] > max_rows:
                raise HiqError(f"{path} is over the limit of {max_rows:,} grids")
            cells = scipy.io.loadmat(file, variable_names=["data"])["data"]
    except (HiqError, PermissionError):
        raise
    except Exception as error:  # scipy reports damage with a dozen kinds of exception
        raise HiqError(f"{path} is a damaged or truncated .mat file") from error
    return [_checked(row[0], row[1], f"{path}, row {n}") for n, row in enumerate(cells, 1)]


def grid_of_row(samples: np.ndarray, labels: np.ndarray) -> ModuleGrid:
    """Labels are 4R + 2G + B of the ideal color, so a layer is dark where its bit is clear."""
    scaled = samples.astype(np.float32, order="C") / 255
    dark = np.stack([labels & weight == 0 for weight in (4, 2, 1)])
    # The layout does not say which captures form a burst, but a burst shows a single symbol.
    group = f"symbol-{zlib.crc32(labels.tobytes()):08x}"
    return ModuleGrid(scaled, estimate_white(scaled), np.ascontiguousarray(dark), group)


def _check_size(file: BinaryIO, path: Path) -> None:
    """Refuse a file that would unpack to more than the limit, without keeping any of it."""
    header = file.read(_HEADER_BYTES)
    if header.startswith(b"MATLAB 7.3"):
        raise HiqError(f"{path} is a version 7.3 .mat file: save it with MATLAB's -v7 option")
    order = {b"IM": "<", b"MI": ">"}.get(header[126:])
    if order is None:
        raise HiqError(f"{path} is neither a data set folder nor a .mat file")
    total = 0
    while tag := file.read(8):
        kind, length = struct.unpack(f"{order}II", tag)
        inflater = zlib.decompressobj()
        for start in range(0, length, _CHUNK_BYTES):
            chunk = file.read(min(_CHUNK_BYTES, length - start))
            if not chunk:
                raise EOFError
            total += len(inflater.decompress(chunk) if kind == _COMPRESSED else chunk)
            if total > MAX_BYTES:
                raise HiqError(f"{path} unpacks to over the limit of {MAX_BYTES >> 20} MiB")
    file.seek(0)


def _checked(samples: object, labels: object, where: str) -> tuple[np.ndarray, np.ndarray]:
    samples, labels = np.asarray(samples), np.asarray(labels)
    size = len(labels) if labels.ndim else 0
    if size not in SYMBOL_SIZES or (samples.shape, labels.shape) != ((size, size, 3), (size, size)):
        raise HiqError(
            f"{where}: expected n×n×3 samples and n×n labels with n a symbol's size, "
            f"found {samples.shape} and {labels.shape}"
        )
    for name, values, largest in (("samples", samples, 255), ("labels", labels, 7)):
        if values.dtype.kind not in "uif" or not np.isin(values, range(largest + 1)).all():
            raise HiqError(f"{where}: {name} must be whole numbers from 0 to {largest}")
    return samples.astype(np.uint8, copy=False), labels.astype(np.uint8, copy=False)
