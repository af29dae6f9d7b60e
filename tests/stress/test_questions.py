"""Which code wins, what is shown beside it, and what is said of it."""

import pytest

from hiq_torch.stress import wording
from hiq_torch.stress.cases import cases_of
from hiq_torch.stress.designs import DenseDesign, Design
from hiq_torch.stress.names import design_name
from hiq_torch.stress.questions import answer_all
from hiq_torch.stress.sizes import sweep_sizes
from hiq_torch.stress.suite import Suite
from hiq_torch.symbol.writers import render
from tests.stress.stand_in import carry_out, chance


def ask(reads, **keys):
    suite = Suite(**{"payload_bytes": 300, "trials": 10} | keys)
    return carry_out(answer_all(suite, cases_of(suite)), reads)


def kinds(answers):
    return [(each.case.design.layers, each.case.design.dense) for each in answers]


def test_a_smaller_code_that_was_not_asked_for_is_named_but_not_recommended():
    def reads(trial):
        return trial.size_mm >= (9 if trial.design.dense else 24 if trial.design.layers < 3 else 18)

    (question,) = ask(reads, sizes=[9, 18, 24])
    assert kinds(question.asked) == [(3, False)]
    assert kinds(question.alternatives) == [(1, False), (3, True)]
    assert wording.comparison(question) == (
        "A dense code in 8 colors is smaller: its limit is 9 mm, 75% less area. "
        "A black-and-white QR code has a limit of 24 mm, 1.78 times the area."
    )


def test_a_payload_too_long_for_a_qr_code_says_so():
    (question,) = ask(lambda trial: True, payload_bytes=4000, sizes=50)
    assert kinds(question.alternatives) == [(3, True)]
    assert wording.comparison(question).endswith("No single QR code holds this much.")


def test_what_one_model_was_asked_is_not_scanned_again_beside_another():
    default, paper = ask(
        lambda trial: True, layers=[1, 3], rates=0.8, models=["default", "paper"], sizes=20
    )
    assert not default.alternatives
    assert len(paper.alternatives) == 2 and set(paper.alternatives) < set(default.asked)
    assert "read by default" in wording.comparison(paper)


@pytest.mark.parametrize("seed", range(3))
def test_the_winner_rests_on_twice_the_scans_of_a_clear_loser(seed):
    limits_mm = {2: 10, 3: 10.3, 4: 20}
    reads = chance(seed, lambda design: limits_mm.get(design.layers, 15))
    (question,) = ask(reads, layers=[2, 3, 4])
    assert question.best.scans >= 60 > question.asked[-1].scans >= 30
    assert question.asked[-1].case.design.layers == 4


@pytest.mark.parametrize(
    ("stages", "sentence"),
    [
        ([], None),
        (["blocks"] * 4, "too few scans failed to name a cause: 4."),
        (["blocks"] * 6 + ["finders"] * 4, "10 scans failed, and no one cause stands out."),
        (["finders"] * 9 + ["blocks"], "9 of 10 failures are because the code's three corner"),
    ],
)
def test_a_cause_is_named_only_on_enough_failures(case, stages, sentence):
    """The scans at 2 mm all fail, but far from the limit."""
    answer = carry_out(
        sweep_sizes(case, [2, 9, 10], 20, 0.9),
        lambda trial: trial.size_mm > 2 and trial.seed >= 20 + len(stages),
        stage=lambda trial: dict(enumerate(stages, 20)).get(trial.seed, "format"),
    )
    said = wording.cause(answer)
    assert sentence in said if sentence else said is None


@pytest.mark.parametrize(
    ("design", "name"),
    [
        (Design(9, "M"), "black-and-white QR code with medium error correction"),
        (Design(9, "LL"), "standard code in 4 colors with low error correction"),
        (Design(9, "LLQ"), "8 colors with low error correction (high in the yellow layer)"),
        (DenseDesign(4000, 3, 0.8), "dense code in 8 colors with 2"),
    ],
)
def test_codes_have_names_that_a_print_buyer_knows(design, name):
    assert name in design_name(design)


def test_a_buyer_is_told_which_apps_the_size_is_for():
    qr_code, color = cases_of(Suite(layers=[1, 3]))
    assert "other QR apps may need it larger" in wording.readers(qr_code)
    assert "not an ordinary QR app" in wording.readers(color)


@pytest.mark.parametrize("size_mm", [8, 12, 16, 20, 40])
def test_the_encoders_warning_is_foretold(case, size_mm):
    answer = carry_out(sweep_sizes(case, [size_mm], 40, 0.9), lambda trial: True)
    rendering = render(case.trial(size_mm, 0).symbol.bits, "pdf", size=size_mm)
    assert bool(wording.below_advice(answer)) == bool(rendering.cautions)
