"""What to measure next, given the scans so far.

A plan is a generator: it yields a batch of requests, is sent their scans, and returns its finding.
Batches never depend on timing or on the number of processes, and so neither do the counts.
"""

from collections.abc import Generator, Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from hiq_torch.sim import Camera, Light, Printer, Stage
from hiq_torch.stress.decoders import DEFAULT_DECODER, Decoder
from hiq_torch.stress.designs import AnyDesign
from hiq_torch.stress.scanning import Scan
from hiq_torch.stress.tally import Tally
from hiq_torch.stress.trial import Named, Trial

LARGEST_BATCH = 128
_TRIALS_PER_SEED = 1_000_000

T = TypeVar("T")


class Request(NamedTuple):
    trial: Trial
    decoder: Decoder


Plan = Generator[list[Request], list[Scan], T]


@dataclass(frozen=True)
class Case:
    """A code, its printer and its decoder. The lights and cameras take turns in its trials."""

    printer: Named[Printer]
    lights: tuple[Named[Light], ...]
    cameras: tuple[Named[Camera], ...]
    design: AnyDesign
    decoder: Decoder = DEFAULT_DECODER
    most_frames: int = 5
    seed: int = 0
    pinned: tuple[tuple[str, float], ...] = ()
    stages: tuple[Stage, ...] = ()

    def trial(self, size_mm: float, index: int) -> Trial:
        """Trials of one index draw the same random numbers in every case and at every size."""
        turn, light = divmod(index, len(self.lights))
        return Trial(
            self.printer,
            self.lights[light],
            self.cameras[(turn + light) % len(self.cameras)],
            self.design,
            size_mm,
            self.most_frames,
            self.seed * _TRIALS_PER_SEED + index,
            self.pinned,
            self.stages,
        )


@dataclass(frozen=True, eq=False)
class Cell:
    """A case measured at one size."""

    case: Case
    size_mm: float
    tally: Tally

    @property
    def module_mm(self) -> float:
        return self.size_mm / self.case.design.modules

    @property
    def share_read(self) -> float:
        return self.tally.read / self.tally.scans


def measure(
    case: Case, size_mm: float, trials: int, most_failures: int | None = None, first: int = 0
) -> Plan[Cell]:
    """Stops early once there are more than `most_failures`, as failing scans cost the most.

    `first` is the index of its first trial.
    """
    tally = Tally(case.design.layers)
    allowed = trials if most_failures is None else most_failures
    while tally.scans < trials and (spare := allowed - (tally.scans - tally.read)) >= 0:
        count = min(max(spare + 1, tally.scans // 3), LARGEST_BATCH, trials - tally.scans)
        indices = range(first + tally.scans, first + tally.scans + count)
        scans = yield [Request(case.trial(size_mm, index), case.decoder) for index in indices]
        for index, scan in zip(indices, scans, strict=True):
            tally.add(scan, index)
    return Cell(case, size_mm, tally)


def together(plans: Iterable[Plan[T]]) -> Plan[list[T]]:
    """Runs plans in step, so that batches are large and compared decoders share their frames."""
    running = dict(enumerate(plans))
    findings: dict[int, T] = {}
    replies: dict[int, list[Scan]] = {}
    while True:
        batches = {}
        for index, plan in running.items():
            try:
                batches[index] = plan.send(replies[index]) if replies else next(plan)
            except StopIteration as stop:
                findings[index] = stop.value
        if not batches:
            return [findings[index] for index in sorted(findings)]
        scans = iter((yield [request for batch in batches.values() for request in batch]))
        replies = {index: [next(scans) for _ in batch] for index, batch in batches.items()}
        running = {index: running[index] for index in batches}
