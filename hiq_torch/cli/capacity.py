"""`hiq capacity`"""

import sys
from functools import partial
from typing import Annotated

from typer import Option

from hiq_torch.cli.cameras import AdvisedCamera
from hiq_torch.cli.terminal import note
from hiq_torch.qr.blocks import LEVELS
from hiq_torch.qr.layout import ALL_VERSIONS, VERSIONS, size_of
from hiq_torch.symbol import capacity
from hiq_torch.symbol.advice import CAMERAS, DEFAULT_CAMERA, Advice, advice_for
from hiq_torch.symbol.dense.encoder import DEFAULT_RATE

_RATES = [0.5, 0.6, 0.7, 0.8, 0.9, 0.95]


def run(
    layers: Annotated[int, Option(help="1 to 4.")] = 3,
    ec: Annotated[
        str | None,
        Option(metavar="LEVELS", help="L, M, Q or H, or one for each layer, as in LLM."),
    ] = None,
    plain: Annotated[bool, Option("--plain", help="Without layer headers.")] = False,
    dense: Annotated[bool, Option("--dense", help="Of dense symbols.")] = False,
    rate: Annotated[float | None, Option(help="Of dense symbols: 0.32 to 0.95.")] = None,
    camera: AdvisedCamera = DEFAULT_CAMERA,
) -> None:
    """Print how many bytes each version holds, and its smallest advisable print."""
    # Refuses what cannot be.
    capacity(layers, "L" if ec is None else ec, plain=plain, dense=dense, rate=rate)
    if dense:
        rates = _RATES if rate is None else [round(100 * rate) / 100]
        columns = {f"bytes {r:g}": partial(capacity, layers, dense=True, rate=r) for r in rates}
        rate = DEFAULT_RATE if rate is None else rates[0]
    else:
        choices = [each * layers if len(each) == 1 else each for each in ([ec] if ec else LEVELS)]
        columns = {f"bytes {c.upper()}": partial(capacity, layers, c, plain=plain) for c in choices}
    advice, versions = advice_for(camera), ALL_VERSIONS if dense else VERSIONS
    limit = advice.limit(layers, rate)
    rows = [
        [v, size_of(v), limit.side_mm(size_of(v)), *(f(version=v) for f in columns.values())]
        for v in versions
    ]
    at_rate = f" at {rate:g}" if dense else ""
    header = ["version", "modules", f"min mm{at_rate} ({advice.camera})", *columns]
    print("  ".join(header))
    for row in rows:
        print("  ".join(f"{cell:>{len(name)}}" for cell, name in zip(row, header, strict=True)))
    sys.stdout.flush()  # keeps the notes below the table where both go to one file
    _explain(advice, layers, rate, versions[-1])


def _explain(advice: Advice, layers: int, rate: float | None, last_version: int) -> None:
    limit = advice.limit(layers, rate)
    note(f"min mm is for {advice.phone}: modules of {limit.module_mm:g} mm.")
    note("At that size, 9 scans in 10 or more read in simulation of an office laser printer.")
    if limit.version < last_version:
        note(f"That holds up to version {limit.version}: higher ones are too fine for its video.")
    for other in CAMERAS.values():
        if (module_mm := other.limit(layers, rate).module_mm) != limit.module_mm:
            note(f"--camera {other.camera} is for {other.phone}: modules of {module_mm:g} mm.")
