"""`hiq encode`"""

import os
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from hiq_torch import atomic
from hiq_torch.cli.cameras import AdvisedCamera
from hiq_torch.cli.terminal import note, standard_input
from hiq_torch.errors import HiqError
from hiq_torch.symbol import Symbol, encode, splitting
from hiq_torch.symbol.advice import DEFAULT_CAMERA
from hiq_torch.symbol.print_size import PrintSize
from hiq_torch.symbol.writers import Rendering, numbered, render, render_parts

_MAX_INPUT_BYTES = 2**24


def run(
    output: Annotated[
        str,
        Option("--output", "-o", metavar="OUT", help="A .png, .svg, .pdf or .tiff file, or -."),
    ],
    text: Annotated[str | None, Argument(metavar="TEXT", help="The text to encode.")] = None,
    input_file: Annotated[
        str | None,
        Option("--input", "-i", metavar="FILE", help="Encode this file; - is standard input."),
    ] = None,
    layers: Annotated[int, Option(help="1 to 4. One layer is an ordinary QR code.")] = 3,
    ec: Annotated[
        str | None,
        Option(
            metavar="LEVELS",
            help="Error correction: L, M, Q or H, or one for each layer, as in LLM. "
            "By default, the strongest that does not enlarge the code.",
        ),
    ] = None,
    dense: Annotated[
        bool, Option("--dense", help="Up to twice the bytes on the same area; only hiq reads it.")
    ] = False,
    rate: Annotated[
        float | None,
        Option(help="The share of a dense code that is data: 0.32 to 0.95, by default up to 0.8."),
    ] = None,
    version: Annotated[
        int | None, Option(help="1 to 40, or to 63 if dense; by default the smallest.")
    ] = None,
    size: Annotated[
        str | None,
        Option(metavar="LENGTH", help="The printed side without the margin, as in 40mm or 1.5in."),
    ] = None,
    dpi: Annotated[
        float | None, Option(help="The printer's resolution; rounds the size to whole dots.")
    ] = None,
    module_px: Annotated[int | None, Option(help="Pixels per module, in PNG and TIFF.")] = None,
    quiet_zone: Annotated[int, Option(help="The white margin, in modules.")] = 4,
    cmyk: Annotated[bool, Option("--cmyk", help="Pure process inks, in PDF and TIFF.")] = False,
    file_format: Annotated[
        str | None,
        Option("--format", metavar="FORMAT", help="png, svg, pdf or tiff, whatever OUT's suffix."),
    ] = None,
    color_patterns: Annotated[
        bool, Option("--color-patterns", help="Color the finder and alignment patterns.")
    ] = False,
    shuffle: Annotated[bool, Option("--shuffle", help="Spread each byte's bits.")] = False,
    plain: Annotated[bool, Option("--plain", help="Write no layer headers.")] = False,
    split: Annotated[
        bool,
        Option("--split", help="Use as many codes as it takes: OUT-1, OUT-2, ..., or PDF pages."),
    ] = False,
    camera: AdvisedCamera = DEFAULT_CAMERA,
) -> None:
    """Write text or a file's bytes as a code."""
    if output == "-" and sys.stdout.isatty():
        raise HiqError("standard output is a terminal; redirect it, or give -o FILE")
    if output.endswith(("/", os.sep)):
        raise HiqError(f"{output} is a folder: name a file in it, as in {output}code.png")
    if split and plain:
        raise HiqError("--split needs the headers that --plain leaves out")
    payload = _payload(text, input_file, output)
    data = _as_text(payload) if dense and isinstance(payload, bytes) else payload
    design: dict[str, Any] = {"layers": layers, "ec": ec, "version": version, "rate": rate}
    design |= {"dense": dense, "color_patterns": color_patterns, "shuffle": shuffle}
    symbols = splitting.split(data, **design) if split else [encode(data, plain=plain, **design)]
    drawing: dict[str, Any] = {"size": size, "dpi": dpi, "module_px": module_px, "cmyk": cmyk}
    drawing |= {"quiet_zone": quiet_zone, "camera": camera, "rate": symbols[0].rate}
    kind = file_format or ("png" if output == "-" else Path(output).suffix)
    if split:
        files = render_parts([each.bits for each in symbols], Path(output), kind, **drawing)
    else:
        files = {Path(output): render(symbols[0].bits, kind, **drawing)}
    _write(files, output, input_file)
    names, rendering = list(files), next(iter(files.values()))
    first = names[0] if split and output != "-" else output
    written = f"{first} to {names[-1]}" if len(names) > 1 else first
    count = f"{len(symbols)} parts of " if len(symbols) > 1 else ""
    note(f"{written}: {count}{_summary(symbols[0], rendering.size)}")
    for caution in rendering.cautions:
        note(f"hiq: warning: {caution}")


def _write(files: dict[Path, Rendering], output: str, input_file: str | None) -> None:
    first = next(iter(files.values()))
    if output == "-":
        if len(files) > 1:
            raise HiqError("several files cannot share standard output; give --format pdf")
        sys.stdout.buffer.write(first.data)
        sys.stdout.buffer.flush()
    elif Path(output) in files:
        atomic.write_bytes(output, first.data)
    else:
        if input_file and Path(input_file).resolve() in {name.resolve() for name in files}:
            raise HiqError(f"a part would overwrite the input, {input_file}")
        atomic.write_together({name: each.data for name, each in files.items()})
        if (stale := numbered(Path(output), len(files) + 1)).exists():
            note(f"hiq: warning: {stale} was there before, and is no part of this payload")


def _payload(text: str | None, input_file: str | None, output: str) -> str | bytes:
    if text is not None and input_file is None:
        try:
            text.encode()
        except UnicodeEncodeError:  # the argument's bytes are not text in this locale
            return os.fsencode(text)
        if len(text) < 256 and "." in text and os.path.isfile(text):  # noqa: PTH113 (never raises)
            note(f"hiq: warning: encoding the name '{text}'; for the file's contents, use -i")
        return text
    if text is not None or input_file is None:
        raise HiqError("give either TEXT or -i FILE (-i - reads standard input)")
    return _read(input_file, output)


def _as_text(data: bytes) -> str | bytes:
    """A dense symbol says whether it holds text. UTF-8 is, as to a reader of a standard one."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data


def _read(input_file: str, output: str) -> bytes:
    if input_file == "-":
        data = standard_input().read(_MAX_INPUT_BYTES + 1)
    elif Path(input_file).resolve() == Path(output).resolve():
        raise HiqError(f"the code would overwrite its own input, {input_file}")
    else:
        try:
            with Path(input_file).open("rb") as file:
                data = file.read(_MAX_INPUT_BYTES + 1)
        except OSError as error:
            raise HiqError(f"cannot read {input_file}: {error.strerror}") from error
    if len(data) > _MAX_INPUT_BYTES:
        raise HiqError(f"the input is over {_MAX_INPUT_BYTES >> 20} MB, the most even with --split")
    return data


def _summary(symbol: Symbol, size: PrintSize) -> str:
    layers = "1 layer" if symbol.layers == 1 else f"{symbol.layers} layers"
    pixels = f", {size.module_px} px at {size.dpi:.0f} dpi" if size.module_px else ""
    protection = f"rate {symbol.rate:g}" if symbol.dense else symbol.levels
    return (
        f"{'dense ' * symbol.dense}version {symbol.version}, {layers} at {protection}, "
        f"{size.symbol_mm:.1f} mm ({size.page_mm:.1f} with the margin), "
        f"modules of {size.module_mm:.2f} mm{pixels}"
    )
