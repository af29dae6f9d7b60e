"""Carries out plans: the one loop behind stress tests and benchmarks."""

import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from tqdm import tqdm

from hiq_torch.stress.decoders import Decoder
from hiq_torch.stress.journal import Journal
from hiq_torch.stress.plans import Plan, Request, T
from hiq_torch.stress.scanning import Scan
from hiq_torch.stress.trial import Trial
from hiq_torch.stress.workers import Workers, open_workers

_COUNTS = "{n} scans, {elapsed} gone, about {remaining} left"
_BAR = "{desc}{percentage:3.0f}% |{bar}| " + _COUNTS
_LOG_LINE = "\n{desc}{percentage:.0f}%, " + _COUNTS
_SECONDS_BETWEEN_LOG_LINES = 10


class Sweep:
    """Counts the scans that plans asked for, and lists those that gave a wrong payload."""

    def __init__(self, workers: Workers, journal: Journal, bar: tqdm) -> None:
        self._workers, self._journal, self._bar = workers, journal, bar
        self.scans = self._scans_later = 0
        self.wrong: list[Request] = []

    def expect(self, stage: str, scans: int, scans_later: int = 0) -> None:
        """Say what runs next, and about how many scans it and the later stages will take."""
        self._bar.total, self._scans_later = self.scans + scans + scans_later, scans_later
        self._bar.set_description(stage)

    def run(self, plan: Plan[T]) -> T:
        try:
            requests = next(plan)
            while True:
                requests = plan.send(self._scans_for(requests))
        except StopIteration as stop:
            return stop.value

    def _scans_for(self, requests: list[Request]) -> list[Scan]:
        scans: dict[Request, Scan] = {}
        missing: dict[Trial, list[Decoder]] = defaultdict(list)
        for request in dict.fromkeys(requests):
            if scan := self._journal.get(request):
                scans[request] = scan
            else:
                missing[request.trial].append(request.decoder)
        tasks = list(missing.items())
        self._bar.total = max(self._bar.total or 0, self.scans + len(requests) + self._scans_later)
        self._skip(len(scans))
        for index, done in self._workers(tasks):
            trial, decoders = tasks[index]
            for decoder, scan in zip(decoders, done, strict=True):
                scans[Request(trial, decoder)] = scan
                self._journal.add(Request(trial, decoder), scan)
                self.scans += 1
                self._bar.update()
        self.wrong += [r for r in dict.fromkeys(requests) if scans[r].wrong and r not in self.wrong]
        return [scans[request] for request in requests]

    def _skip(self, scans: int) -> None:
        """Scans from the journal took no time, so they must not shorten the estimate."""
        self.scans += scans
        if not self._bar.disable:
            self._bar.initial += scans
            self._bar.n += scans


@contextmanager
def open_sweep(
    jobs: int = 1, journal_path: Path | None = None, progress: bool = False
) -> Iterator[Sweep]:
    """With a `journal_path`, a sweep resumes from the scans that an earlier one left there."""
    interactive = sys.stderr is not None and sys.stderr.isatty()
    with (
        closing(Journal(journal_path)) as journal,
        open_workers(jobs) as workers,
        tqdm(
            bar_format=_BAR if interactive else _LOG_LINE,
            desc="starting: ",
            disable=not progress or sys.stderr is None,
            leave=not interactive,
            smoothing=0,
            miniters=1,
            mininterval=0.2 if interactive else _SECONDS_BETWEEN_LOG_LINES,
        ) as bar,
    ):
        yield Sweep(workers, journal, bar)
