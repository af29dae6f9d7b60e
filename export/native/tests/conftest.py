import os
from pathlib import Path

from tests.conftest import outside_data  # noqa: F401

os.environ["LSAN_OPTIONS"] = (
    f"suppressions='{Path(__file__).with_name('leaks.txt')}':print_suppressions=0"
)
