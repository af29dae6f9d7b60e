"""The sizes that `hiq capacity` advises, in simulation.

python -m benchmarks.advice table   measures the table in hiq_torch/symbol/advice.py
python -m benchmarks.advice check   scans other scenes at the advised sizes; fails below 9 in 10
"""

import argparse
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

from hiq_torch import capacity
from hiq_torch.qr.layout import ALL_VERSIONS, VERSIONS
from hiq_torch.sim import Camera, Light, Printer
from hiq_torch.stress.designs import AnyDesign, DenseDesign, Design
from hiq_torch.stress.plans import Case, Plan, measure
from hiq_torch.stress.search import Search
from hiq_torch.stress.sweep import Sweep, open_sweep
from hiq_torch.stress.trial import Named, Trial
from hiq_torch.symbol.advice import CAMERAS, DEFAULT_CAMERA, DENSE_RATES, Limit
from hiq_torch.symbol.codebook import LAYER_COUNTS

PROMISED = 0.9
PRINTER = "cuhk-laser"
LIGHTS = ("indoor", "outdoor", "fluorescent", "incandescent", "shadowed")
RATES = (None, *DENSE_RATES)
# Few enough modules that focus, and not the frame, sets the phone's distance.
LOW_VERSIONS = (1, 4, 9, 16)
HIGH_VERSIONS = (63, 50, 40, 30, 20)
SEARCH_SCANS, SCANS = 100, 20
MOST_FAILURES = 1  # of a high version's scans: fewer than promised, for a margin


@dataclass(frozen=True)
class MixedCase(Case):
    """`designs` take turns, each with the modules that `design` has at the size asked for."""

    designs: tuple[AnyDesign, ...] = ()

    def trial(self, size_mm: float, index: int) -> Trial:
        design = self.designs[index % len(self.designs)]
        own_mm = size_mm * design.modules / self.design.modules
        return replace(super().trial(own_mm, index), design=design)


@dataclass(frozen=True)
class Kind:
    """One cell of the table. Its symbols are full, and standard ones are at level L."""

    camera: str
    layers: int
    rate: float | None

    def __str__(self) -> str:
        symbol = f"Dense at {self.rate}" if self.rate else "Standard"
        return f"`{self.camera}` | {self.layers} | {symbol}"

    def design(self, version: int) -> AnyDesign:
        if self.rate is None:
            return Design(capacity(self.layers, "L", version), "L" * self.layers)
        room = capacity(self.layers, version=version, dense=True, rate=self.rate)
        return DenseDesign(room, self.layers, self.rate)

    @property
    def versions(self) -> list[int]:
        """Those that hold a byte."""
        every = ALL_VERSIONS if self.rate else VERSIONS
        return [version for version in every if self.design(version).payload_bytes]

    @property
    def highest_to_try(self) -> int:
        """Zoom adds no pixels to a symbol that fills the frame."""
        if self.camera == DEFAULT_CAMERA:
            return self.versions[-1]
        return CAMERAS[DEFAULT_CAMERA].limit(self.layers, self.rate).version

    def case(self, versions: Sequence[int], seed: int) -> Case:
        designs = tuple(self.design(max(version, self.versions[0])) for version in versions)
        printer = Named(PRINTER, Printer.load(PRINTER))
        lights = tuple(Named(name, Light.load(name)) for name in LIGHTS)
        cameras = (Named(self.camera, Camera.load(self.camera)),)
        return MixedCase(printer, lights, cameras, designs[0], seed=seed, designs=designs)


def find_limit(kind: Kind) -> Plan[Limit | None]:
    """The module to order for low versions, then the highest version that reads at that module."""
    case = kind.case(LOW_VERSIONS, seed=0)
    answer = yield from Search(case, PROMISED).spend(SEARCH_SCANS)
    if answer.order_mm is None:
        return None
    module_mm = math.ceil(round(100 * answer.order_mm / case.design.modules, 6)) / 100
    for version in (each for each in HIGH_VERSIONS if each <= kind.highest_to_try):
        case = kind.case([version], seed=version)
        cell = yield from measure(case, module_mm * case.design.modules, SCANS, MOST_FAILURES)
        if cell.tally.scans - cell.tally.read <= MOST_FAILURES:
            return Limit(module_mm, version)
    return Limit(module_mm, LOW_VERSIONS[-1])


def table(sweep: Sweep, kinds: list[Kind]) -> Iterator[str]:
    yield "| Camera | Layers | Symbol | Module | Highest version |\n|---|--:|---|--:|--:|"
    for kind in kinds:
        limit = sweep.run(find_limit(kind))
        cells = f"{limit.module_mm:.2f} mm | {limit.version}" if limit else "none | none"
        yield f"| {kind} | {cells} |"


def check(sweep: Sweep, kinds: list[Kind]) -> Iterator[str]:
    yield "| Camera | Layers | Symbol | Lowest version | Between | Highest |"
    yield "|---|--:|---|--:|--:|--:|"
    short = 0
    for kind in kinds:
        module_mm, highest = CAMERAS[kind.camera].limit(kind.layers, kind.rate)
        cells = []
        for seed, versions in enumerate([[1], [3, 7, 12, highest // 2], [highest]], 100):
            case = kind.case(versions, seed)
            tally = sweep.run(measure(case, module_mm * case.design.modules, SCANS)).tally
            cells.append(f"{tally.read} of {SCANS}")
            short += tally.read < PROMISED * SCANS
        yield f"| {kind} | {' | '.join(cells)} |"
    if short:
        raise SystemExit(f"{short} of these read less than {PROMISED:.0%} of the time")


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("task", choices=["table", "check"])
    parser.add_argument("--camera", choices=CAMERAS, default=DEFAULT_CAMERA)
    parser.add_argument("--layers", nargs="+", type=int, choices=LAYER_COUNTS, default=LAYER_COUNTS)
    parser.add_argument("--journal", type=Path, help="keeps the scans, so that a run can resume")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    kinds = [Kind(options.camera, *each) for each in product(options.layers, RATES)]
    with open_sweep(options.jobs, options.journal) as sweep:
        try:
            for line in {"table": table, "check": check}[options.task](sweep, kinds):
                print(line, flush=True)
        finally:
            if sweep.wrong:
                raise SystemExit(f"a wrong payload in {sweep.wrong[0].trial}")


if __name__ == "__main__":
    main()
