import json

import numpy as np
import onnx
import pytest

from hiq_torch import decode, encode, shipped
from hiq_torch.cli import main
from hiq_torch.errors import HiqError
from hiq_torch.export import graph, loss, to_onnx
from hiq_torch.export.decoder_graphs import feedback_deviation
from hiq_torch.export.opset import lowered
from hiq_torch.export.precision import with_precision
from hiq_torch.export.vectors import TOLERANCE, example_inputs
from hiq_torch.models.feedback import Feedback
from hiq_torch.models.nearest import NearestColor
from hiq_torch.scan import PAPER, Classifier
from hiq_torch.scan.reading.graphs import decoder_graph
from hiq_torch.symbol.codebook import codebook
from hiq_torch.symbol.grid import ModuleGrid
from hiq_torch.train import load_checkpoint, open_dataset
from tests.export.as_an_app import check_vectors

every_model = pytest.mark.parametrize("name", shipped.names("model"))
MODELS = {"qda", "qda-cmi", "lsvm", "lsvm-cmi", "cnn", "cnn-sim", "cnn-1", "cnn-2", "cnn-4"}


def export(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(["export", *map(str, arguments)])
    return stop.value.code


def test_every_model_ships_with_weights_and_a_card():
    assert set(shipped.names("model")) == set(shipped.names("checkpoint")) == MODELS
    assert all(shipped.find("model", name).with_suffix(".md").is_file() for name in MODELS)


@every_model
def test_a_shipped_graph_is_small_portable_and_equal_to_its_checkpoint(name):
    model, contents = load_checkpoint(name).model, shipped.find("model", name).read_bytes()
    assert graph.deviation(model, contents) <= TOLERANCE
    assert len(contents) <= 50_000
    assert b".py" not in contents
    proto = onnx.load_from_string(contents)
    assert (proto.ir_version, [opset.version for opset in proto.opset_import]) == (8, [15])
    assert "Pad" not in {node.op_type for node in proto.graph.node}
    metadata = {entry.key: json.loads(entry.value) for entry in proto.metadata_props}
    colors = codebook(model.layers).tolist()
    assert metadata == {"hiq.contract": 1, "hiq.layers": model.layers, "hiq.codebook": colors}


@pytest.mark.parametrize(("name", "layers"), [("cnn-1", 1), ("cnn-2", 2), ("cnn", 3), ("cnn-4", 4)])
@pytest.mark.parametrize("version", [1, 7, 40])
@pytest.mark.parametrize("payload", [b"x", b"\xff" * 12])
def test_a_default_model_reads_pure_colors_with_long_padding(name, layers, version, payload):
    symbol = encode(payload, layers=layers, version=version)
    llr = Classifier(name).llr(ModuleGrid(np.float32(symbol.colors() / 255), np.ones(3)))
    assert np.mean((llr > 0) != symbol.bits) < 0.001


def test_the_fixed_size_default_suits_the_accelerators(tmp_path, capsys):
    assert export("cnn", "-o", tmp_path / "app.ort", "--version", 25, "--precision", "int8") == 0
    report = capsys.readouterr().out
    assert "NNAPI YES, CoreML NeuralNetwork YES, CoreML MLProgram YES" in report
    assert "stays float32" in report
    assert (tmp_path / "app.ort").read_bytes()[4:8] == b"ORTM"
    assert (tmp_path / "app.vectors.json").stat().st_size < 25_000
    operators = (tmp_path / "app.required_operators.config").read_text()
    assert "Conv" in operators and "/" not in operators
    check_vectors(tmp_path / "app.ort")


def test_a_smaller_file_decodes_and_its_loss_is_reported(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(loss, "_SYMBOLS", 10)
    assert export("cnn", "-o", tmp_path / "app.onnx", "--precision", "int8") == 0
    assert capsys.readouterr().out.count("of 10 simulated symbols read") == 2
    assert (tmp_path / "app.onnx").stat().st_size < shipped.find("model", "cnn").stat().st_size / 2
    check_vectors(tmp_path / "app.onnx")
    result = decode(encode("small").to_array(), model=tmp_path / "app.onnx", options=PAPER)
    assert result.codes[0].text == "small"


@pytest.mark.parametrize(("precision", "bound"), [("float16", 0.005), ("int8", 0.1)])
def test_fewer_bits_change_the_ratios_little(precision, bound):
    exact = onnx.load(shipped.find("model", "cnn"))
    small = with_precision(exact, precision)
    onnx.checker.check_model(small)
    expected, llr = (
        graph.open_session(each.SerializeToString()).run(None, example_inputs(3, 5))[0]
        for each in (exact, small)
    )
    assert 0 < np.mean(abs(llr - expected) / (1 + abs(expected))) < bound


def test_a_graph_that_differs_from_torch_is_refused(monkeypatch):
    other = shipped.find("model", "qda-cmi").read_bytes()
    open_session = graph.open_session
    monkeypatch.setattr(graph, "open_session", lambda _: open_session(other))
    with pytest.raises(HiqError, match="differs from torch"):
        to_onnx(load_checkpoint("qda").model, version=1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["cnn", "-o", "a.tflite"], ".onnx or .ort"),
        (["nothing", "-o", "a.onnx"], "unknown model"),
        (["cnn", "-o", "a.onnx", "--version", "0"], "versions run from 1"),
        (["cnn", "-o", "a.onnx", "--data", "x"], "--precision"),
    ],
)
def test_bad_usage_writes_nothing(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    assert export(*arguments) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("name", "ber", "decoded"), [("cnn", 0.005, 20), ("cnn-sim", 0.005, 17)])
def test_the_shipped_networks_on_the_authors_captures(outside_data, name, ber, decoded):
    grids = open_dataset(outside_data / "cuhk-grids/test.mat")
    reads = loss.count_reads(shipped.find("model", name).read_bytes(), grids)
    assert reads.ber <= ber
    assert reads.decoded >= decoded


@pytest.mark.parametrize("layers", [1, 2, 3, 4])
def test_the_decoders_graphs_equal_their_modules(layers):
    feedback, nearest = (
        decoder_graph(kind, layers).read_bytes() for kind in ("feedback", "nearest")
    )
    assert feedback_deviation(Feedback(layers), feedback) <= TOLERANCE
    assert graph.deviation(NearestColor(layers), nearest) <= TOLERANCE
    assert b".py" not in feedback + nearest


def test_an_operator_without_an_older_form_keeps_the_newer_opset():
    node = onnx.helper.make_node("Mish", ["x"], ["y"])
    opsets = [onnx.helper.make_opsetid("", 18)]
    model = onnx.helper.make_model(
        onnx.helper.make_graph([node], "g", [], []), opset_imports=opsets
    )
    assert lowered(model) is model
