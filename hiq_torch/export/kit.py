"""What an app needs beside a classifier: the other graphs, test vectors and QR's tables."""

import json
from functools import cache
from pathlib import Path

import onnx

from hiq_torch.export import mobile, vectors
from hiq_torch.export.decoder_graphs import feedback_inputs, feedback_metadata
from hiq_torch.export.graph import metadata
from hiq_torch.qr import layout
from hiq_torch.qr.blocks import LEVELS, block_plan
from hiq_torch.qr.info_bits import FORMAT_BITS
from hiq_torch.scan.reading.classifier import DEFAULT_MODELS, onnx_path
from hiq_torch.scan.reading.graphs import decoder_graph, open_session

TABLES_FORMAT = 1


def kit_files(path: Path, classifier: bytes, layers: int, version: int | None) -> dict[Path, bytes]:
    """Every file of the kit whose classifier goes to `path`, in the format of that suffix."""
    is_ort = path.suffix.lower() == ".ort"
    feedback = _shipped_graph(decoder_graph("feedback", layers), is_ort)
    examples = vectors.of_classifier(open_session(classifier), layers, version or 1)
    inputs = feedback_inputs(layers, version=1)
    steps = vectors.of_feedback(open_session(feedback), inputs)
    files = {
        path.suffix: classifier,
        ".vectors.json": _json(examples | {"metadata": metadata(layers)}),
        f".feedback{path.suffix}": feedback,
        ".feedback.vectors.json": _json(steps | {"metadata": feedback_metadata(layers)}),
        ".tables.json": _json({"format": TABLES_FORMAT, **qr_tables()}),
    }
    # The core reads symbols of every size, so a classifier for one size is of no use to it.
    graphs = {} if version else _core_graphs(path, classifier, layers)
    if is_ort:
        operators = mobile.required_operators([classifier, feedback, *graphs.values()])
        files[".required_operators.config"] = operators.encode()
    return {path.with_suffix(suffix): contents for suffix, contents in files.items()} | graphs


def graphs_folder(path: Path) -> Path:
    """Where the graphs that the core runs go, in the kit whose classifier goes to `path`."""
    return path.with_suffix(".graphs")


def _core_graphs(path: Path, classifier: bytes, layers: int) -> dict[Path, bytes]:
    suffix, graphs = path.suffix.lower(), {}
    for count, model in DEFAULT_MODELS.items():
        sources = {kind: decoder_graph(kind, count) for kind in ("nearest", "feedback")}
        for kind, source in {"classifier": onnx_path(model), **sources}.items():
            graphs[f"{kind}-{count}"] = _shipped_graph(source, suffix == ".ort")
    graphs[f"classifier-{layers}"] = classifier
    return {graphs_folder(path) / f"{name}{suffix}": graph for name, graph in graphs.items()}


@cache
def _shipped_graph(file: Path, as_ort: bool) -> bytes:
    graph = file.read_bytes()
    return mobile.to_ort(onnx.load_from_string(graph)) if as_ort else graph


def qr_tables() -> dict[str, object]:
    """Lists by version start at version 1."""
    plans = {level: [block_plan(v, level) for v in layout.VERSIONS] for level in LEVELS}
    return {
        "blockCounts": {level: [plan.count for plan in plans[level]] for level in LEVELS},
        "checkBytes": {level: [plan.check_bytes for plan in plans[level]] for level in LEVELS},
        "alignmentLines": [
            sorted({line for center in layout.alignment_centers(v) for line in center} | {6})
            for v in layout.ALL_VERSIONS
        ],
        "formats": [
            {**format_._asdict(), "bits": bits.astype(int).tolist()}
            for format_, bits in FORMAT_BITS.items()
        ],
    }


def _json(document: dict[str, object]) -> bytes:
    return (json.dumps(document, separators=(",", ":")) + "\n").encode()
