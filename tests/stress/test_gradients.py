import shutil
from dataclasses import replace

import pytest

from hiq_torch import shipped
from hiq_torch.stress.decoders import DEFAULT_DECODER, Decoder
from hiq_torch.stress.gradients import follow_gradients
from hiq_torch.stress.scanning import run_trial
from hiq_torch.stress.tally import Tally
from hiq_torch.stress.trial import Named

SIZE_MM = 8


@pytest.fixture(scope="module")
def blurry(case):
    camera = case.cameras[0].preset.replace(blur_px=[0.5, 3], tilt_deg=5)
    return replace(case, cameras=(Named("blurry", camera),))


@pytest.fixture(scope="module")
def gradients(blurry):
    return follow_gradients(blurry, SIZE_MM)


def test_a_parameter_with_a_ruinous_range_ranks_first(gradients):
    first = gradients.ranking[0]
    assert (first.parameter, first.low, first.high, first.worse) == ("blur_px", 0.5, 3, "higher")


def test_a_fixed_parameter_is_not_ranked(gradients):
    assert "tilt_deg" not in [each.parameter for each in gradients.ranking]


def test_the_worst_case_stays_within_the_presets_ranges(gradients):
    scene = gradients.worst.scene()
    for name, value in gradients.worst.pinned:
        low, high = scene.ranges[name][0].tolist()
        assert low - 1e-3 * abs(low) <= value <= high + 1e-3 * abs(high), name


def test_the_real_decoder_finds_the_worst_case_worse(case):
    gradients = follow_gradients(case, 10)
    assert gradients.worst_ber > 2 * gradients.typical_ber
    worst, usual = Tally(3), Tally(3)
    worst.add(*run_trial(gradients.worst, [DEFAULT_DECODER]))
    usual.add(*run_trial(replace(gradients.worst, pinned=()), [DEFAULT_DECODER]))
    assert usual.read
    assert not worst.located or worst.ber().value > 2 * usual.ber().value


def test_the_default_model_stands_in_for_one_without_a_checkpoint(case, tmp_path):
    lone = shutil.copy(shipped.find("model", "qda"), tmp_path / "lone.onnx")
    case = replace(case, lights=case.lights[:1], decoder=Decoder.named(str(lone)))
    found = follow_gradients(case, SIZE_MM)
    assert (found.model, found.stands_in) == ("cnn", True)


def test_the_default_model_does_not_stand_in_for_itself(gradients):
    assert (gradients.model, gradients.stands_in) == ("cnn", False)
