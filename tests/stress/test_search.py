from collections import Counter

import numpy as np
import pytest

from hiq_torch.stress.search import Search
from tests.stress.stand_in import carry_out, chance


def test_the_limit_is_near_the_truth_and_the_size_to_order_safely_above_it(case):
    limits_mm = np.geomspace(4, 14, 20)
    found = [
        carry_out(Search(case, 0.9).spend(72), chance(seed, limit_mm))
        for seed, limit_mm in enumerate(limits_mm)
    ]
    limits, orders = np.array([(each.limit_mm, each.order_mm) for each in found]).T / limits_mm
    assert np.sum(abs(limits - 1) < 0.1) >= 17
    assert np.sum(orders >= 1) >= 19
    assert np.median(orders / limits) < 1.2


def test_most_scans_go_near_the_limit_and_each_has_its_own_scene(case):
    trials, reads = [], chance(0, 9)
    carry_out(Search(case, 0.9).spend(200), lambda trial: not trials.append(trial) and reads(trial))
    assert len({trial.seed for trial in trials}) == len(trials) == 200
    assert np.mean([7 <= trial.size_mm <= 11 for trial in trials]) > 0.85
    below = Counter(trial.light.name for trial in trials if trial.size_mm < 8)
    assert min(below["indoor"], below["outdoor"]) > below.total() / 4


@pytest.mark.parametrize("seed", range(5))
def test_a_rate_that_levels_off_below_the_target_gives_no_size_to_order(case, seed):
    answer = carry_out(Search(case, 0.9).spend(72), chance(seed, 6, ceiling=0.8))
    assert answer.order_mm is None


@pytest.mark.parametrize("seed", range(5))
def test_no_size_is_advised_beyond_those_tried(case, seed):
    answer = carry_out(Search(case, 0.9).spend(8), chance(seed, 12))
    assert answer.limit_mm <= answer.advised_mm <= answer.cells[-1].size_mm


def test_a_hopeless_case_is_left_early(case):
    answer = carry_out(Search(case, 0.9).spend(300), lambda trial: False)
    assert (answer.limit_mm, answer.order_mm) == (None, None)
    assert answer.scans < 30 and answer.cells[-1].module_mm > 0.95


def test_no_number_of_scans_shows_that_all_will_read(case):
    answer = carry_out(Search(case, 1).spend(60), lambda trial: trial.size_mm >= 7)
    assert answer.limit_mm >= 7 and answer.order_mm is None


def test_one_wrong_payload_rules_out_its_size_and_all_below(case):
    wrong_mm = []

    def wrong(trial):
        if trial.seed == 3:
            wrong_mm.append(trial.size_mm)
        return trial.seed == 3

    answer = carry_out(Search(case, 0.9, likely_mm=12).spend(300), chance(0, 4), wrong)
    assert answer.order_mm >= answer.limit_mm > wrong_mm[0]
