"""The paper's experiments that need whole frames, on the presets fitted to its captures."""

import argparse
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

from pccc import Pccc
from tables import print_table

from hiq_torch.scan import PAPER, Options
from hiq_torch.sim import Camera, Light, Printer
from hiq_torch.stress.decoders import DEFAULT_DECODER, PAPER_DECODER, Decoder
from hiq_torch.stress.designs import Design
from hiq_torch.stress.names import interval, millimeters, percent
from hiq_torch.stress.plans import Case, measure, together
from hiq_torch.stress.search import Search
from hiq_torch.stress.sizes import Answer
from hiq_torch.stress.sweep import Sweep, open_sweep
from hiq_torch.stress.tally import Estimate
from hiq_torch.stress.trial import Named
from hiq_torch.stress.workers import usable_cores

TARGET = 0.9
LSVM = Decoder("paper, without CMI", "lsvm", PAPER)

_HAND_HELD = ("fill", "tilt_deg", "roll_deg", "blur_px", "motion_px")
_LIKELY_MODULE_MM = {DEFAULT_DECODER: 0.235, PAPER_DECODER: 0.35, LSVM: 0.4}


def _typical(named: Named, **changes: object) -> tuple[Named]:
    preset = named.preset
    fixed = {name: median(getattr(preset, name)) for name in preset.limits()}
    medians = {name: value for name, value in fixed.items() if name not in _HAND_HELD}
    return (Named(f"typical {named.name}", preset.replace(**medians, **changes)),)


VARIED = Case(
    Named("cuhk-laser", Printer.load("cuhk-laser")),
    (Named("cuhk-mixed", Light.load("cuhk-mixed")),),
    (Named("cuhk-phones", Camera.load("cuhk-phones")),),
    Design(2900, "LLL", plain=True),
)
# The paper measured its sizes with one phone in one office.
OFFICE = replace(
    VARIED, lights=_typical(*VARIED.lights, lamps="FL2"), cameras=_typical(*VARIED.cameras)
)


@dataclass(frozen=True)
class Bench:
    sweep: Sweep
    trials: int

    def smallest(self, cases: Mapping[str, Case]) -> None:
        searches = (Search(case, TARGET, _likely_mm(case)) for case in cases.values())
        answers = self.sweep.run(together(each.spend(3 * self.trials) for each in searches))
        print_table(
            ["", "Modules", "Smallest side", "Module", "Scans read from there up"],
            ([name, *_answer_row(answer)] for name, answer in zip(cases, answers, strict=True)),
        )

    def compare(self, size_mm: float, cases: Mapping[str, Case]) -> None:
        plans = (measure(case, size_mm, self.trials) for case in cases.values())
        tallies = [cell.tally for cell in self.sweep.run(together(plans))]
        print_table(
            [f"{size_mm} mm", "Bit errors", "DFR", "Not located", "Scans read", "Frames", "ms"],
            (
                [
                    *(name, _estimate(tally.ber()), _estimate(tally.decoding_failure_rate)),
                    *(tally.scans - tally.located, f"{tally.read} of {tally.scans}"),
                    *(f"{tally.frames_to_read or 0:.2f}", f"{tally.ms_to_read or 0:.0f}"),
                ]
                for name, tally in zip(cases, tallies, strict=True)
            ),
        )


def sizes(bench: Bench) -> None:
    """The smallest reliable size of the paper's three payloads."""
    bench.smallest(
        {
            f"{length:,} bytes, {decoder.name}": _encoded(OFFICE, decoder, payload_bytes=length)
            for length in (2900, 7700, 8859)
            for decoder in (DEFAULT_DECODER, PAPER_DECODER)
        }
    )


def varied(bench: Bench) -> None:
    """All the lights and phones of the captures, instead of one office."""
    bench.smallest({"default": VARIED})
    bench.compare(60, {"paper": replace(VARIED, decoder=PAPER_DECODER)})


def cmi(bench: Bench) -> None:
    """The smallest size with and without CMI cancellation."""
    bench.smallest({each.name: _encoded(OFFICE, each) for each in (LSVM, PAPER_DECODER)})


def layers(bench: Bench) -> None:
    """Two layers against three."""
    bench.smallest({ec: _encoded(OFFICE, DEFAULT_DECODER, levels=ec) for ec in ("LL", "LLL")})


def levels(bench: Bench) -> None:
    """The paper's four choices of error correction, on its path."""
    choices = ("LLL", "LLM", "LLQ", "MMM")
    bench.compare(34, {ec: _encoded(OFFICE, PAPER_DECODER, levels=ec) for ec in choices})


def geometry(bench: Bench) -> None:
    """Four points, RGT and our warp, for PCCC and LSVM-CMI, on single frames."""
    single = replace(_encoded(VARIED, PAPER_DECODER, color_patterns=True), most_frames=1)
    fits = {fit: replace(PAPER, geometry=fit) for fit in ("four-point", "rgt", "warp")}
    cases = {
        f"{name}, {fit}": replace(single, decoder=Decoder(name, model, options))
        for name, model in (("PCCC", Pccc()), ("LSVM-CMI", "lsvm-cmi"))
        for fit, options in fits.items()
    }
    bench.compare(40, cases)


def randomization(bench: Bench) -> None:
    """Spatial randomization and block accumulation, on the paper's path."""
    forgetful = Decoder("forgetful", "lsvm-cmi", replace(PAPER, accumulate=False))
    cases = {
        "neither": _encoded(OFFICE, forgetful),
        "randomization": _encoded(OFFICE, forgetful, shuffle=True),
        "accumulation": _encoded(OFFICE, PAPER_DECODER),
        "both": _encoded(OFFICE, PAPER_DECODER, shuffle=True),
    }
    bench.compare(35, cases)


def printers(bench: Bench) -> None:
    """Models from the paper's printer, moved to others."""
    cases = {
        f"{name}, {decoder.name}": replace(
            OFFICE, printer=Named(name, Printer.load(name)), decoder=decoder
        )
        for name in ("cuhk-laser", "laser", "inkjet")
        for decoder in (LSVM, PAPER_DECODER, DEFAULT_DECODER)
    }
    bench.compare(39, cases)


def additions(bench: Bench) -> None:
    """Each of our additions switched off in turn: on a small print, then on a curled page."""
    switches = ("refine", "feedback", "erasures", "accumulate", "combine")
    decoders = [
        DEFAULT_DECODER,
        Decoder("LSVM-CMI for the CNN", "lsvm-cmi"),
        Decoder("RGT for the warp", options=Options(geometry="rgt")),
        *(Decoder(f"no {name}", options=Options(**{name: False})) for name in switches),
    ]
    bench.compare(24, {each.name: replace(VARIED, decoder=each) for each in decoders})
    camera = VARIED.cameras[0].preset.replace(curl=[-0.08, 0.08])
    curled = replace(VARIED, cameras=(Named("curled", camera),))
    geometric = [decoders[0], *decoders[2:4]]
    bench.compare(28, {f"{each.name}, curled": replace(curled, decoder=each) for each in geometric})


def _encoded(case: Case, decoder: Decoder, **design: object) -> Case:
    return replace(case, decoder=decoder, design=replace(case.design, **design))


def _likely_mm(case: Case) -> float | None:
    module_mm = _LIKELY_MODULE_MM[case.decoder]
    return module_mm * case.design.modules if case.design.layers == 3 else None


def _answer_row(answer: Answer) -> list[object]:
    size_mm, modules = answer.critical_mm, answer.case.design.modules
    side = millimeters(size_mm) if answer.limit_mm else f"none; best at {size_mm:g} mm"
    reads = f"{answer.tally.read} of {answer.tally.scans}"
    return [modules, side, f"{size_mm / modules:.3f} mm", reads]


def _estimate(estimate: Estimate | None) -> str:
    return f"{percent(estimate.value)} ({interval(estimate)})" if estimate else "–"


def main() -> None:
    every = (sizes, varied, cmi, layers, levels, geometry, randomization, printers, additions)
    experiments = {each.__name__: each for each in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("experiments", nargs="+", choices=experiments)
    parser.add_argument("--trials", type=int, default=20)
    parser.add_argument("--jobs", type=int, default=usable_cores())
    parser.add_argument("--journal", type=Path, help="keeps the scans, to resume or to add trials")
    arguments = parser.parse_args()
    with open_sweep(arguments.jobs, arguments.journal) as sweep:
        for name in arguments.experiments:
            print(f"\n{experiments[name].__doc__}")
            experiments[name](Bench(sweep, arguments.trials))
        print(f"\n{len(sweep.wrong)} wrong payloads in {sweep.scans} scans")
        for trial, decoder in sweep.wrong:
            print(f"{decoder.name}: {trial}")


if __name__ == "__main__":
    main()
