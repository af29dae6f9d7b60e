import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from hiq_torch.stress.scanning import Scan
from hiq_torch.stress.tally import Tally, rate

CLEAN = np.eye(4, dtype=int).tolist()


def scan(read=True, wrong=False, frames=1, ms=10.0, stage=None, confusion=CLEAN):
    return Scan(read, wrong, frames, ms, stage, stage and "a reason", confusion)


def tally_of(*scans):
    tally = Tally(layers=2)
    for each in scans:
        tally.add(each)
    return tally


@given(st.integers(0, 300), st.integers(0, 300))
def test_rates_agree_with_scipy(hits, misses):
    if hits + misses == 0:
        assert rate(0, 0) is None
        return
    expected = stats.binomtest(hits, hits + misses).proportion_ci(method="wilson")
    assert rate(hits, hits + misses) == pytest.approx((hits / (hits + misses), *expected), abs=1e-6)


def test_bit_errors_go_to_the_layers_in_which_two_colors_differ():
    confusion = np.diag([20, 20, 20, 30])
    confusion[0b00, 0b01], confusion[0b10, 0b01] = 7, 3
    tally = tally_of(scan(confusion=confusion.tolist()))
    assert [tally.ber(layer).value for layer in (1, 2, 0)] == pytest.approx([0.03, 0.1, 0.065])


def test_the_bit_error_interval_is_students_over_scans():
    errors = [10, 14, 9, 12, 20]
    tally = tally_of(*(scan(confusion=[[100 - n, 0, 0, n], *[[0] * 4] * 3]) for n in errors))
    expected = stats.ttest_1samp(np.array(errors) / 100, 0).confidence_interval()
    assert tally.ber() == pytest.approx((0.13, *expected))


def test_failures_to_locate_are_counted_apart_from_failures_to_decode():
    tally = tally_of(
        scan(),
        scan(frames=3, ms=50),
        scan(read=False, frames=5, stage="blocks"),
        scan(read=False, frames=5, stage="finders", confusion=None),
    )
    assert tally.read_rate.value == 2 / 4
    assert tally.not_located_rate.value == 1 / 4
    assert tally.decoding_failure_rate.value == 2 / 3
    assert (tally.frames_to_read, tally.ms_to_read) == (2, 30)
    assert tally.stages == {"blocks": 1, "finders": 1}


def test_a_wrong_payload_is_no_read_and_is_kept():
    tally = tally_of(scan(), scan(read=False, wrong=True))
    assert (tally.read, list(tally.wrong)) == (1, [1])


def test_pooled_tallies_are_one_tally_of_all_their_scans():
    scans = [scan(), scan(read=False, stage="blocks"), scan(frames=2, confusion=[[9, 1, 0, 2]] * 4)]
    whole, pooled = tally_of(*scans), Tally.pooled([tally_of(*scans[:2]), tally_of(scans[2])])
    for name in vars(whole).keys() - {"failures"}:
        np.testing.assert_equal(getattr(pooled, name), getattr(whole, name), name)


def test_what_was_never_located_has_no_bit_error_rate():
    tally = tally_of(scan(read=False, stage="finders", confusion=None))
    assert tally.ber() is tally.decoding_failure_rate is tally.frames_to_read is None
