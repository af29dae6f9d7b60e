"""A classifier to one self-contained ONNX graph, checked against torch."""

import json
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy

import numpy as np
import onnx
import onnxruntime
import torch

from hiq_torch.errors import HiqError
from hiq_torch.export.vectors import TOLERANCE, example_inputs
from hiq_torch.models import Classifier
from hiq_torch.symbol.codebook import codebook

CONTRACT = 1
OPSET = 18
IR_VERSION = 10


def to_onnx(model: Classifier, version: int | None = None) -> onnx.ModelProto:
    """The graph for any batch and grid size, or for one grid of `version` as accelerators need."""
    model = deepcopy(model).cpu().float().eval()
    inputs = example_inputs(model.layers, version or 2, batch=1 if version else 2)
    free = torch.export.Dim.DYNAMIC
    with _quiet_exporter():
        program = torch.onnx.export(
            model,
            tuple(torch.tensor(array) for array in inputs.values()),
            input_names=list(inputs),
            output_names=["llr"],
            dynamic_shapes=None if version else ({0: free, 2: free, 3: free}, {0: free}),
            opset_version=OPSET,
            verbose=False,
        )
    assert program is not None
    graph = program.model_proto
    _strip(graph)
    if version is None:
        _name_dimensions(graph)
    else:
        _spell_out_regions(graph)
    graph.ir_version = IR_VERSION
    metadata = {
        "hiq.contract": str(CONTRACT),
        "hiq.layers": str(model.layers),
        "hiq.codebook": json.dumps(codebook(model.layers).tolist()),
    }
    onnx.helper.set_model_props(graph, metadata)
    onnx.checker.check_model(graph)
    error = deviation(model, graph.SerializeToString(), version)
    if not error <= TOLERANCE:
        raise HiqError(f"the exported graph differs from torch by {error:.2g}; nothing was written")
    return graph


def open_session(graph: bytes) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    options.log_severity_level = 3
    return onnxruntime.InferenceSession(graph, options, providers=["CPUExecutionProvider"])


@torch.no_grad()
def deviation(model: Classifier, graph: bytes, version: int | None = None) -> float:
    """The largest |onnxruntime - torch| / (1 + |torch|) over a few example grids."""
    session, errors = open_session(graph), []
    for each, batch in [(version, 1)] if version else [(1, 3), (8, 1), (40, 1)]:
        inputs = example_inputs(model.layers, each, batch)
        expected = model(*map(torch.tensor, inputs.values())).numpy()
        errors.append(np.max(abs(session.run(None, inputs)[0] - expected) / (1 + abs(expected))))
    return float(np.max(errors))


@contextmanager
def _quiet_exporter() -> Iterator[None]:
    """The exporter warns about packages that we do not use, and about its own deprecations."""
    logger = logging.getLogger("torch.onnx")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logger.setLevel(level)


def _strip(model: onnx.ModelProto) -> None:
    """Drop the exporter's notes, which hold local paths and outweigh the weights."""
    graph = model.graph
    del graph.value_info[:]
    for part in (graph, *graph.node, *graph.input, *graph.output, *graph.initializer):
        part.ClearField("metadata_props")
        part.ClearField("doc_string")


def _name_dimensions(model: onnx.ModelProto) -> None:
    for value in (*model.graph.input, *model.graph.output):
        names = ("batch", None, "height", "width")
        for dimension, name in zip(value.type.tensor_type.shape.dim, names, strict=False):
            if name:
                dimension.dim_param = name


def _spell_out_regions(model: onnx.ModelProto) -> None:
    """The usability checker takes Resize's omitted `roi` for an input of unknown shape."""
    for node in model.graph.node:
        if node.op_type == "Resize" and not node.input[1]:
            node.input[1] = f"{node.name}.roi"
            empty = onnx.numpy_helper.from_array(np.zeros(0, np.float32), node.input[1])
            model.graph.initializer.append(empty)
