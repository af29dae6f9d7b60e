import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

# Test processes run side by side, and more threads than cores slows them all.
os.environ.setdefault("OMP_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def outside_data():
    """The folder of captures and measurements that are not part of the repository."""
    folder = os.environ.get("HIQ_DATA")
    if not folder:
        pytest.skip("needs outside data: set HIQ_DATA to its folder")
    assert Path(folder).is_dir(), f"HIQ_DATA={folder} is not a folder"
    return Path(folder).resolve()


@pytest.fixture
def hiq(tmp_path):
    """Runs the command in a process of its own, in `tmp_path`. Output is bytes."""

    def run(*arguments, stdin=b"", status=0):
        command = [sys.executable, "-m", "hiq_torch", *map(str, arguments)]
        done = subprocess.run(command, input=stdin, capture_output=True, cwd=tmp_path)
        assert b"Traceback" not in done.stderr, done.stderr.decode()
        assert done.returncode == status, done.stderr.decode()
        return done

    return run
