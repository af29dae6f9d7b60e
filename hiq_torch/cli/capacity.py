"""`hiq capacity`"""

import math
from typing import Annotated

from typer import Option

from hiq_torch.qr.blocks import LEVELS
from hiq_torch.qr.layout import VERSIONS
from hiq_torch.symbol import capacity
from hiq_torch.symbol.print_size import SMALLEST_READABLE_MODULE_MM


def run(
    layers: Annotated[int, Option(help="1 to 4.")] = 3,
    ec: Annotated[
        str | None,
        Option(metavar="LEVELS", help="L, M, Q or H, or one for each layer, as in LLM."),
    ] = None,
    plain: Annotated[bool, Option("--plain", help="Without layer headers.")] = False,
) -> None:
    """Print how many bytes each version holds, and its smallest advisable print."""
    choices = list(LEVELS) if ec is None else [ec.upper()]
    rows = []
    for version in VERSIONS:
        modules = 17 + 4 * version
        holds = [capacity(layers, levels, version, plain) for levels in choices]
        smallest_mm = math.ceil(modules * SMALLEST_READABLE_MODULE_MM[layers])
        rows.append([version, modules, smallest_mm, *holds])
    names = [f"bytes {levels * layers if len(levels) == 1 else levels}" for levels in choices]
    header = ["version", "modules", "min mm", *names]
    print("  ".join(header))
    for row in rows:
        print("  ".join(f"{cell:>{len(name)}}" for cell, name in zip(row, header, strict=True)))
