"""Plans against a stand-in for the simulator, whose limits are known."""

from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hiq_torch.stress.plans import measure, together
from hiq_torch.stress.scanning import Scan
from hiq_torch.stress.sizes import ascend, descend, round_sizes, search, sweep_sizes


def carry_out(plan, reads, wrong=lambda trial: False):
    try:
        requests = next(plan)
        while True:
            trials = [request.trial for request in requests]
            scans = [
                Scan(reads(t) and not wrong(t), wrong(t), 1, 1, "x", "x", None) for t in trials
            ]
            requests = plan.send(scans)
    except StopIteration as stop:
        return stop.value


@given(st.lists(st.floats(1, 40), min_size=10, max_size=10), st.none() | st.floats(1, 60))
def test_the_search_finds_what_trying_every_size_would(case, limits_mm, likely_mm):
    def reads(trial):
        return trial.size_mm >= limits_mm[trial.seed]

    modules = case.design.modules
    enough = [size for size in round_sizes(modules / 10, modules) if size >= sorted(limits_mm)[8]]
    answer = carry_out(search(case, 10, 0.9, likely_mm), reads)
    assert (answer.reliable and answer.reliable.size_mm) == min(enough, default=None)
    assert len(answer.cells) <= 12
    if answer.reliable:
        assert answer.reliable.tally.scans == 10


@pytest.mark.parametrize(("trials", "target", "scans"), [(20, 0.9, 3), (10, 0.9, 2), (50, 1, 1)])
def test_a_hopeless_size_is_left_after_the_fewest_scans(case, trials, target, scans):
    answer = carry_out(search(case, trials, target), lambda trial: False)
    assert answer.reliable is None
    assert {cell.tally.scans for cell in answer.cells} == {scans}


def test_a_listed_size_is_not_reliable_if_a_larger_one_is_not(case):
    answer = carry_out(sweep_sizes(case, [9, 6, 7, 8], 4, 0.9), lambda trial: trial.size_mm != 7)
    assert (answer.too_small.size_mm, answer.reliable.size_mm) == (7, 8)
    assert [cell.tally.scans for cell in answer.cells] == [4] * 4


def test_one_wrong_payload_rules_a_size_out(case):
    plan = sweep_sizes(case, [6, 7], 20, 0.9)
    answer = carry_out(plan, lambda trial: True, lambda t: (t.size_mm, t.seed) == (6, 0))
    assert answer.reliable.size_mm == 7


def test_descending_ends_at_the_first_size_that_mostly_fails(case):
    cells = carry_out(descend(case, [4, 5, 6, 7], 3), lambda trial: trial.size_mm > 5)
    assert [cell.size_mm for cell in cells] == [7, 6, 5]


def test_ascending_ends_at_the_first_reliable_size(case):
    answer = carry_out(ascend(case, [4, 5, 6, 7], 3, 0.9), lambda trial: trial.size_mm > 5)
    assert [(cell.size_mm, cell.tally.scans) for cell in answer.cells] == [(4, 3), (5, 1), (6, 3)]
    assert answer.reliable.size_mm == 6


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
