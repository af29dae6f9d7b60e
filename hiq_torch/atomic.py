"""Writing files so that an interrupt or a full disk leaves the old contents whole."""

import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryFile

from hiq_torch.errors import HiqError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path with the same suffix; it becomes `path` if the block succeeds."""
    target = Path(path).resolve()
    temporary = target.with_name(f".{secrets.token_hex(6)}.partial{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield temporary
            with temporary.open("rb+") as written:
                os.fsync(written.fileno())
            if target.is_file():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        # For a file where a folder should be, mkdir says "File exists", as if of `path` itself.
        cause = "Not a directory" if isinstance(error, FileExistsError) else error.strerror or error
        raise HiqError(f"cannot write {path}: {cause}") from error


def write_bytes(path: str | os.PathLike[str], data: bytes) -> None:
    target = Path(path)
    if target.is_char_device() or target.is_fifo():  # renaming would replace the device itself
        target.write_bytes(data)
        return
    with replacing(path) as temporary:
        temporary.write_bytes(data)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    write_bytes(path, text.encode())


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
            stack.enter_context(replacing(path)).write_bytes(contents)
