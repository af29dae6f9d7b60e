"""Runs the C++ tests of the C interface: on three runtimes, and on ARM64 under qemu."""

import os
import subprocess

import onnx
import pytest
from onnx import TensorProto, helper

from benchmarks.native.programs import BUILD, as_ppm
from export.native.tests.scenes import PAYLOAD
from hiq_torch import encode, split
from hiq_torch.export import export
from hiq_torch.export.graph import metadata
from hiq_torch.scan.reading.classifier import onnx_path
from tests.scan.photos import photograph


def classifier_of(operator, inputs, **properties):
    """A three-layer classifier that is one operator on its inputs."""
    shapes = {"samples": [1, 3, "n", "n"], "white": [1, 3], "llr": None}
    *given, llr = (
        helper.make_tensor_value_info(k, TensorProto.FLOAT, v) for k, v in shapes.items()
    )
    graph = helper.make_graph([helper.make_node(operator, inputs, ["llr"])], "faulty", given, [llr])
    model = helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 15)])
    helper.set_model_props(model, metadata(3) | properties)
    return model


@pytest.fixture(scope="module")
def fixtures(tmp_path_factory):
    """The files that fixtures.hpp opens."""
    folder, payload = tmp_path_factory.mktemp("fixtures"), PAYLOAD[:600]
    photo = photograph(encode(payload, dense=True), module_px=5, turn=20, tilt=10)[0]
    odd = photo[: (len(photo) - 1) | 1, : (photo.shape[1] - 1) | 1]
    (folder / "dense.ppm").write_bytes(as_ppm([odd]))
    (folder / "gray.ppm").write_bytes(as_ppm([encode(payload, layers=1).to_array(3)]))
    (folder / "parts.ppm").write_bytes(as_ppm(x.to_array(3) for x in split(payload, version=7)))
    (folder / "payload").write_bytes(payload)
    export(onnx_path("cnn"), folder / "onnx.onnx")
    export(onnx_path("cnn"), folder / "ort.ort")
    export(onnx_path("cnn"), folder / "fixed.onnx", version=2)
    onnx.save(classifier_of("Identity", ["white"]), folder / "wrong-shape.onnx")
    onnx.save(classifier_of("Div", ["samples", "samples"]), folder / "nan.onnx")
    onnx.save(classifier_of("Neg", ["samples"], **{"hiq.contract": "2"}), folder / "newer.onnx")
    return folder


def passes(command, fixtures):
    environment = os.environ | {"HIQ_FIXTURES": str(fixtures)}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Status: SUCCESS" in done.stdout


@pytest.mark.parametrize("program", ["hiq-tests", "hiq-tests-oldest", "hiq-tests-newest"])
def test_on_each_runtime(fixtures, monkeypatch, program):
    if program != "hiq-tests":  # these runtimes are stripped, so leaks.txt cannot name their own
        monkeypatch.setenv("ASAN_OPTIONS", "detect_leaks=0")
    passes([BUILD / program], fixtures)


def test_on_arm64(fixtures):
    build = BUILD.with_name("native-arm64")
    passes(["qemu-aarch64", "-L", build / "sysroot", build / "hiq-tests"], fixtures)
