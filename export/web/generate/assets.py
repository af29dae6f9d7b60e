"""Writes what the library and the page take from the Python package: constants, graphs, icons."""

import json
import shutil
import sys
from base64 import b64encode
from pathlib import Path

from PIL import Image

import hiq_torch
from hiq_torch import shipped
from hiq_torch.scan.reading.classifier import _LARGEST_LLR, CONTRACT_VERSION, DEFAULT_MODELS
from hiq_torch.scan.reading.graphs import decoder_graph
from hiq_torch.symbol.codebook import LAYER_COUNTS

SAMPLE_TEXT = "Three QR codes in cyan, magenta and yellow, read on this device."
CONSTANTS = {
    "contractVersion": CONTRACT_VERSION,
    "largestLlr": _LARGEST_LLR,
    "layerCounts": list(LAYER_COUNTS),
}


def decoder_graphs() -> dict[str, list[str]]:
    """In base64, by layer count. The library holds them, so that callers need load none."""
    return {
        kind: [b64encode(decoder_graph(kind, n).read_bytes()).decode() for n in LAYER_COUNTS]
        for kind in ("feedback", "nearest")
    }


def main(folder: Path) -> None:
    shutil.rmtree(folder / "models", ignore_errors=True)
    (folder / "models").mkdir(parents=True)
    (folder / "graphs.json").write_text(json.dumps(decoder_graphs()))
    for name in DEFAULT_MODELS.values():
        shutil.copy(shipped.find_shipped("model", name), folder / "models")
    Image.fromarray(hiq_torch.encode(SAMPLE_TEXT).to_array(16, 3)).save(folder / "sample.png")
    Image.fromarray(hiq_torch.encode("HiQ").to_array(16, 5)).resize((512, 512), 0).save(
        folder / "icon.png"
    )
    # Last, as the Makefile takes it for a sign that all are written.
    (folder / "constants.json").write_text(json.dumps(CONSTANTS))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
