"""`hiq stress`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from hiq_torch import shipped
from hiq_torch.cli.outputs import check_writable, write_together
from hiq_torch.cli.terminal import note, printable

if TYPE_CHECKING:
    from hiq_torch.stress.study import Findings
    from hiq_torch.stress.suite import Suite

_JOURNAL = "unfinished.sqlite"
_REPORT, _CSV, _JSON = "report.html", "results.csv", "results.json"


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
        list[int] | None, Option("--payload", "--bytes", metavar="BYTES", help="How much data.")
    ] = None,
    layers: Annotated[list[int] | None, Option(metavar="N", help="1 to 4.")] = None,
    ec: Annotated[
        list[str] | None, Option(metavar="LEVELS", help="L, M, Q or H, or one for each layer.")
    ] = None,
    size: Annotated[
        list[str] | None,
        Option(metavar="LENGTH", help="Test this side, such as 30mm, instead of searching."),
    ] = None,
    model: Annotated[
        list[str] | None,
        Option("--model", metavar="MODEL", help="A model, 'default', or 'paper' for its method."),
    ] = None,
    trials: Annotated[int | None, Option(help="Scans at each size.")] = None,
    frames: Annotated[int | None, Option(help="Frames before a scan is given up.")] = None,
    target: Annotated[float | None, Option(help="Share of scans that must read.")] = None,
    seed: Annotated[int | None, Option(help="Another seed draws other prints and poses.")] = None,
    jobs: Annotated[int | None, Option(min=1, help="Processes. By default, one a core.")] = None,
) -> None:
    """Find how small a payload can be printed, and what breaks it first, in simulation.

    Options replace the suite's values, and those up to --model may be repeated.
    After an interrupt, the same command resumes.
    """
    from hiq_torch.stress.suite import load_suite

    options = {
        **{"printers": printer, "lights": light, "cameras": camera, "models": model},
        **{"payload_bytes": payload, "layers": layers, "ec": ec, "sizes": size},
        **{"trials": trials, "frames": frames, "target": target, "seed": seed},
    }
    chosen = load_suite(suite, **{k: value for k, value in options.items() if value is not None})
    try:
        if findings := _study(chosen, output, jobs):
            _write(findings, output)
    except KeyboardInterrupt:
        note("interrupted: the same command resumes")
        raise Exit(130) from None


def _study(suite: "Suite", output: Path, jobs: int | None) -> "Findings | None":
    """None in those processes of a `torchrun` launch that only help the first."""
    import torch

    from hiq_torch.stress import workers
    from hiq_torch.stress.cases import cases_of
    from hiq_torch.stress.study import run_study
    from hiq_torch.stress.sweep import open_sweep
    from hiq_torch.train.processes import joined_processes, rank_and_count

    cases = cases_of(suite)
    with joined_processes(torch.device("cpu")):
        if rank_and_count()[0] > 0:
            workers.serve()
            return None
        for name in (_REPORT, _CSV, _JSON):
            check_writable(output / name)
        output.mkdir(parents=True, exist_ok=True)
        if (output / _JOURNAL).exists():
            note(f"resuming from {output / _JOURNAL}")
        with open_sweep(jobs or workers.usable_cores(), output / _JOURNAL, progress=True) as sweep:
            return run_study(suite, cases, sweep)


def _write(findings: "Findings", output: Path) -> None:
    from hiq_torch.stress.report import to_html
    from hiq_torch.stress.results import to_csv, to_json
    from hiq_torch.stress.wording import summary

    texts = {_REPORT: to_html(findings), _CSV: to_csv(findings), _JSON: to_json(findings)}
    # A file's name need not be valid Unicode.
    write_together({output / n: text.encode(errors="replace") for n, text in texts.items()})
    (output / _JOURNAL).unlink(missing_ok=True)
    for line in (*summary(findings), f"The report is {output / _REPORT}"):
        print(printable(line))
    for trial, decoder in findings.wrong:
        note(f"wrong payload from {decoder.name}: {trial}")
