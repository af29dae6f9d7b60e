"""What each release offered and stored still works. Its files lie in a folder named for it."""

import json
from pathlib import Path

import numpy as np
import pytest
import torch

from hiq_torch import decode, encode
from hiq_torch.export.kit import TABLES_FORMAT, qr_tables
from hiq_torch.scan import Classifier
from hiq_torch.sim import Simulator
from hiq_torch.stress import evaluate, stress
from hiq_torch.stress.suite import load_suite
from hiq_torch.train import load_checkpoint, load_recipe, open_dataset, train
from tests.released import surface
from tests.scan.photos import payloads, photograph


def releases_with(name):
    """A release keeps only the files whose formats it changed."""
    folders = sorted(path.parent for path in Path(__file__).parent.glob(f"*/{name}"))
    assert folders
    return pytest.mark.parametrize("release", folders, ids=lambda folder: folder.name)


@releases_with("surface.json")
def test_calls_still_fit(release):
    today = dict(surface.names())
    for name, released in json.loads((release / "surface.json").read_text())["names"].items():
        assert name in today
        positional = [each.rstrip("=") for each in released if "positional" in each]
        assert [each.rstrip("=") for each in today[name][: len(positional)]] == positional, name
        assert all(each in today[name] or f"{each}=" in today[name] for each in released), name
        assert all(each in released or each.endswith("=") for each in today[name]), name


@releases_with("surface.json")
def test_flags_remain(release):
    today = dict(surface.flags())
    for command, flags in json.loads((release / "surface.json").read_text())["flags"].items():
        assert set(flags) <= set(today[command])


@releases_with("grids")
def test_a_data_set_opens_whole(release):
    for grid in (grids := open_dataset(release / "grids")):
        number = grid.group.removeprefix("photo ")
        assert np.array_equal(grid.labels, encode(f"stored grid {number}", version=2).bits)
        assert grid.module_mm == 0.7
    assert evaluate(grids).decoded == len(grids) == 2


@releases_with("model.onnx")
def test_a_model_and_its_checkpoint_agree(release):
    grid = open_dataset(release / "grids")[0]
    inputs = torch.tensor(grid.samples).movedim(-1, 0)[None], torch.tensor(grid.white)[None]
    expected = load_checkpoint(release / "model.safetensors").model(*inputs)[0].detach()
    llr = Classifier(release / "model.onnx").llr(grid)
    np.testing.assert_allclose(llr, expected.clamp(-30, 30), atol=1e-3)
    assert np.mean((llr > 0) != grid.labels) < 0.05


@releases_with("model.onnx")
def test_a_model_decodes(release):
    image, _ = photograph(encode(bytes(range(200))), blur=0.3, noise=6)
    assert payloads(decode(image, model=release / "model.onnx")) == [bytes(range(200))]


@releases_with("preset.toml")
def test_a_preset_renders_a_code_that_reads(release):
    simulator, symbol = Simulator(*[release / "preset.toml"] * 3), encode("preset")
    frames = simulator.frames(torch.tensor(symbol.bits[None]), 0.8, simulator.draw(1, seed=0))
    image = (255 * frames.images[0].movedim(0, -1)).round().byte().numpy()
    assert payloads(decode(image)) == [b"preset"]


@releases_with("recipe.toml")
def test_a_recipe_trains(release):
    recipe = load_recipe(release / "recipe.toml")
    assert (recipe.seed, recipe.model.width, recipe.descent.steps) == (3, 4, 300)
    checkpoint = train(recipe.changed(descent={"steps": 2}), [release / "grids"])
    assert checkpoint.record.real == load_checkpoint(release / "model.safetensors").record.real


@releases_with("suite.toml")
def test_a_suite_opens(release):
    suite = load_suite(release / "suite.toml")
    assert (list(suite.payload_bytes), suite.trials) == ([40], 2)


@releases_with("results.csv")
def test_results_keep_their_columns_in_place(release, tmp_path):
    results = stress(release / "suite.toml", sizes=12, trials=1, output=tmp_path)
    released, today = (
        (folder / "results.csv").read_text().splitlines()[0].split(",")
        for folder in (release, tmp_path)
    )
    assert today[: len(released)] == released and list(results["cells"][0]) == today
    assert results["answers"][0]["ec"] == "LLL"
    assert [answer["ec"] for answer in results["answers"] if answer["recommended"]] == ["LLL"]


@releases_with("parts-dense.png")
@pytest.mark.parametrize("kind", ["standard", "dense"])
def test_printed_parts_join(release, kind):
    assert payloads(decode(release / f"parts-{kind}.png")) == [bytes(range(200))]


@releases_with("kit.tables.json")
def test_the_kits_tables_keep_their_keys_and_values(release):
    released = json.loads((release / "kit.tables.json").read_text())
    today = {"format": TABLES_FORMAT, **qr_tables()}
    assert {key: today[key] for key in released} == released
