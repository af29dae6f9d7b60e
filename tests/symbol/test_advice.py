"""The advised sizes: what they promise, and that every way of asking gives the same."""

import re

import pytest

from benchmarks.advice import RATES, Kind
from hiq_torch import encode, shipped, split
from hiq_torch.stress.plans import measure
from hiq_torch.stress.sweep import open_sweep
from hiq_torch.symbol.advice import CAMERAS, DEFAULT_CAMERA, Advice, Limit
from hiq_torch.symbol.writers import render

KINDS = [(layers, rate) for layers in (1, 2, 3, 4) for rate in RATES]


def symbol_of(layers, rate):
    return encode("a", layers=layers, version=6, dense=bool(rate), rate=rate)


def cautions(symbol, kind="svg", **options):
    found = render(symbol.bits, kind, rate=symbol.rate, **options).cautions
    return [each for each in found if "phone" in each]


def scans_read(module_mm, scans):
    case = Kind("large-phone", 3, None).case([4], seed=9)
    with open_sweep() as sweep:
        return sweep.run(measure(case, 33 * module_mm, scans)).tally.read


def test_a_large_phone_reads_the_default_advice_and_needs_zoom_for_less():
    assert scans_read(CAMERAS[DEFAULT_CAMERA].limit(3).module_mm, 20) >= 18
    assert scans_read(CAMERAS["large-phone-2x"].limit(3).module_mm, 4) <= 2


def test_each_camera_is_a_preset_that_the_stress_test_takes():
    assert set(CAMERAS) <= set(shipped.names("camera"))


@pytest.mark.parametrize(("layers", "rate"), KINDS)
def test_the_default_advice_and_the_default_size_serve_every_camera(layers, rate):
    needed = [advice.limit(layers, rate).module_mm for advice in CAMERAS.values()]
    assert CAMERAS[DEFAULT_CAMERA].limit(layers, rate).module_mm == max(needed)
    for options in ({}, {"kind": "png"}, {"kind": "png", "dpi": 96}, {"kind": "png", "dpi": 150}):
        assert not cautions(symbol_of(layers, rate), **options)


@pytest.mark.parametrize(("layers", "rate"), [(1, None), (3, None), (3, 0.87), (4, 0.5)])
@pytest.mark.parametrize("options", [{}, {"kind": "png", "dpi": 203}, {"kind": "png", "dpi": 600}])
def test_each_size_that_a_warning_names_gets_no_warning(layers, rate, options):
    symbol = symbol_of(layers, rate)
    (caution,) = cautions(symbol, size="5mm", **options)
    assert "large phone without zoom, 15 to 20 cm away" in caution
    (default_mm,) = re.findall(r"(\d+) mm or more", caution)
    assert not cautions(symbol, size=default_mm, **options)
    for side_mm, camera in re.findall(r"(\d+) mm for .*?\(camera ([\w-]+)\)", caution):
        assert not cautions(symbol, size=side_mm, camera=camera, **options)
        assert cautions(symbol, size=side_mm, **options)


def test_a_warning_offers_only_cameras_that_allow_less():
    symbol = symbol_of(3, None)
    assert "(camera large-phone-2x)" in cautions(symbol, size="5mm")[0]
    (caution,) = cautions(symbol, size="5mm", camera="large-phone-2x")
    assert "with a large phone at 2x zoom" in caution and "(camera" not in caution


def test_past_the_highest_version_a_large_print_gets_a_warning_too():
    highest = CAMERAS[DEFAULT_CAMERA].limit(4, 0.95).version
    within, past = (
        encode("a", layers=4, dense=True, rate=0.95, version=v) for v in (highest, highest + 1)
    )
    assert not cautions(within, size="300mm")
    (caution,) = cautions(past, size="300mm")
    assert "large phone without zoom" in caution and f"version {highest} or lower" in caution


def test_parts_are_advised_for_the_camera_too(tmp_path):
    with pytest.warns(UserWarning, match="with a large phone at 2x zoom"):
        split(bytes(300), version=3).save(tmp_path / "a.pdf", size="4mm", camera="large-phone-2x")


def test_sizes_round_up():
    assert [Limit(0.28, 40).side_mm(modules) for modules in (25, 29)] == [7, 9]
    assert Limit(0.28, 40).side_mm(25, dot_mm=0.125) == 10  # three dots


def test_a_rate_that_was_not_measured_gets_the_safer_advice():
    advice = Advice("a", "a", {1: (Limit(0.28, 40), Limit(0.2, 63), Limit(0.3, 50))})
    limits = [advice.limit(1, rate) for rate in (0.32, 0.8, 0.85, 0.95)]
    assert limits == [(0.2, 63), (0.2, 63), (0.24, 50), (0.3, 50)]
