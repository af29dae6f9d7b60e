import json
from dataclasses import replace

import pytest

from hiq_torch import HiqError, Scanner, decode, encode
from hiq_torch.export.loss import simulated_trial
from hiq_torch.stress import evaluate, stress
from hiq_torch.stress.journal import Journal
from hiq_torch.stress.plans import Request
from hiq_torch.stress.scanning import run_trial
from tests.own import Stripes, Wrapped

SMALL = {"printers": "laser", "lights": "indoor", "layers": 3, "ec": "L", "sizes": "12mm"}
SMALL |= {"payload_bytes": "0.06kB", "cameras": "cuhk-phones", "trials": 2, "frames": 1}


def test_a_module_reads_and_scores_as_its_onnx_file_does():
    image = encode("torch").to_array()
    assert decode(image, model=Wrapped()).codes[0].text == "torch"
    assert Scanner(model=Wrapped()).add(image).codes[0].text == "torch"
    grids = simulated_trial(3, version=2)[:10]
    ours, theirs, opposite = (evaluate(grids, model) for model in (Wrapped(), "qda", Wrapped(-1)))
    assert (ours.model, theirs.model) == ("Wrapped", "qda")
    assert (ours.ber, ours.decoded) == (pytest.approx(theirs.ber, abs=1e-4), theirs.decoded)
    assert opposite.ber == pytest.approx(1 - theirs.ber, abs=1e-3)


@pytest.mark.parametrize("model", [Wrapped, Wrapped().inner.theta, 3])
def test_what_is_no_model_is_refused(model):
    with pytest.raises(HiqError, match="an instance of"):
        decode(encode("torch").to_array(), model=model)


def test_a_stress_test_takes_both_and_differentiates_them(tmp_path):
    net, stage = Wrapped().train(), Stripes((0, 0.95))
    found = stress(model=net, models="qda", stages=[stage], output=tmp_path, **SMALL)
    assert found == json.loads((tmp_path / "results.json").read_text())
    assert (found["sensitivity_model"], found["answers"][0]["payload_bytes"]) == ("Wrapped", 60)
    assert found["sensitivity"][0]["parameter"] == "stripe_depth"
    assert found["worst_case"]["parameters"]["stripe_depth"] == pytest.approx(0.95)
    ours, theirs = (cell["ber"] for cell in found["cells"] if cell["study"] == "models")
    assert ours == pytest.approx(theirs, abs=1e-3)
    assert "stripe_depth=0..0.95" in (tmp_path / "report.html").read_text()
    assert net.training and stage.shares.grad is None


def test_a_changed_stage_finds_no_old_scan(case):
    def request(stage):
        return Request(replace(case, stages=(stage,)).trial(12, 0), case.decoder)

    journal, first = Journal(None), request(Stripes())
    journal.add(first, *run_trial(first.trial, [first.decoder]))
    assert journal.get(request(Stripes()))
    assert not journal.get(request(Stripes(shares=(1.0, 1.0, 0.9))))
    journal.close()
