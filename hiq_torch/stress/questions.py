"""For each printer, payload and model: which code is smallest, and how small."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from hiq_torch.stress.cases import alternatives
from hiq_torch.stress.plans import Case, Plan, together
from hiq_torch.stress.search import Search, sharpen
from hiq_torch.stress.sizes import Answer, sweep_sizes
from hiq_torch.stress.suite import Suite

# A search's scans, in the suite's trials: for every code, and in all for the best.
_FOR_EACH, _FOR_THE_BEST = 3, 6
_FEWEST_TRIALS = 4


@dataclass(frozen=True, eq=False)
class Question:
    """`asked` are the suite's codes, best first. `alternatives` are only shown beside them."""

    asked: list[Answer]
    alternatives: list[Answer]

    @property
    def best(self) -> Answer:
        return self.asked[0]

    @property
    def answers(self) -> list[Answer]:
        return self.asked + self.alternatives


def answer_all(suite: Suite, cases: Sequence[Case]) -> Plan[list[Question]]:
    groups = _rivals(cases)
    every = _with_alternatives(groups)
    if suite.sizes:
        plans = (sweep_sizes(case, suite.sizes, suite.trials, suite.target) for case in every)
        answers = dict(zip(every, (yield from together(plans)), strict=True))
    else:
        trials = max(suite.trials, _FEWEST_TRIALS)
        searches = {case: Search(case, suite.target) for case in every}
        yield from together(search.spend(_FOR_EACH * trials) for search in searches.values())
        yield from together(
            sharpen([searches[case] for case in rivals], _FOR_THE_BEST * trials)
            for rivals in groups
        )
        answers = {case: search.answer for case, search in searches.items()}
    return [
        Question(
            sorted((answers[case] for case in rivals), key=lambda answer: answer.rank),
            [answers[case] for case in alternatives(rivals)],
        )
        for rivals in groups
    ]


def scans_expected(suite: Suite, cases: Sequence[Case]) -> int:
    groups = _rivals(cases)
    count = len(_with_alternatives(groups))
    if suite.sizes:
        return count * len(suite.sizes) * suite.trials
    return (_FOR_EACH * count + _FOR_THE_BEST * len(groups)) * max(suite.trials, _FEWEST_TRIALS)


def _rivals(cases: Sequence[Case]) -> list[list[Case]]:
    groups = defaultdict(list)
    for case in cases:
        groups[case.printer, case.design.payload_bytes, case.decoder].append(case)
    return list(groups.values())


def _with_alternatives(groups: list[list[Case]]) -> list[Case]:
    return list(dict.fromkeys(case for each in groups for case in each + alternatives(each)))
