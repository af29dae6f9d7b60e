"""`hiq export`"""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from hiq_torch.cli.terminal import printable


def run(
    model: Annotated[
        str, Argument(help="A shipped model, a checkpoint from `hiq train`, or an ONNX file.")
    ],
    output: Annotated[
        Path, Option("-o", "--output", help="OUT.onnx, or OUT.ort for reduced runtimes.")
    ],
    version: Annotated[
        int | None, Option(help="Fix the size to this symbol version, for NNAPI and CoreML.")
    ] = None,
    precision: Annotated[
        Literal["float32", "float16", "int8"],
        Option(case_sensitive=False, help="Of the stored weights."),
    ] = "float32",
    data: Annotated[
        Path | None, Option(help="Measure the precision's loss on these grids, not simulated ones.")
    ] = None,
) -> None:
    """Write a classifier for onnxruntime, with all else that an app needs beside it."""
    from hiq_torch.export import export

    report = export(model, output, version=version, precision=precision, data=data)
    print(*map(printable, report), sep="\n")
