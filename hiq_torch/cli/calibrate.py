"""`hiq calibrate`"""

import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from hiq_torch.atomic import check_writable
from hiq_torch.cli.terminal import note
from hiq_torch.errors import HiqError

if TYPE_CHECKING:
    from hiq_torch.calibration import Calibration


def run(
    data: Annotated[
        Path,
        Argument(
            metavar="DATA_OR_MEASUREMENTS",
            help="Labelled grids (from `hiq collect`, or a .mat), a printer's ICC profile, "
            "or a CGATS, .ti3 or CxF file.",
        ),
    ],
    output: Annotated[
        Path, Option("--output", "-o", metavar="PRESET.toml", help="The preset to write.")
    ],
    printer: Annotated[str, Option(metavar="PRESET", help="The printer to start from.")] = "laser",
    camera: Annotated[str, Option(metavar="PRESET", help="The camera to start from.")] = "preview",
    size: Annotated[
        str | None,
        Option(metavar="LENGTH", help="The codes' printed side, if the grids do not record it."),
    ] = None,
    steps: Annotated[int, Option(min=1, help="Steps of gradient descent on grids.")] = 400,
    seed: Annotated[int, Option(min=0, max=2**32)] = 0,
    holdout: Annotated[
        float, Option(min=0, max=0.5, help="Share of the photos to keep for the verdict.")
    ] = 0.2,
) -> None:
    """Fit a preset to captures of your prints, to an ICC profile, or to a measured chart."""
    if output.suffix.lower() != ".toml" or output.is_dir():
        raise HiqError(f"cannot write {output}: a preset is a file that ends with .toml")
    from hiq_torch.calibration.calibrating import calibrate, comparison_path

    check_writable(output)
    found = calibrate(
        data, printer=printer, camera=camera, size=size, steps=steps, seed=seed, holdout=holdout
    )
    found.save(output)
    picture = f"; see {comparison_path(output)}" if found.comparison else ""
    note(f"{output}: {found.summary}{picture}")
    for line in _closing(found, output):
        note(line)


def _closing(found: "Calibration", output: Path) -> Iterator[str]:
    if verdict := found.verdict:
        yield f"Verdict: {verdict}."
        for layer, rates in enumerate(zip(verdict.observed, verdict.predicted, strict=True), 1):
            yield f"  layer {layer}: {rates[0]:.2%} observed, {rates[1]:.2%} predicted"
    yield f"The {'photos' if found.camera else 'file'} could not tell"
    yield from (f"  - {gap}" for gap in found.untold)
    yield f"Next, find the size to print: hiq stress --printer {shlex.quote(str(output))} -o report"
