"""Runs the scripts in examples/, for fewer steps."""

import ast
import re
import runpy
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import onnxruntime
import pytest
import torch

from hiq_torch import encode
from hiq_torch.data import add_grid
from hiq_torch.symbol import ModuleGrid

EXAMPLES = Path(__file__).parent.parent / "examples"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(script, *arguments):
        monkeypatch.setattr(sys, "argv", [script, *arguments])
        with torch.random.fork_rng():  # scripts seed the global generator
            runpy.run_path(str(EXAMPLES / script), run_name="__main__")
        return capsys.readouterr().out

    return run


def test_an_own_model_ends_as_a_phone_file_that_has_learned(run, tmp_path):
    assert "read by SmallNet\n" in run("own_model.py", "150")
    symbol = encode(np.random.default_rng(0).bytes(3000), version=25)
    samples = np.float32(symbol.colors().transpose(2, 0, 1)[None] / 255)
    session = onnxruntime.InferenceSession(tmp_path / "small.ort")
    (llr,) = session.run(None, {"samples": samples, "white": np.ones((1, 3), np.float32)})
    assert np.mean((llr[0] > 0) != symbol.bits) < 0.02


def test_an_own_loop_learns_from_simulated_and_stored_grids(run, tmp_path):
    symbol = encode("stored", version=3)
    add_grid(tmp_path / "grids", ModuleGrid(symbol.colors() / 255, np.ones(3), symbol.bits))
    _, percent = re.findall(r"([\d.]+)% bit", run("own_loop.py", "grids", "--epochs=2"))
    assert float(percent) < 6


def test_an_own_stage_recovers_its_parameters(run):
    depths = [float(each) for each in run("own_stage.py").split()[1:]]
    assert depths == pytest.approx([0.4, 0.1, 0.25, 0.05], abs=0.02)


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.name)
def test_only_public_names_are_used(script):
    used = []
    for node in ast.walk(ast.parse(script.read_text())):
        if isinstance(node, ast.ImportFrom):
            used += [(node.module, each.name) for each in node.names]
        elif isinstance(node, ast.Import):
            assert not any(each.name.startswith("hiq_torch.") for each in node.names)
        elif isinstance(node, ast.Attribute):
            assert not re.match("_[a-z]", node.attr)
            used.append((ast.unparse(node.value), node.attr))
    ours = [(package, name) for package, name in used if re.fullmatch(r"hiq_torch[.\w]*", package)]
    assert ours
    for package, name in ours:
        assert package.count(".") <= 1 and name in import_module(package).__all__
