import dataclasses
import os
import subprocess
import sys

import numpy as np
import pytest
import safetensors.numpy
import torch

from hiq_torch import shipped
from hiq_torch.data import tensorfile
from hiq_torch.errors import HiqError
from hiq_torch.stress import evaluate
from hiq_torch.train import (
    Checkpoint,
    Recipe,
    add_grid,
    descent,
    load_checkpoint,
    load_recipe,
    open_dataset,
    train,
)
from hiq_torch.train.card import model_card
from hiq_torch.train.scoring import score
from hiq_torch.train.sources import Mix
from tests.train.interrupts import interrupted_after_one_round

TINY_CNN = Recipe(
    model={"kind": "cnn", "width": 8},
    descent={
        "steps": 60,
        "learning_rate": 0.02,
        "batch_modules": 1500,
        "versions": (1, 1),
        "distort": 0.3,
    },
    digital=[{}],
)


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data") / "photos"
    for index, grid in enumerate(Mix(load_recipe("qda")).synthetic(8, 3, np.random.default_rng(0))):
        add_grid(folder, dataclasses.replace(grid, group=str(index // 2)))
    return folder


def same_weights(first, second):
    return all(map(torch.equal, first.parameters(), second.parameters()))


def test_an_interrupted_run_resumes_to_the_very_same_weights(tmp_path, monkeypatch):
    global_state = torch.get_rng_state()
    whole = train(TINY_CNN)
    assert whole.record.results[0].ber < 0.1
    assert torch.get_rng_state().equal(global_state)

    with interrupted_after_one_round():
        train(TINY_CNN, state_path=tmp_path / "state")
    with pytest.raises(HiqError, match="another recipe"):
        train(TINY_CNN.changed(seed=1), state_path=tmp_path / "state")
    steps, step = [], descent.Optimizer.step
    monkeypatch.setattr(descent.Optimizer, "step", lambda *given: steps.append(step(*given)))
    assert same_weights(train(TINY_CNN, state_path=tmp_path / "state").model, whole.model)
    assert len(steps) == 60 - 12


def test_two_processes_draw_different_data_and_end_with_the_same_weights(tmp_path):
    (tmp_path / "worker.py").write_text(f"""
import pathlib
from hiq_torch.train import Recipe, descent, processes, train, training
training._SCORED_GRIDS, loss, seen = 2, descent._loss, []
descent._loss = lambda model, batch: seen.append(batch.samples.sum()) or loss(model, batch)
checkpoint = train(Recipe(**{TINY_CNN.changed(descent={"steps": 4}).to_table()}))
rank, count = processes.rank_and_count()
checkpoint.save(f"{{rank}}-of-{{count}}.safetensors")
pathlib.Path(f"{{rank}}.txt").write_text(str(seen))
""")
    launch = "--nproc-per-node=2 --rdzv-backend=c10d --rdzv-endpoint=127.0.0.1:0"
    command = [sys.executable, "-m", "torch.distributed.run", *launch.split()]
    loopback = os.environ | {"GLOO_SOCKET_IFNAME": "lo0" if sys.platform == "darwin" else "lo"}
    command += ["--local-addr=127.0.0.1", "worker.py"]
    subprocess.run(command, cwd=tmp_path, env=loopback, check=True, timeout=300)
    first, second = (load_checkpoint(tmp_path / f"{rank}-of-2").model for rank in (0, 1))
    assert same_weights(first, second)
    assert (tmp_path / "0.txt").read_text() != (tmp_path / "1.txt").read_text()


@pytest.mark.parametrize("name", ["qda-cmi", "lsvm-cmi"])
def test_fine_tuning_lowers_the_errors_and_keeps_theta_in_bounds(data, name):
    recipe = load_recipe(name).changed(descent={"steps": 60, "batch_modules": 3000})
    before, tuned = load_checkpoint(name).model, train(recipe, [data], start_from=name)
    assert tuned.record.results[0].ber < score(before, open_dataset(data), "").ber
    for key, theta in tuned.model.state_dict().items():
        if key.endswith("theta"):
            assert not theta.equal(before.state_dict()[key])
            assert theta.norm() <= 1 + 1e-6


def test_a_checkpoint_records_its_recipe_data_and_results(data, tmp_path):
    printer = shipped.find("printer", "laser")
    source = {"printers": [str(printer)], "lights": ["led"], "cameras": ["photo"]}
    recipe = load_recipe("qda-cmi").changed(seed=7, simulated=[source])
    trained = train(recipe, [data], holdout=0.25)
    trained.save(tmp_path / "mine.safetensors")
    loaded = load_checkpoint(tmp_path / "mine")
    assert same_weights(loaded.model, trained.model)
    assert loaded.record == trained.record
    assert (loaded.record.recipe.seed, loaded.record.real[0].name) == (7, "photos")
    assert [each.grids for each in loaded.record.results[:2]] == [6, 2]
    contents = (tmp_path / "mine.safetensors").read_bytes()
    assert bytes(data.parent) not in contents and bytes(printer.parent) not in contents


@pytest.mark.parametrize(
    ("recipe", "options", "message"),
    [
        ("cnn-2", {}, "3-layer codes, and the recipe is for 2"),
        ("qda", {"holdout": 1.0}, "holdout"),
        ("qda", {"device": "toaster"}, "device 'toaster'"),
        ("qda", {"device": "cuda:99"}, "not available"),
        ("qda", {"start_from": "qda"}, "needs a number of steps"),
        ("cnn", {"start_from": "qda"}, "has kind = qda"),
    ],
)
def test_what_cannot_be_trained_is_refused(data, recipe, options, message):
    with pytest.raises(HiqError, match=message):
        train(load_recipe(recipe), [data], **options)


def rewritten(path, header_changes=None, **array_changes):
    """The shipped QDA checkpoint, with changes and a checksum that matches them."""
    arrays, header = tensorfile.read(shipped.find("checkpoint", "qda"), "checkpoint")
    contents = tensorfile.to_bytes(
        "checkpoint", arrays | array_changes, header | (header_changes or {})
    )
    path.write_bytes(contents)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(b""), "not a HiQ checkpoint"),
        (lambda path: torch.save({}, path), "not a HiQ checkpoint"),
        (lambda path: safetensors.numpy.save_file({"a": np.ones(1)}, path), "not a HiQ checkpoint"),
        (lambda path: path.write_bytes(path.read_bytes()[:-9]), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:-4] + b"1234"), "checksum"),
        (lambda path: rewritten(path, {"format": 2}), "version 2.*upgrade"),
        (lambda path: rewritten(path, {"kind": "module grid"}), "is a module grid"),
        (lambda path: rewritten(path, {"recipe": None}), "do not agree"),
        (lambda path: rewritten(path, theta=np.ones(6, np.float32)), "do not agree"),
        (lambda path: rewritten(path, theta=np.full(5, np.nan, np.float32)), "not numbers"),
    ],
)
def test_a_damaged_foreign_or_newer_checkpoint_is_refused(tmp_path, spoil, message):
    rewritten(path := tmp_path / "model.safetensors")
    spoil(path)
    with pytest.raises(HiqError, match=message):
        load_checkpoint(path)


def test_a_users_text_stays_text_in_the_card():
    stock = load_checkpoint("qda")
    recipe = stock.record.recipe.changed(description="<b>[x](y)\n```\n# z")
    card = model_card(
        Checkpoint(stock.model, stock.record.model_copy(update={"recipe": recipe})), "<i>"
    )
    assert r"\<b\>\[x\](y) \`\`\` \# z" in card and card.startswith(r"# \<i\>")


@pytest.mark.parametrize("base", ["qda", "lsvm"])
def test_the_papers_models_on_the_authors_captures(outside_data, base):
    training_set, test_set = (outside_data / f"cuhk-grids/{part}.mat" for part in ("train", "test"))
    # On a quarter of the recipes' modules, for speed.
    recipes = (
        load_recipe(name).changed(fit={"modules": 150_000}) for name in (base, f"{base}-cmi")
    )
    plain, with_cmi = (
        score(train(recipe, [training_set]).model, open_dataset(test_set), "").ber
        for recipe in recipes
    )
    assert with_cmi <= 0.012
    assert with_cmi < 0.83 * plain


def test_fine_tuning_scores_the_starting_model_on_the_same_grids(data):
    recipe = load_recipe("qda").changed(descent={"steps": 1, "learning_rate": 1e-9})
    _, held, fresh = train(recipe, data, holdout=0.5, start_from="qda").record.results
    expected = evaluate(open_dataset(data).split(0.5, recipe.seed)[1], "qda").ber
    assert held.start_ber == pytest.approx(expected, rel=0.02)
    assert str(held).endswith("within noise") and str(fresh).endswith("within noise")


@pytest.mark.parametrize("name", ["qda", "cnn"])
def test_only_the_shipped_models_card_has_its_description(name):
    stock = load_checkpoint(name)
    opening = stock.record.recipe.description[:20]
    assert opening in model_card(stock, name)
    assert opening not in model_card(stock, "mine")
