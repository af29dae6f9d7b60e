"""The exported kit is all that an app needs to turn grids into data bytes."""

import ast
import sys
from pathlib import Path

import numpy as np
import pytest
import qrcodegen
from scipy.io import loadmat

from export import kit_reader
from hiq_torch import encode
from hiq_torch.cli import main
from hiq_torch.export import export
from hiq_torch.scan.reading.classifier import onnx_path
from hiq_torch.scan.reading.graphs import open_session


@pytest.fixture(scope="module")
def kit(tmp_path_factory):
    path = tmp_path_factory.mktemp("kit") / "app.ort"
    with pytest.raises(SystemExit, match="0"):
        main(["export", "cnn", "-o", str(path)])
    return kit_reader.Kit(path)


def inputs(rgb):
    samples = np.float32(rgb.transpose(2, 0, 1)[None] / 255)
    size = len(rgb)
    rings = [
        np.maximum.outer(abs(np.arange(size) - row), abs(np.arange(size) - column))
        for row, column in [(3, 3), (3, size - 4), (size - 4, 3)]
    ]
    return samples, samples[..., np.isin(np.min(rings, axis=0), (2, 4))].mean(axis=-1)


def test_the_reader_uses_nothing_of_ours():
    nodes = list(ast.walk(ast.parse(Path(kit_reader.__file__).read_text())))
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imported |= {node.names[0].name for node in nodes if isinstance(node, ast.Import)}
    assert imported - sys.stdlib_module_names == {"numpy", "onnxruntime", "reedsolo"}


@pytest.mark.parametrize("version", [1, 5, 7, 14])
def test_it_reads_another_encoders_bytes(kit, version):
    length = qrcodegen.QrCode._get_num_data_codewords(version, qrcodegen.QrCode.Ecc.QUARTILE)
    data = [np.random.default_rng(layer).bytes(length) for layer in range(3)]
    codes = [qrcodegen.QrCode(version, qrcodegen.QrCode.Ecc.QUARTILE, each, -1) for each in data]
    dark = np.stack([np.array(code._modules) for code in codes], axis=-1)
    assert kit.read(*inputs(255 * ~dark)) == data


def test_it_gives_nothing_for_a_ruined_grid(kit):
    colors = encode(bytes(range(256))).colors()
    colors[12:] = np.random.default_rng(0).integers(256, size=colors[12:].shape)
    assert kit.read(*inputs(colors)) is None


def test_it_reads_the_authors_captures(kit, outside_data):
    read, printed = 0, {}
    for rgb, labels, *_ in loadmat(outside_data / "cuhk-grids/test.mat")["data"]:
        if (data := kit.read(*inputs(rgb))) is not None:
            if (symbol := labels.tobytes()) not in printed:  # many captures show the same one
                ideal = 255 * (labels.astype(int)[..., None] >> [2, 1, 0] & 1)
                printed[symbol] = kit.read(*inputs(ideal))
            assert data == printed[symbol]
            read += 1
    print(f"the kit reads {read} grids")
    assert read >= 30


@pytest.mark.parametrize(("first", "second"), [(".onnx", ".ort"), (".ort", ".onnx")])
def test_the_graphs_folder_holds_the_latest_model_among_the_shipped_graphs(tmp_path, first, second):
    export(onnx_path("cnn"), tmp_path / f"app{first}")
    export(onnx_path("qda"), app := tmp_path / f"app{second}")
    graphs = {path.name: path.read_bytes() for path in (tmp_path / "app.graphs").iterdir()}
    kinds = ("classifier", "nearest", "feedback")
    assert set(graphs) == {f"{kind}-{layers}{second}" for kind in kinds for layers in range(1, 5)}
    assert graphs[f"classifier-3{second}"] == app.read_bytes()
    for name, graph in graphs.items():
        metadata = open_session(graph).get_modelmeta().custom_metadata_map
        assert f"-{metadata['hiq.layers']}." in name
        assert ("hiq.feedback" in metadata) == name.startswith("feedback")


def test_a_fixed_size_gets_no_graphs_folder(tmp_path):
    report = export(onnx_path("qda"), tmp_path / "app.onnx", version=2)
    assert not (tmp_path / "app.graphs").exists()
    assert report[-1].startswith("no .graphs folder")
