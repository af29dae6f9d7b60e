"""A whole export, from a model to the files for an app."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import get_args

import onnx

from hiq_torch import atomic
from hiq_torch.data import open_dataset
from hiq_torch.errors import HiqError
from hiq_torch.export import loss, mobile
from hiq_torch.export.kit import graphs_folder, kit_files
from hiq_torch.export.opset import MOBILE_OPSET, opset_of
from hiq_torch.export.precision import Precision, with_precision
from hiq_torch.export.sources import GraphFile, TorchModule, open_source
from hiq_torch.models import Classifier
from hiq_torch.qr.layout import ALL_VERSIONS
from hiq_torch.symbol.grid import ModuleGrid

_TRIAL_VERSION = 10


def export(
    model: Classifier | str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    version: int | None = None,
    precision: Precision = "float32",
    data: str | os.PathLike[str] | None = None,
) -> list[str]:
    """Write a classifier for onnxruntime, with all else that an app needs beside it.

    Returns the lines that `hiq export` prints.

    Args:
        model: a torch module, a shipped name, a checkpoint or an ONNX file.
        output: a name that ends in .onnx, or in .ort for reduced runtimes.
        version: fix the size to one grid of this symbol version, as NNAPI and CoreML need.
        precision: of the stored kernels: "float32", "float16" or "int8".
        data: a data set on which to measure what `precision` loses, in place of simulated grids.
    """
    path = Path(output)
    _check_options(path, version, precision, data)
    source = open_source(model)
    version = version or source.version
    _refuse_lossy_replacement(source, path, version, precision)
    grids = None if data is None else _usable_grids(data, source.layers, version)
    exact = source.graph(version)
    small = with_precision(exact, precision)
    is_ort = path.suffix.lower() == ".ort"
    contents = mobile.to_ort(exact) if is_ort else exact.SerializeToString()
    report = [f"model: {source.name}", source.check(contents, version)]
    if not is_ort and small.ByteSize() < len(contents):
        files = {"float32": contents, precision: small.SerializeToString()}
        report += _losses(files, grids, source.layers, version)
        contents = files[precision]
    elif precision != "float32":
        report.append(f"{precision} would not make this file smaller, so it stays float32")
    report += _fitness(small, is_fixed=version is not None)
    kit = kit_files(path, contents, source.layers, version)
    atomic.write_together(kit)
    graphs = [file for file in kit if file.parent == graphs_folder(path)]
    _remove_other_format(graphs, source.file)
    report += [f"wrote {file} ({len(kit[file]):,} bytes)" for file in kit if file not in graphs]
    if not graphs:
        return [*report, "no .graphs folder: the core needs a classifier that takes any size"]
    size = sum(len(kit[file]) for file in graphs)
    return [*report, f"wrote {graphs_folder(path)} ({len(graphs)} graphs, {size:,} bytes)"]


def _remove_other_format(graphs: list[Path], source: Path | None) -> None:
    """An app that found an earlier export's graphs in the folder might run the earlier model."""
    for graph in graphs:
        earlier = graph.with_suffix(".onnx" if graph.suffix == ".ort" else ".ort")
        if not _is_same(earlier, source):
            earlier.unlink(missing_ok=True)


def _check_options(path: Path, version: int | None, precision: str, data: object) -> None:
    if path.suffix.lower() not in (".onnx", ".ort"):
        raise HiqError(f"{path} must end in .onnx or .ort")
    if version is not None and version not in ALL_VERSIONS:
        raise HiqError(f"versions run from 1 to {ALL_VERSIONS[-1]}, not {version}")
    if precision not in get_args(Precision):
        raise HiqError(f"precision is one of {', '.join(get_args(Precision))}, not {precision!r}")
    if data is not None and precision == "float32":
        raise HiqError("--data measures the loss of --precision float16 or int8: give one")


def _refuse_lossy_replacement(
    source: GraphFile | TorchModule, path: Path, version: int | None, precision: str
) -> None:
    other = path.with_stem(f"{path.stem}-{version or precision}")
    advice = f"write to another file, such as {other}"
    stem = path.with_suffix("")
    is_a_checkpoints = path.with_suffix(".safetensors").is_file() or _is_same(stem, source.file)
    if version and is_a_checkpoints and path.suffix.lower() == ".onnx":
        raise HiqError(f"--model {stem} needs {path} to take any size: {advice}")
    if _is_same(path, source.file) and (version, precision) != (source.version, "float32"):
        raise HiqError(f"{path} is the model itself, which would be lost: {advice}")


def _is_same(path: Path, other: Path | None) -> bool:
    return other is not None and path.is_file() and path.samefile(other)


def _usable_grids(
    data: str | os.PathLike[str], layers: int, version: int | None
) -> Sequence[ModuleGrid]:
    grids = open_dataset(data).where(
        lambda g: g.labels is not None and len(g.labels) == layers and version in (None, g.version)
    )
    if not grids:
        size = f" of version {version}" if version else ""
        raise HiqError(f"{data} holds no {layers}-layer grid{size}")
    return grids


def _losses(
    files: dict[Precision, bytes],
    given: Sequence[ModuleGrid] | None,
    layers: int,
    version: int | None,
) -> list[str]:
    grids, lines = given or loss.simulated_trial(layers, version or _TRIAL_VERSION), []
    for precision, contents in files.items():
        reads = loss.count_reads(contents, grids)
        lines.append(
            f"{precision}: {len(contents):,} bytes, {reads.ber:.3%} bit errors, {reads.decoded} of "
            f"{reads.total} {'given' if given else 'simulated'} symbols read without feedback"
        )
    return lines


def _fitness(graph: onnx.ModelProto, is_fixed: bool) -> list[str]:
    verdicts = ", ".join(f"{name} {verdict}" for name, verdict in mobile.usability(graph).items())
    lines = [f"usability checker: {verdicts}{'' if is_fixed else ' (they need --version)'}"]
    if (opset := opset_of(graph)) > MOBILE_OPSET:
        lines.append(f"it needs opset {opset}, and onnxruntime-mobile ends at {MOBILE_OPSET}")
    return lines
