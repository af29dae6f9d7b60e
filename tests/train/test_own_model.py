import csv
from copy import deepcopy

import numpy as np
import pytest
import torch
from PIL import Image

from hiq_torch import HiqError
from hiq_torch.train import Recipe, load_checkpoint, load_recipe, train
from hiq_torch.train.sources import Mix
from tests.own import Net, Stripes
from tests.train.interrupts import interrupted_after_one_round

DESCENT = {"steps": 36, "learning_rate": 0.03, "batch_modules": 1500, "versions": (1, 1)}
RECIPE = Recipe(descent=DESCENT, digital=[{}])


def new_net(seed=0, **options):
    with torch.random.fork_rng():
        torch.manual_seed(seed)
        return Net(**options)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder, net = tmp_path_factory.mktemp("run"), new_net()
    real = list(Mix(RECIPE).synthetic(6, 1, np.random.default_rng(1)))
    real = [type(g)(g.samples, g.white, g.labels, str(n)) for n, g in enumerate(real)]
    return folder, net, real, train(RECIPE, real, model=net, holdout=0.3, output=folder / "my net")


def test_it_is_trained_in_place_and_loads_into_another(run):
    folder, net, _, checkpoint = run
    assert checkpoint.model is net and not net.training
    assert checkpoint.record.results[-1].ber < checkpoint.record.curve[0].synthetic_ber / 3
    loaded = load_checkpoint(folder / "my net", model=(other := new_net(seed=1)))
    assert loaded.model is other and loaded.record == checkpoint.record
    torch.testing.assert_close(other.state_dict(), net.state_dict(), atol=0, rtol=0)


def test_a_checkpoint_names_no_code_and_fits_only_its_own_model(run):
    path = run[0] / "my net.safetensors"
    assert Net.__module__.encode() not in path.read_bytes()
    with pytest.raises(HiqError, match=r"custom model, Net.*model=\.\.\."):
        load_checkpoint(path)
    before = deepcopy(wide := new_net(width=9))
    with pytest.raises(HiqError, match=r"does not fit this Net: body\.\S+ is \(.*8.*\(.*9"):
        load_checkpoint(path, model=wide)
    torch.testing.assert_close(wide.state_dict(), before.state_dict())


def test_the_curves_are_in_the_csv_the_card_and_tensorboard(run):
    from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

    folder, *_, checkpoint = run
    rows = list(csv.DictReader((folder / "my net.curves.csv").read_text().splitlines()))
    assert [row["step"] for row in rows] == ["0", "12", "24", "36"]
    assert float(rows[1]["loss"]) > float(rows[3]["loss"]) > 0
    _, held, fresh = checkpoint.record.results
    assert (
        float(rows[0]["held_out_ber"]) > float(rows[3]["held_out_ber"]) == pytest.approx(held.ber)
    )
    assert float(rows[3]["synthetic_ber"]) == pytest.approx(fresh.ber)

    card = (folder / "my net.md").read_text()
    assert "Net for 3-layer" in card and "](my%20net.curves.png)" in card
    assert Image.open(folder / "my net.curves.png").width > 400
    events = EventAccumulator(str(folder / "my net.tensorboard")).Reload().Scalars("loss")
    assert [each.value for each in events] == pytest.approx([float(r["loss"]) for r in rows[1:]])


def test_the_same_call_resumes_to_the_same_weights_and_curves(run, tmp_path):
    _, net, real, whole = run
    options = {"holdout": 0.3, "output": tmp_path / "x"}
    with interrupted_after_one_round():
        train(RECIPE, real, model=new_net(), **options)
    assert len((tmp_path / "x.curves.csv").read_text().splitlines()) == 3
    with pytest.raises(HiqError, match="another recipe, model or data"):
        train(RECIPE, real, model=new_net(width=9), **options)
    resumed = train(RECIPE, real, model=new_net(seed=5), **options)
    torch.testing.assert_close(resumed.model.state_dict(), net.state_dict(), atol=0, rtol=0)
    assert [p.loss for p in resumed.record.curve] == [p.loss for p in whole.record.curve]
    assert not (tmp_path / "x.resume").exists()


def test_the_models_layers_and_layout_are_followed():
    net = new_net(layers=2).to(memory_format=torch.channels_last)
    before = net.body[0].weight.clone()
    recipe = load_recipe("cnn").changed(descent=DESCENT | {"steps": 2})
    assert len(train(recipe, model=net).record.results[0].ber_per_layer) == 2
    assert not net.body[0].weight.equal(before)


def test_a_stage_shapes_the_grids_that_are_trained_and_scored_on(tmp_path):
    recipe = load_recipe("qda").changed(fit={"modules": 5000})
    plain = train(recipe)
    striped = train(recipe, stages=[Stripes(0.95)], output=tmp_path / "x")
    assert not striped.model.means.allclose(plain.model.means, atol=0.03)
    assert striped.record.results[0].ber > 2 * plain.record.results[0].ber
    assert r"Stripes(after=InkMixing, stripe\_depth=0.95" in (tmp_path / "x.md").read_text()


@pytest.mark.parametrize(
    ("recipe", "options", "message"),
    [
        (RECIPE, {}, r"names no \[model\]"),
        ("qda", {"model": Net()}, "needs a number of steps"),
        (RECIPE, {"model": torch.nn.Conv2d(3, 3, 1)}, "Classifier subclass"),
        (RECIPE, {"model": Net().requires_grad_(False)}, "no parameters to train"),
        (RECIPE, {"model": Net().bfloat16()}, "cannot be saved"),
        (RECIPE, {"model": Net(), "stages": [Stripes()]}, r"no \[\[simulated\]\]"),
        (RECIPE, {"model": Net(), "start_from": "cnn"}, "does not fit this Net"),
    ],
)
def test_what_cannot_be_trained_is_refused(recipe, options, message):
    with pytest.raises(HiqError, match=message):
        train(recipe, **options)
