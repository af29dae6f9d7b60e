"""The graphs that every decoder runs beside a classifier.

`python -m hiq_torch.export.decoder_graphs checkpoints` writes them again, with the shipped
classifiers', after a change to a module or to the exporter.
"""

import argparse
from pathlib import Path

import numpy as np
import onnx
import torch

from hiq_torch import atomic, shipped
from hiq_torch.export.graph import open_session, require_agreement, to_onnx, trace
from hiq_torch.export.vectors import TOLERANCE, example_inputs
from hiq_torch.models.feedback import Feedback, Step
from hiq_torch.models.nearest import NearestColor
from hiq_torch.scan.reading.graphs import FEEDBACK_CONTRACT
from hiq_torch.symbol.codebook import LAYER_COUNTS
from hiq_torch.train import load_checkpoint


@torch.no_grad()
def feedback_inputs(layers: int, version: int) -> dict[str, np.ndarray]:
    """An example grid, with a rough first reading and priors that agree with most of it."""
    inputs = example_inputs(layers, version)
    llr = NearestColor(layers)(*map(torch.tensor, inputs.values())).numpy()
    prior = llr * np.random.default_rng(version).normal(0.3, 0.3, llr.shape).astype(np.float32)
    return {"samples": inputs["samples"], "llr": llr, "prior": prior}


def feedback_metadata(layers: int) -> dict[str, str]:
    return {"hiq.feedback": str(FEEDBACK_CONTRACT), "hiq.layers": str(layers)}


def feedback_to_onnx(step: Feedback) -> onnx.ModelProto:
    """For one grid of any size."""
    graph = trace(
        step.eval(), feedback_inputs(step.layers, 2), list(Step._fields), [{2: "n", 3: "n"}] * 5
    )
    onnx.helper.set_model_props(graph, feedback_metadata(step.layers))
    require_agreement(feedback_deviation(step, graph.SerializeToString()), TOLERANCE)
    return graph


@torch.no_grad()
def feedback_deviation(step: Feedback, graph: bytes) -> float:
    """The largest |onnxruntime - torch| / (1 + |torch|) over a few example grids."""
    session, errors = open_session(graph), []
    for version in (1, 8, 25):
        inputs = feedback_inputs(step.layers, version)
        expected = torch.cat(step(*map(torch.tensor, inputs.values())), dim=1).numpy()
        outputs = np.concatenate(session.run(None, inputs), axis=1)
        errors.append(np.max(abs(outputs - expected) / (1 + abs(expected))))
    return float(np.max(errors))


def write_all(folder: Path) -> None:
    graphs = {name: to_onnx(load_checkpoint(name).model) for name in shipped.names("checkpoint")}
    for layers in LAYER_COUNTS:
        graphs[f"decoder/feedback-{layers}"] = feedback_to_onnx(Feedback(layers))
        graphs[f"decoder/nearest-{layers}"] = to_onnx(NearestColor(layers))
    for name, graph in graphs.items():
        atomic.write_bytes(folder / f"{name}.onnx", graph.SerializeToString())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    write_all(parser.parse_args().folder)
