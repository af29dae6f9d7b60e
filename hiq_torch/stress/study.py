"""A stress test, stage by stage: the smallest sizes, the maps, and the worst case."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hiq_torch.sim.presets import Preset
from hiq_torch.sim.stage import describe
from hiq_torch.stress import sizes
from hiq_torch.stress.gradients import Gradients, follow_gradients
from hiq_torch.stress.plans import Case, Cell, Plan, Request, measure, together
from hiq_torch.stress.questions import Question, answer_all, scans_expected
from hiq_torch.stress.sizes import Answer
from hiq_torch.stress.suite import Suite
from hiq_torch.stress.sweep import Sweep
from hiq_torch.stress.trial import Named

_MAP_COLUMNS = 6
_FEWEST_MAP_TRIALS = 4
_WORST_CASE_TRIALS = 4  # a check, not a rate; more would mostly buy large frames that fail
_WORST_CASE_GROWTHS = (1.25, 1.5, 2, 3)


@dataclass(frozen=True, eq=False)
class Findings:
    """All that a stress test found. The maps and the worst case are about the first question.

    Attributes:
        questions: one for each printer, payload and model.
        size_map: rows of one payload each, from large sizes to small.
        light_map, camera_map: each printer with each light or camera alone, at one size.
        model_cells: each model on the same frames.
        worst: the real decoder on the worst case that `gradients` found.
        wrong: the scans that gave a wrong payload, out of `scans`.
    """

    suite: Suite
    questions: list[Question]
    size_map: list[list[Cell]]
    light_map: list[Cell]
    camera_map: list[Cell]
    model_cells: list[Cell]
    gradients: Gradients
    worst: Answer
    scans: int
    wrong: list[Request]

    @property
    def headline(self) -> Answer:
        return self.questions[0].best

    @property
    def answers(self) -> list[Answer]:
        """Those that the suite asked for, and then the alternatives, each once."""
        asked = [answer for question in self.questions for answer in question.asked]
        beside = [answer for question in self.questions for answer in question.alternatives]
        return list(dict.fromkeys(asked + beside))

    @property
    def presets(self) -> dict[tuple[str, str], Preset]:
        """By kind and name."""
        cases = [question.best.case for question in self.questions]
        named: list[Named] = [case.printer for case in cases]
        named += [light for case in cases for light in case.lights]
        named += [camera for case in cases for camera in case.cameras]
        return {(each.preset.kind, each.name): each.preset for each in named}

    @property
    def stages(self) -> list[str]:
        return [describe(stage) for stage in self.headline.case.stages]

    def cells(self) -> Iterator[tuple[str, Cell]]:
        """Everything measured, with the name of its study."""
        studies = {
            "smallest size": [cell for answer in self.answers for cell in answer.cells],
            "size map": [] if self.suite.sizes else [c for row in self.size_map for c in row],
            "light map": self.light_map,
            "camera map": self.camera_map,
            "models": self.model_cells,
            "worst case": self.worst.cells,
        }
        return ((study, cell) for study, cells in studies.items() for cell in cells)


def run_study(suite: Suite, cases: Sequence[Case], sweep: Sweep) -> Findings:
    map_trials = min(suite.trials, max(_FEWEST_MAP_TRIALS, suite.trials // 5))
    worst_trials = min(suite.trials, _WORST_CASE_TRIALS)
    worst_scans = 2 * worst_trials
    map_scans = (len(suite.printers) * len(suite.lights) + 2 * _MAP_COLUMNS) * map_trials

    sweep.expect("sizes", scans_expected(suite, cases), map_scans + worst_scans)
    questions = sweep.run(answer_all(suite, cases))
    headline = questions[0].best
    case, size_mm = headline.case, headline.critical_mm

    sweep.expect("maps", map_scans, worst_scans)
    every_light = min(len(case.lights), suite.trials)
    size_map = sweep.run(_size_map(suite, questions, max(map_trials, every_light)))
    light_map, camera_map = sweep.run(_condition_maps(questions, map_trials))
    decoders = dict.fromkeys(c.decoder for c in cases if c.decoder.reads(case.design))
    rivals = [replace(case, decoder=decoder) for decoder in decoders if len(decoders) > 1]
    model_cells = sweep.run(together(measure(each, size_mm, suite.trials) for each in rivals))

    sweep.expect("worst case", worst_scans)
    gradients = follow_gradients(case, size_mm)
    worst = sweep.run(_confirm(gradients, headline, worst_trials, suite.target))
    return Findings(
        *(suite, questions, size_map, light_map, camera_map, model_cells),
        *(gradients, worst, sweep.scans, sweep.wrong),
    )


def _size_map(suite: Suite, questions: list[Question], trials: int) -> Plan[list[list[Cell]]]:
    """A lone payload gets half and twice its size for company, unless the suite lists sizes."""
    first = questions[0].best.case
    answers = [
        best
        for best in (question.best for question in questions)
        if (best.case.printer, best.case.decoder) == (first.printer, first.decoder)
    ]
    answers.sort(key=lambda answer: answer.case.design.payload_bytes)
    if suite.sizes:
        return [answer.cells[::-1] for answer in answers]
    rows = [(each.case, each.critical_mm / each.case.design.modules) for each in answers]
    if len(rows) == 1:
        rows = [(case, rows[0][1]) for case in _with_neighbors(first)]
    limits_mm = [case.design.modules * module_mm for case, module_mm in rows]
    columns = _spread(0.85 * min(limits_mm), 1.08 * max(limits_mm))
    return (yield from together(sizes.descend(case, columns, trials) for case, _ in rows))


def _with_neighbors(case: Case) -> list[Case]:
    length = case.design.payload_bytes
    designs = [
        replace(case.design, payload_bytes=n) for n in (length // 2, length, 2 * length) if n
    ]
    return [replace(case, design=design) for design in designs if design.fits]


def _spread(low_mm: float, high_mm: float) -> list[float]:
    choices = sizes.round_sizes(low_mm, high_mm)
    picks = np.linspace(0, len(choices) - 1, _MAP_COLUMNS).round().astype(int)
    return sorted({choices[pick] for pick in picks})


def _condition_maps(questions: list[Question], trials: int) -> Plan[list[list[Cell]]]:
    """At the largest of the first code's limits on all printers."""
    headline = questions[0].best
    first = headline.case
    alike = [
        answer
        for question in questions
        for answer in question.asked
        if (answer.case.design, answer.case.decoder) == (first.design, first.decoder)
    ]
    size_mm = max(filter(None, (each.limit_mm for each in alike)), default=headline.critical_mm)
    cases = [answer.case for answer in alike]
    by_light = [replace(case, lights=(light,)) for case in cases for light in case.lights]
    by_camera = [replace(case, cameras=(camera,)) for case in cases for camera in case.cameras]
    if len(by_camera) == len(cases):
        by_camera = []
    return together(
        together(measure(case, size_mm, trials) for case in cases)
        for cases in (by_light, by_camera)
    )


def _confirm(gradients: Gradients, headline: Answer, trials: int, target: float) -> Plan[Answer]:
    """The real decoder on the worst case: at the advised size, and up to where it reads."""
    worst, size_mm = gradients.worst, headline.advised_mm
    case = replace(
        headline.case, lights=(worst.light,), cameras=(worst.camera,), pinned=worst.pinned
    )
    growths = _WORST_CASE_GROWTHS if headline.limit_mm else ()
    larger_mm = [sizes.round_sizes(size_mm, growth * size_mm)[-1] for growth in growths]
    return sizes.ascend(case, [size_mm, *larger_mm], trials, target)
