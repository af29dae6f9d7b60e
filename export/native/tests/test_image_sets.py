"""The core reads what Python reads in the outside images, and never a wrong code."""

import pytest

from benchmarks.native import programs, reads
from tests.scan.test_image_sets import LEAST_READS

# These frames are JPEG files, so as 4:2:0 their chroma is halved for the second time.
LOST_TO_CHROMA = {"rendered-tiny": 2}


@pytest.mark.parametrize(("name", "least"), LEAST_READS.items())
def test_reads(outside_data, monkeypatch, name, least):
    monkeypatch.setattr(programs, "BUILD", programs.RELEASE)
    read, wrong = reads.score(outside_data / name)
    assert wrong == []
    assert read >= least - LOST_TO_CHROMA.get(name, 0)
