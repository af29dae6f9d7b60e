"""Dense symbols in suites, beside standard ones."""

import json
import shlex

import pytest

from hiq_torch import encode
from hiq_torch.cli import main
from hiq_torch.stress.cases import cases_of
from hiq_torch.stress.suite import Suite

SMALL = "--printer cuhk-laser --light indoor --payload 0.3kB --layers 3 --trials 3 --frames 1"


def hiq(command):
    with pytest.raises(SystemExit) as stop:
        main(shlex.split(command))
    assert not stop.value.code


def kinds(**keys):
    cases = cases_of(Suite(**keys))
    return [(case.decoder.name, case.design.layers, case.design.dense) for case in cases]


def test_rates_add_dense_symbols_for_each_layer_count_but_not_for_the_papers_method():
    assert kinds(layers=[2, 3], rates=0.8, models=["default", "paper"]) == [
        *[("default", n, dense) for dense in (False, True) for n in (2, 3)],
        ("paper", 3, False),
    ]


def test_a_payload_past_version_40_is_tried_in_dense_symbols_alone():
    (case,) = cases_of(Suite(payload_bytes="15kB", rates=0.8))
    usual = encode(bytes(15_000), dense=True)
    assert (case.design.version, case.design.rate) == (usual.version, usual.rate)
    assert case.trial(60, 0).symbol.version > 40


def test_rates_that_give_the_same_symbol_are_tried_once():
    assert len(kinds(payload_bytes=100, ec=[], rates=[0.79, 0.8, 0.4])) == 2


def test_the_dense_flag_leaves_standard_symbols_out(tmp_path):
    hiq(f"stress {SMALL} --dense --size 20mm --trials 1 --jobs 1 -o {tmp_path}")
    answer, qr_code = json.loads((tmp_path / "results.json").read_text())["answers"]
    assert (qr_code["layers"], qr_code["asked"]) == (1, False)
    assert (answer["dense"], answer["ec"], answer["smallest_size_mm"]) == (True, "", 20)
