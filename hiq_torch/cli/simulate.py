"""`hiq simulate`"""

import io
from pathlib import Path
from typing import Annotated, Any

from PIL import Image
from typer import Argument, Option

from hiq_torch import atomic, shipped
from hiq_torch.cli.terminal import note
from hiq_torch.errors import HiqError
from hiq_torch.units import parse_length_mm

_FORMATS: dict[str, dict[str, Any]] = {
    ".png": {"format": "PNG", "compress_level": 1},
    # The camera's own compression is already in the pixels.
    **{suffix: {"format": "JPEG", "quality": 98, "subsampling": 0} for suffix in (".jpg", ".jpeg")},
    **{suffix: {"format": "TIFF"} for suffix in (".tif", ".tiff")},
}


def _preset(kind: shipped.Kind) -> Any:
    return Option(metavar="PRESET", help=f"A file, or one of {', '.join(shipped.names(kind))}.")


def run(
    code_image: Annotated[
        Path, Argument(metavar="CODE_IMAGE", help="The code, as an image or PDF.")
    ],
    output: Annotated[
        Path, Option("--output", "-o", metavar="OUT", help="A .png, .jpg or .tiff file.")
    ],
    printer: Annotated[str, _preset("printer")] = "laser",
    light: Annotated[str, _preset("light")] = "indoor",
    camera: Annotated[str, _preset("camera")] = "preview",
    size: Annotated[
        str, Option(metavar="LENGTH", help="The printed side without the margin.")
    ] = "40mm",
    seed: Annotated[int, Option(min=0, help="Another seed draws another print and pose.")] = 0,
) -> None:
    """Simulate a phone's photo of a printed code."""
    if output.suffix.lower() not in _FORMATS:
        raise HiqError(f"cannot write {output}: end its name with one of {', '.join(_FORMATS)}")
    if output.resolve() == code_image.resolve():
        raise HiqError(f"the photo would overwrite its own input, {code_image}")
    side_mm = parse_length_mm(size)

    import torch

    from hiq_torch.scan.loading import load_images
    from hiq_torch.sim import Simulator
    from hiq_torch.sim.artwork import to_cells

    simulator = Simulator(printer, light, camera)
    cells, cell_mm = to_cells(next(load_images(code_image)), side_mm)
    with torch.no_grad():
        frames = simulator.frames(cells, cell_mm, simulator.draw(1, seed))
    photo, file = Image.fromarray(frames.to_arrays()[0]), io.BytesIO()
    photo.save(file, **_FORMATS[output.suffix.lower()])
    atomic.write_bytes(output, file.getvalue())
    side_px = frames.px_per_module.item() * max(cells.shape[2:])
    note(
        f"{output}: {photo.width}×{photo.height}; the {side_mm:g} mm code is {side_px:.0f} px wide"
    )
