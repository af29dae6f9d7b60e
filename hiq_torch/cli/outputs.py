"""Writing several files that belong together, such as a checkpoint and its ONNX graph."""

import os
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryFile

from hiq_torch import atomic
from hiq_torch.errors import HiqError


def check_writable(path: Path) -> None:
    """Fail before a long job rather than after it."""
    if path.is_dir():
        raise HiqError(f"cannot write {path}: it is a folder")
    try:
        TemporaryFile(dir=next(filter(os.path.exists, path.absolute().parents))).close()
    except OSError as error:
        raise HiqError(f"cannot write {path}: {error.strerror}") from error


def write_together(files: Mapping[Path, bytes]) -> None:
    """No file replaces an earlier one until all have been written."""
    with ExitStack() as stack:
        for path, contents in files.items():
            check_writable(path)
            stack.enter_context(atomic.replacing(path)).write_bytes(contents)
