import numpy as np
import pytest
from scipy import stats

from hiq_torch.calibration.ranges import range_of


@pytest.mark.parametrize("count", [15, 31, 100])
@pytest.mark.parametrize("truth", [stats.uniform(), stats.norm(), stats.expon()])
def test_a_new_value_falls_in_each_eighth_of_a_range_one_time_in_eight(truth, count):
    samples = truth.rvs((1500, count), random_state=0)
    inner = np.array([range_of(sample)[1:-1] for sample in samples])
    np.testing.assert_allclose(truth.cdf(inner).mean(axis=0), np.arange(1, 8) / 8, atol=0.013)


def test_a_long_tail_keeps_its_mean():
    *_, last_but_one, last = range_of(stats.expon().rvs(20_000, random_state=0))
    assert (last_but_one + last) / 2 == pytest.approx(np.log(8) + 1, rel=0.02)


def test_one_value_stays_fixed():
    assert range_of([0.3]) == pytest.approx([0.3] * 9)
