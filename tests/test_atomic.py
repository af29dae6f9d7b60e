import errno
import os
import stat

import pytest

from hiq_torch import atomic
from hiq_torch.errors import HiqError


def test_writes_into_new_folders_and_leaves_nothing_else(tmp_path):
    atomic.write_text(tmp_path / "new/größe.txt", "码\n")
    assert [path.read_bytes() for path in (tmp_path / "new").iterdir()] == ["码\n".encode()]


@pytest.mark.parametrize(
    ("fault", "seen"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "No space left"), HiqError)],
)
def test_an_interrupt_or_a_full_disk_keeps_the_old_file(tmp_path, fault, seen):
    path = tmp_path / "model.onnx"
    path.write_bytes(b"old")
    with pytest.raises(seen), atomic.replacing(path) as temporary:
        assert temporary.suffix == ".onnx"
        temporary.write_bytes(b"half of the n")
        raise fault
    assert [(file, file.read_bytes()) for file in tmp_path.iterdir()] == [(path, b"old")]


@pytest.mark.parametrize(("name", "cause"), [("folder", ""), ("file/inner", "Not a directory")])
def test_an_unwritable_place_is_one_line(tmp_path, name, cause):
    (tmp_path / "folder").mkdir()
    (tmp_path / "file").touch()
    with pytest.raises(HiqError, match=f"cannot write .*{name}: {cause}"):
        atomic.write_bytes(tmp_path / name, b"data")
    assert len(list(tmp_path.rglob("*"))) == 2


@pytest.mark.skipif(os.name != "posix", reason="needs links, pipes and permissions")
class TestSpecialFiles:
    def test_a_link_stays_a_link(self, tmp_path):
        (tmp_path / "link").symlink_to("target")
        atomic.write_bytes(tmp_path / "link", b"data")
        assert (tmp_path / "link").is_symlink()
        assert (tmp_path / "target").read_bytes() == b"data"

    def test_a_named_pipe_is_written_not_replaced(self, tmp_path):
        os.mkfifo(tmp_path / "pipe")
        with os.fdopen(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as outlet:
            atomic.write_bytes(tmp_path / "pipe", b"data")
            assert outlet.read() == b"data"

    def test_a_private_file_stays_private(self, tmp_path):
        (tmp_path / "key").touch(0o600)
        atomic.write_bytes(tmp_path / "key", b"secret")
        assert stat.S_IMODE((tmp_path / "key").stat().st_mode) == 0o600
