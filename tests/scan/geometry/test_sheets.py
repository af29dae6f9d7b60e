"""Many codes in one image: each is read, or the result says that the search was cut short."""

import numpy as np
import pytest

from hiq_torch import Scanner, decode, encode
from hiq_torch.scan import search
from hiq_torch.scan.finding import passes
from hiq_torch.scan.geometry import locate
from tests.scan.geometry.drawings import bare_finders, nested, ruined_sheet, sheet, viewed
from tests.scan.photos import payloads


def assert_all_read(image, printed):
    result = decode(image)
    assert (payloads(result), result.failure, result.cut_short) == (printed, None, False)


@pytest.mark.parametrize(("layers", "gap"), [(1, 8), (1, 1), (2, 7), (3, 8), (4, 2)])
def test_close_set_codes(layers, gap):
    assert_all_read(*sheet(25, gap, layers))


def test_hundreds_of_codes():
    assert_all_read(*sheet(200, version=1, module_px=2))


def test_a_turned_sheet():
    image, printed = sheet(16, layers=3, module_px=5)
    assert sorted(payloads(decode(viewed(image, turn=40, squeeze=0.8)[0]))) == sorted(printed)


def test_finders_of_codes_beyond_the_edge_raise_no_alarm():
    image, _ = sheet(36)
    inner = [b"item %d" % (6 * row + column) for row in range(1, 5) for column in range(1, 5)]
    result = decode(image[60:-60, 60:-60])
    assert set(payloads(result)) >= set(inner)
    assert not result.cut_short


def test_codes_that_lack_a_finder_among_whole_ones():
    image, printed = sheet(25)
    for row, column in (divmod(number, 5) for number in range(0, 25, 2)):
        image[12 + 99 * row :, 66 + 99 * column :][:21, :21] = 255
    assert_all_read(image, printed)


@pytest.mark.parametrize(("outer", "inner"), [(1, 1), (3, 1), (2, 4), (4, 3)])
@pytest.mark.parametrize("inner_px", [2, 4])
def test_a_code_inside_another(outer, inner, inner_px):
    around = encode(np.random.default_rng(0).bytes(30), layers=outer, ec="H", version=8)
    image = nested(around, encode(b"inner", layers=inner), 10, inner_px)
    assert payloads(decode(image)) == [np.random.default_rng(0).bytes(30), b"inner"]


def test_an_image_tiled_with_bare_finders_is_given_up_openly():
    result = decode(bare_finders(12))
    assert (result.codes, result.cut_short) == ((), True)


def test_a_few_bare_finders_are_searched_to_the_end():
    assert not decode(bare_finders(2)).cut_short


def test_ruined_codes_crowd_out_no_whole_one():
    image, whole = ruined_sheet()
    result = decode(image)
    assert (payloads(result), result.failure.stage, result.cut_short) == (whole, "format", False)


def test_giving_up_after_too_many_ruined_codes_is_reported(monkeypatch):
    monkeypatch.setattr(search, "_MOST_UNREAD", 2)
    image, _ = ruined_sheet()
    assert decode(image).cut_short
    assert Scanner().add(image).cut_short


def test_more_finders_than_the_limit_are_reported(monkeypatch):
    for module in (passes, locate):
        monkeypatch.setattr(module, "MOST_FINDERS", 20)
    monkeypatch.setattr(passes, "_BATCH", 10)
    result = decode(sheet(36)[0])
    assert len(result.codes) < 36
    assert result.cut_short
