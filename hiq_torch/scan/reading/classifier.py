"""Runs a classifier: its ONNX file, the same that a phone runs, or its torch module."""

import os
from functools import cache
from pathlib import Path
from typing import Protocol, cast, runtime_checkable

import numpy as np

from hiq_torch import shipped
from hiq_torch.errors import HiqError
from hiq_torch.qr.layout import version_of_size
from hiq_torch.scan.reading.graphs import decoder_graph, open_session
from hiq_torch.symbol.codebook import LAYER_COUNTS
from hiq_torch.symbol.grid import ModuleGrid

CONTRACT_VERSION = 1
DEFAULT_MODELS = {1: "cnn-1", 2: "cnn-2", 3: "cnn", 4: "cnn-4"}
_LARGEST_FILE_BYTES = 256 << 20
_LARGEST_LLR = 30.0


@runtime_checkable
class TorchModel(Protocol):
    """What the decoder needs of a `hiq_torch.models.Classifier`, which it must not import."""

    layers: int

    def forward_numpy(self, samples: np.ndarray, white: np.ndarray) -> np.ndarray: ...


class Classifier:
    """A model, opened once for many calls.

    Args:
        model: a shipped name, an ONNX file, a checkpoint that has its ONNX file beside it, or a
            torch module that is a `hiq_torch.models.Classifier`.

    Attributes:
        name: the shipped name, the path of the file that was opened, or the module's class.
        layers: of the symbols that it reads.
    """

    def __init__(self, model: "str | os.PathLike[str] | TorchModel") -> None:
        is_module = isinstance(model, TorchModel) and not isinstance(model, type)
        self.module = cast(TorchModel, model) if is_module else None
        if self.module is not None:
            self.name, self.layers = type(model).__name__, self.module.layers
        elif isinstance(model, str | os.PathLike):
            self._open(model)
        else:
            raise HiqError(
                "a model is a name, a path, or an instance of a hiq_torch.models.Classifier "
                f"subclass, not a {type(model).__name__}"
            )

    def _open(self, model: str | os.PathLike[str]) -> None:
        path = onnx_path(model)
        self.name = shipped.label("model", path)
        if path.stat().st_size > _LARGEST_FILE_BYTES:
            raise HiqError(f"{model} is larger than the {_LARGEST_FILE_BYTES >> 20} MB limit")
        try:
            self._session = open_session(path.read_bytes())
        except Exception as error:  # onnxruntime's errors share no narrower base
            raise HiqError(f"{model} is not an ONNX file, or is damaged") from error

        metadata = self._session.get_modelmeta().custom_metadata_map
        contract, layers = (metadata.get(f"hiq.{key}", "") for key in ("contract", "layers"))
        if contract.isdecimal() and int(contract) > CONTRACT_VERSION:
            raise HiqError(f"{model} has contract version {contract}: upgrade hiq-torch to use it")
        if not contract.isdecimal() or layers not in map(str, LAYER_COUNTS):
            raise HiqError(f"{model} is not a HiQ classifier: make one with `hiq export`")
        self.layers = int(layers)

    def llr(self, grid: ModuleGrid) -> np.ndarray:
        """(layers, n, n) log-likelihood ratios, positive where a layer is dark."""
        inputs = {
            "samples": np.ascontiguousarray(grid.samples.transpose(2, 0, 1)[None], np.float32),
            "white": np.asarray(grid.white, np.float32)[None],
        }
        llr = self._run(inputs) if self.module is None else self.module.forward_numpy(**inputs)
        if llr.shape != (1, self.layers, grid.size, grid.size) or np.isnan(llr).any():
            raise HiqError(f"{self.name} does not give one number for each layer and module")
        return np.clip(llr[0], -_LARGEST_LLR, _LARGEST_LLR)

    def _run(self, inputs: dict[str, np.ndarray]) -> np.ndarray:
        try:
            return self._session.run(["llr"], inputs)[0]
        except Exception as error:
            raise HiqError(
                f"{self.name} cannot run on a symbol of version "
                f"{version_of_size(inputs['samples'].shape[-1])}: use a file exported for any size"
            ) from error


Model = Classifier | TorchModel | str | os.PathLike[str]


def as_classifier(model: Model | None) -> Classifier | None:
    return model if model is None or isinstance(model, Classifier) else Classifier(model)


@cache
def default_classifier(layers: int) -> Classifier:
    return Classifier(shipped.find_shipped("model", DEFAULT_MODELS[layers]))


@cache
def nearest_color(layers: int) -> Classifier:
    """The untrained classifier, which suits colors unlike any that the others have seen."""
    return Classifier(decoder_graph("nearest", layers))


def onnx_path(model: str | os.PathLike[str]) -> Path:
    path = Path(model)
    if path.name and path.suffix.lower() != ".onnx" and not shipped.is_name("model", model):
        stem = path.with_suffix("") if path.suffix == ".safetensors" else path
        if (beside := stem.with_name(f"{stem.name}.onnx")).is_file():
            return beside
        if path.suffix == ".safetensors" and path.is_file():
            raise HiqError(f"{model} has no ONNX file beside it: make one with `hiq export`")
    return shipped.find("model", model)
