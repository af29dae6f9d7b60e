"""Whole scans, frame by frame."""

import pytest

from benchmarks.native.programs import scan_all
from export.native.tests import scenes
from hiq_torch import Scanner


def read(group):
    """Each scene with all the payloads that its frames gave."""
    chosen = list(group())
    scans = scan_all([frames for _, frames, _ in chosen])
    for scene, scan in zip(chosen, scans, strict=True):
        yield scene, [payload for frame in scan for payload in frame]


@pytest.mark.parametrize(
    "group",
    [
        scenes.every_version,
        scenes.readable,
        scenes.hard_to_locate,
        scenes.partial,
        scenes.shrunk_gray_copies,
        scenes.bursts,
        scenes.dense,
        scenes.parts,
    ],
)
def test_just_the_printed_payloads_are_read(group):
    assert [name for (name, _, printed), found in read(group) if set(found) != set(printed)] == []


@pytest.mark.parametrize(
    "group",
    [
        scenes.damaged_symbols,
        scenes.damaged_dense_symbols,
        scenes.regular_payloads,
        scenes.switching_bursts,
    ],
)
def test_at_the_limit_nothing_is_wrong_and_as_much_is_read_as_in_python(group):
    ours = theirs = 0
    for (name, frames, printed), found in read(group):
        assert set(found) <= set(printed), name
        scanner = Scanner()
        theirs += any([scanner.add(frame).codes for frame in frames])  # noqa: C419
        ours += bool(found)
    # Rounding decides a scene that is just at the limit.
    assert ours >= theirs - 1 > 0
