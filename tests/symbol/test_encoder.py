import numpy as np
import pytest
import zxingcpp
from hypothesis import given
from hypothesis import strategies as st

from hiq_torch import HiqError, capacity, encode, split


def zxing_layers(symbol):
    for layer in symbol.bits:
        image = np.pad(np.where(layer, 0, 255), 4, constant_values=255).astype(np.uint8)
        yield zxingcpp.read_barcode(image.repeat(3, 0).repeat(3, 1), is_pure=True)


@given(st.binary(min_size=4, max_size=1200), st.text("LMQH", min_size=1, max_size=4))
def test_zxing_reads_each_layer_of_a_default_symbol(payload, levels):
    read = list(zxing_layers(encode(payload, layers=len(levels), ec=levels)))
    assert b"".join(layer.bytes for layer in read) == payload
    assert "".join(layer.ec_level for layer in read) == levels


def test_one_layer_text_announces_utf8():
    (code,) = zxing_layers(encode("Ã© 码", layers=1))
    assert code.text == "Ã© 码"


def test_capacities():
    assert capacity(plain=True) == 8859
    assert capacity() == 8853
    assert capacity(layers=1, ec="H", version=1) == 7
    assert capacity(ec="LLM", plain=True) == 2953 + 2953 + 2331


@given(st.integers(1, 14), st.text("LMQH", min_size=1, max_size=4), st.booleans())
def test_picks_the_smallest_version(version, levels, plain):
    options = {"layers": len(levels), "ec": levels, "plain": plain}
    most = capacity(version=version, **options)
    assert encode(b"x" * most, **options).version == version
    assert encode(b"x" * (most + 1), **options).version == version + 1


def test_spare_room_goes_to_error_correction_unless_a_level_is_given():
    assert encode("hi").levels == "HHH"
    assert encode("hi", ec="l").levels == "LLL"


def test_digits_use_numeric_mode():
    assert encode("7" * 7089, layers=1).version == 40


@pytest.mark.parametrize(
    ("length", "options", "message"),
    [
        (100, {"version": 1}, "holds 45; version 3 would fit it"),
        (8000, {"ec": "M"}, "at MMM holds 6987; version 40 at level L would fit it"),
        (8859, {}, "holds 8853; a plain symbol"),
        (9000, {}, "4 layers at level L would fit it"),
        (20000, {}, "no standard symbol holds more than 11812"),
        (1, {"layers": 5}, "1 to 4 layers"),
        (1, {"ec": "LM"}, "bad error correction 'LM'"),
        (1, {"version": 41}, "1 to 40"),
        (1, {"layers": "3"}, "layers is a whole number, not '3'"),
        (1, {"ec": ["L", "L", "M"]}, "bad error correction"),
    ],
)
def test_refusals_name_the_cause(length, options, message):
    with pytest.raises(HiqError, match=message):
        encode(b"x" * length, **options)


def test_narrow_integers_count_as_any_others():
    design = {"layers": np.uint8(3), "version": np.uint8(40)}
    assert capacity(**design) == 8853
    assert np.array_equal(encode("a", **design).bits, encode("a", version=40).bits)
    assert len(split(bytes(9000), **design)) == 2


def test_pattern_colors():
    colors = encode("x", version=7, color_patterns=True).colors()
    expected = {
        (0, 0): (0, 255, 0),
        (3, 3): (255, 0, 255),
        (0, 44): (255, 0, 0),
        (3, 41): (0, 255, 255),
        (44, 0): (0, 0, 255),
        (41, 3): (255, 255, 0),
        (22, 6): (0, 0, 255),
        (6, 22): (0, 255, 0),
        (38, 38): (0, 0, 0),
    }
    assert {place: tuple(colors[place]) for place in expected} == expected


def test_equal_shares_still_make_distinct_layers():
    assert len(np.unique(encode("aaa", plain=True).bits, axis=0)) == 3
