"""Opens ONNX files, among them the feedback step that the decoder runs beside any classifier."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import onnxruntime

from hiq_torch import shipped

FEEDBACK_CONTRACT = 1


class Step(NamedTuple):
    """See `hiq_torch.models.feedback.Step`; here without the leading axes of length 1."""

    extrinsic: np.ndarray
    visibility: np.ndarray


def open_session(graph: bytes) -> onnxruntime.InferenceSession:
    """From bytes, so that the file cannot point to other files."""
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1  # the graphs are too small to gain from a thread pool
    options.enable_mem_pattern = False  # a plan for each size of grid costs more than it saves
    options.log_severity_level = 4
    return onnxruntime.InferenceSession(graph, options, providers=["CPUExecutionProvider"])


def decoder_graph(kind: str, layers: int) -> Path:
    return shipped.find_shipped("model", "cnn").parent / "decoder" / f"{kind}-{layers}.onnx"


def feed_back(samples: np.ndarray, llr: np.ndarray, prior: np.ndarray) -> Step:
    """One round on (n, n, 3) `samples`, with (layers, n, n) soft bits and priors."""
    inputs = {"samples": samples.transpose(2, 0, 1), "llr": llr, "prior": prior}
    batch = {name: np.ascontiguousarray(each[None], np.float32) for name, each in inputs.items()}
    extrinsic, visibility = _feedback_session(len(llr)).run(None, batch)
    return Step(extrinsic[0], visibility[0, 0])


@cache
def _feedback_session(layers: int) -> onnxruntime.InferenceSession:
    return open_session(decoder_graph("feedback", layers).read_bytes())
