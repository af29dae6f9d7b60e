from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.special import expit, logit

from hiq_torch.stress.curve import Curve

SIZES_MM = np.array([8, 9, 10, 11, 12, 14])


def test_with_many_scans_it_is_the_ordinary_logistic_fit_with_walds_band():
    scans = np.full(len(SIZES_MM), 2000)
    read = np.random.default_rng(0).binomial(scans, expit(11 * np.log(SIZES_MM / 9)))
    design = np.stack([np.ones(len(SIZES_MM)), np.log(SIZES_MM / 10)], 1)
    found = optimize.minimize(
        lambda b: -stats.binom.logpmf(read, scans, expit(design @ b)).sum(), [0, 5]
    ).x
    share = expit(design @ found)
    covariance = np.linalg.inv(design.T @ (design * (scans * share * (1 - share))[:, None]))
    margin = 1.96 * np.sqrt(np.einsum("ij,jk,ik->i", design, covariance, design))

    curve = Curve.fit(SIZES_MM, scans, read)
    low, high = logit(curve.band(SIZES_MM))
    assert logit(curve.share(SIZES_MM)) == pytest.approx(design @ found, abs=0.03)
    assert (high - low) / 2 == pytest.approx(margin, rel=0.1)
    assert curve.size_mm(0.5) == pytest.approx(9, rel=0.01)


@pytest.mark.parametrize(("read", "scans"), [(4, 4), (14, 15), (30, 30), (85, 100), (0, 10)])
def test_at_one_size_the_lower_bound_is_no_bolder_than_jeffreys(read, scans):
    low, high = Curve.fit([10], [scans], [read]).band(10)
    jeffreys = stats.beta(read + 0.5, scans - read + 0.5).ppf([0.025, 0.975])
    assert jeffreys[0] - 0.1 < low <= jeffreys[0] + 0.01
    assert high == pytest.approx(jeffreys[1], abs=0.1)


def test_a_clean_step_still_has_a_band():
    curve = Curve.fit(SIZES_MM, [3] * 6, [0, 0, 0, 3, 3, 3])
    assert 10 < curve.size_mm(0.5) < 11
    assert curve.band(11)[0] < 0.5 < curve.band(10)[1]


def test_no_number_of_scans_removes_an_error_that_all_sizes_share():
    scans = np.full(len(SIZES_MM), 10**5)
    curve = Curve.fit(SIZES_MM, scans, scans * expit(11 * np.log(SIZES_MM / 9)))
    low, high = replace(curve, size_error=0.2).band([9 * 1.2, 9 / 1.2])
    assert (low[0], high[1]) == pytest.approx((0.5, 0.5), abs=0.01)
