"""What each shipped model gives in torch and in onnxruntime, for onnxruntime-web to match."""

from collections.abc import Iterator

import torch

from generate.image_cases import Case
from hiq_torch import shipped
from hiq_torch.export.graph import open_session
from hiq_torch.export.vectors import TOLERANCE, example_inputs
from hiq_torch.train.checkpoint import load_checkpoint


@torch.no_grad()
def cases() -> Iterator[Case]:
    for name in shipped.names("model"):
        model = load_checkpoint(name).model
        session = open_session(shipped.find_shipped("model", name).read_bytes())
        for version in (1, 8, 25):
            inputs = example_inputs(model.layers, version)
            yield {
                "name": name,
                "version": version,
                "tolerance": TOLERANCE,
                **inputs,
                "torch": model(*map(torch.tensor, inputs.values())).numpy(),
                "onnxruntime": session.run(None, inputs)[0],
            }
