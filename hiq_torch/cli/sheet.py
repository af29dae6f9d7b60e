"""`hiq sheet`"""

from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from hiq_torch import atomic
from hiq_torch.cli.terminal import note
from hiq_torch.errors import HiqError
from hiq_torch.symbol.advice import CAMERAS, DEFAULT_CAMERA


def run(
    output: Annotated[Path, Option("-o", "--output", help="The PDF file to write.")],
    layers: Annotated[int, Option(min=1, max=4, help="Layers of the codes.")] = 3,
    paper: Annotated[Literal["a4", "letter"], Option(case_sensitive=False)] = "a4",
    cmyk: Annotated[bool, Option("--cmyk", help="Pure process inks instead of RGB.")] = False,
) -> None:
    """Make a page of known codes to print and photograph."""
    from hiq_torch.data.collection.sheet import MODULE_MM, sheet_pdf

    if output.suffix.lower() != ".pdf":
        raise HiqError(f"a sheet is a PDF file, so {output} must end in .pdf")
    atomic.write_bytes(output, sheet_pdf(layers, paper, cmyk))
    note(f"wrote {output}: print it at 100%, photograph its codes, and run `hiq collect`")
    advice = CAMERAS[DEFAULT_CAMERA]
    least_mm = advice.limit(layers).module_mm
    if finer := sum(module_mm < least_mm for module_mm in MODULE_MM.values()):
        note(
            f"Modules under {least_mm:g} mm, as in {finer} of its {len(MODULE_MM)} codes, may not "
            f"read with {advice.phone}. Photograph those too, from no nearer than the phone can "
            "focus: `hiq collect` also uses codes that do not read."
        )
