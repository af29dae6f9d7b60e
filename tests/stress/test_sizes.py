"""Plans against a stand-in for the simulator, whose limits are known."""

from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hiq_torch.stress.plans import measure, together
from hiq_torch.stress.sizes import ascend, descend, sweep_sizes
from tests.stress.stand_in import carry_out


def test_a_listed_size_is_not_reliable_if_a_larger_one_is_not(case):
    answer = carry_out(sweep_sizes(case, [9, 6, 7, 8], 4, 0.9), lambda trial: trial.size_mm != 7)
    assert answer.limit_mm == 8
    assert [cell.tally.scans for cell in answer.cells] == [4] * 4


@pytest.mark.parametrize(
    ("sizes_mm", "trials", "order_mm"),
    [([12], 4, None), ([12], 28, None), ([12], 35, 12), ([10, 14], 4, None), ([3, 12], 35, 12)],
)
def test_a_few_lucky_scans_are_nothing_to_order_from(case, sizes_mm, trials, order_mm):
    """With a true rate of 90%, 28 reads in a row happen more than one time in twenty."""
    answer = carry_out(sweep_sizes(case, sizes_mm, trials, 0.9), lambda trial: trial.size_mm > 5)
    assert answer.limit_mm == min(size for size in sizes_mm if size > 5)
    assert answer.order_mm == order_mm


def test_listed_sizes_share_no_scene(case):
    seeds = []
    carry_out(sweep_sizes(case, [6, 7, 8], 5, 0.9), lambda trial: not seeds.append(trial.seed))
    assert sorted(seeds) == list(range(15))


def test_one_wrong_payload_rules_a_size_out(case):
    plan = sweep_sizes(case, [6, 7], 20, 0.9)
    answer = carry_out(plan, lambda trial: True, lambda t: (t.size_mm, t.seed) == (6, 0))
    assert answer.limit_mm == 7


def test_descending_ends_at_the_first_size_that_mostly_fails(case):
    cells = carry_out(descend(case, [4, 5, 6, 7], 3), lambda trial: trial.size_mm > 5)
    assert [cell.size_mm for cell in cells] == [7, 6, 5]


def test_ascending_ends_at_the_first_reliable_size(case):
    answer = carry_out(ascend(case, [4, 5, 6, 7], 3, 0.9), lambda trial: trial.size_mm > 5)
    assert [(cell.size_mm, cell.tally.scans) for cell in answer.cells] == [(4, 3), (5, 1), (6, 3)]
    assert answer.limit_mm == 6


def test_plans_run_together_find_what_they_find_alone(case):
    def reads(trial):
        return trial.seed % trial.size_mm != 1

    def plans():
        return [measure(case, 2, 40, 1), measure(case, 5, 300), measure(case, 7, 30, 2)]

    def counts(cells):
        return [(cell.size_mm, cell.tally.read, cell.tally.scans) for cell in cells]

    alone = [carry_out(plan, reads) for plan in plans()]
    assert counts(carry_out(together(plans()), reads)) == counts(alone)
    assert carry_out(together([]), reads) == []


@given(st.integers(1, 5), st.integers(1, 5))
def test_every_light_meets_every_camera_equally_often(case, lights, cameras):
    def several(named, count):
        return tuple(replace(named, name=str(index)) for index in range(count))

    case = replace(
        case, lights=several(case.lights[0], lights), cameras=several(case.cameras[0], cameras)
    )
    trials = [case.trial(10, index) for index in range(2 * lights * cameras)]
    assert set(Counter((t.light.name, t.camera.name) for t in trials).values()) == {2}
