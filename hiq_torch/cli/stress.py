"""`hiq stress`"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from hiq_torch import shipped
from hiq_torch.cli.terminal import note, printable


def _presets(kind: shipped.Kind) -> Any:
    return Option(metavar="PRESET", help=f"A file, or one of {', '.join(shipped.names(kind))}.")


def run(
    output: Annotated[
        Path, Option("-o", "--output", metavar="DIR", help="The folder for the report.")
    ],
    suite: Annotated[
        str, Argument(help=f"A TOML file, or one of {', '.join(shipped.names('suite'))}.")
    ] = "quick",
    printer: Annotated[list[str] | None, _presets("printer")] = None,
    light: Annotated[list[str] | None, _presets("light")] = None,
    camera: Annotated[list[str] | None, _presets("camera")] = None,
    payload: Annotated[
        list[str] | None,
        Option("--payload", "--bytes", metavar="BYTES", help="Such as 2000 or 2kB."),
    ] = None,
    layers: Annotated[list[int] | None, Option(metavar="N", help="1 to 4.")] = None,
    ec: Annotated[
        list[str] | None, Option(metavar="LEVELS", help="L, M, Q or H, or one for each layer.")
    ] = None,
    rate: Annotated[
        list[float] | None,
        Option("--rate", metavar="RATE", help="Try dense symbols of this rate, such as 0.8."),
    ] = None,
    size: Annotated[
        list[str] | None,
        Option(metavar="LENGTH", help="Test this side, such as 30mm, instead of searching."),
    ] = None,
    model: Annotated[
        list[str] | None,
        Option("--model", metavar="MODEL", help="A model, 'default', or 'paper' for its method."),
    ] = None,
    dense: Annotated[
        bool, Option("--dense", help="Try dense symbols, and standard ones only with --ec.")
    ] = False,
    trials: Annotated[
        int | None, Option(help="Scans at each --size. A search takes 3 to 6 times as many.")
    ] = None,
    frames: Annotated[int | None, Option(help="Frames before a scan is given up.")] = None,
    target: Annotated[float | None, Option(help="Share of scans that must read.")] = None,
    seed: Annotated[int | None, Option(help="Another seed draws other prints and poses.")] = None,
    jobs: Annotated[int | None, Option(min=1, help="Processes. By default, one a core.")] = None,
) -> None:
    """Find how small a payload can be printed, and what breaks it first, in simulation.

    Options replace the suite's values, and those up to --model may be repeated.
    A calibrated file as --printer brings its own light and camera.
    After an interrupt, the same command resumes.
    """
    from hiq_torch.stress.suite import load_suite
    from hiq_torch.symbol.dense.encoder import DEFAULT_RATE

    options: dict[str, Any] = {
        **{"printers": printer, "lights": light, "cameras": camera, "models": model},
        **{"payload_bytes": payload, "layers": layers, "ec": ec, "rates": rate, "sizes": size},
        **{"trials": trials, "frames": frames, "target": target, "seed": seed},
    }
    if dense:
        options |= {"ec": ec or [], "rates": rate or load_suite(suite).rates or DEFAULT_RATE}
    chosen = load_suite(suite, **{k: value for k, value in options.items() if value is not None})
    try:
        from hiq_torch.stress.running import JOURNAL, REPORT, run_suite
        from hiq_torch.stress.wording import summary
        from hiq_torch.stress.workers import usable_cores

        if (output / JOURNAL).exists():
            note(f"resuming from {output / JOURNAL}")
        findings = run_suite(chosen, output, jobs or usable_cores(), progress=True)
    except KeyboardInterrupt:
        note("interrupted: the same command resumes")
        raise Exit(130) from None
    if findings:
        for line in (*summary(findings), f"The report is {output / REPORT}"):
            print(printable(line))
        for trial, decoder in findings.wrong:
            note(f"wrong payload from {decoder.name}: {trial}")
