from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from hiq_torch import encode
from hiq_torch.stress import evaluate
from hiq_torch.stress.evaluation import PLAIN_CORRECTION
from hiq_torch.symbol.grid import ModuleGrid

FOLDER = Path(__file__).parents[2] / "benchmarks/paper"


@pytest.fixture(autouse=True)
def _scripts(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)


def test_pccc_cancels_a_mixing_that_no_threshold_on_a_channel_could():
    symbol = encode(np.random.default_rng(0).bytes(300), color_patterns=True)
    mixing = np.array([[0.9, 0.5, 0.3], [0.2, 0.9, 0.6], [0.0, 0.1, 0.4]])
    samples = np.exp(-symbol.bits.transpose(1, 2, 0).astype(float) @ mixing).astype(np.float32)
    grid = ModuleGrid(samples, np.ones(3, np.float32), symbol.bits)
    score = evaluate([grid], import_module("pccc").Pccc(), PLAIN_CORRECTION)
    assert (score.ber, score.decoded) == (0, 1)


def test_an_experiment_prints_its_table(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["simulated.py", "geometry", "--trials", "1", "--jobs", "1"])
    import_module("simulated").main()
    out = capsys.readouterr().out
    assert "| PCCC, four-point |" in out
    assert "0 wrong payloads in 6 scans" in out
