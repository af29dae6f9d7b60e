"""Findings in words, for the terminal and the report alike."""

from collections.abc import Iterator
from functools import cache

from hiq_torch import shipped
from hiq_torch.sim import Camera
from hiq_torch.stress.names import (
    code_name,
    design_name,
    layer_name,
    listed,
    millimeters,
    parameter_name,
    percent,
)
from hiq_torch.stress.plans import Case
from hiq_torch.stress.questions import Question
from hiq_torch.stress.search import finest_px_per_mm
from hiq_torch.stress.sizes import Answer
from hiq_torch.stress.study import Findings
from hiq_torch.stress.tally import Tally, rate
from hiq_torch.symbol.advice import CAMERAS, DEFAULT_CAMERA

_STAGES = {
    "finders": "the code's three corner squares are not found",
    "geometry": "the code's outline is not found",
    "format": "the code's settings cannot be read",
    "blocks": "too many of its squares are misread",
    "payload": "its color layers cannot be told apart",
}
_FEWEST_FAILURES = 5
_MOST_KINDS_NAMED = 3
_CLEARLY_FINER = 1.2


def summary(findings: Findings) -> list[str]:
    cases = [question.best.case for question in findings.questions]
    return [
        *(line for question in findings.questions for line in _advice(question, findings)),
        *dict.fromkeys(map(assumption, cases)),
        *filter(None, [cause(findings.headline), what_matters(findings)]),
        worst_case(findings),
        f"{len(findings.wrong)} wrong payloads in {findings.scans:,} simulated scans.",
    ]


def question_asked(findings: Findings) -> str:
    cases = [answer.case for question in findings.questions for answer in question.asked]
    payloads = _each([f"{case.design.payload_bytes:,}" for case in cases])
    printers = _each([case.printer.name for case in cases])
    kinds = list(dict.fromkeys(code_name(case.design) for case in cases))
    codes = f"the best of {len(kinds)} kinds of code"
    if len(kinds) <= _MOST_KINDS_NAMED:
        codes = listed([f"a {kind}" for kind in kinds], "or")
    lights = _each([light.name for case in cases for light in case.lights], "or")
    cameras = _each([camera.name for case in cases for camera in case.cameras], "or")
    sizes = [millimeters(size_mm) for size_mm in sorted(findings.suite.sizes)]
    start = f"How small can {payloads} bytes go"
    if sizes:
        start = f"Do {payloads} bytes read at {listed(sizes, 'or')}"
    return f"{start} on {printers}, as {codes}, under {lights} light, with the camera {cameras}?"


def verdict(answer: Answer, target: float) -> str:
    """What follows the size, or the lack of one."""
    share = percent(target)
    if answer.order_mm and answer.limit_mm:
        return (
            f"At that size, at least {share} of scans read, with a margin for error. "
            f"The limit, with no margin, is {millimeters(answer.limit_mm)}."
        )
    if answer.limit_mm:
        remedy = "no number can show that all do" if target == 1 else "raise --trials"
        return (
            f"From {millimeters(answer.limit_mm)} up, {_reads(answer.tally)}. "
            f"That is too few to be sure that {share} will: {remedy}."
        )
    return (
        f"At no size tried do {share} of scans read. "
        f"At {millimeters(answer.best.size_mm)}, {_reads(answer.best.tally)}."
    )


def encode_command(answer: Answer) -> str:
    options = answer.case.design.options
    return f"hiq encode -i payload.bin {options} --size {answer.order_mm:g}mm -o code.pdf"


def below_advice(answer: Answer) -> str | None:
    design = answer.case.design
    limit = CAMERAS[DEFAULT_CAMERA].limit(design.layers, design.rate)
    if round(answer.advised_mm / design.modules, 6) >= limit.module_mm:
        return None
    return (
        "The command will warn that this is small: its general advice must hold for codes of "
        "any length, and does not know of this test."
    )


def readers(case: Case) -> str:
    """A buyer would take it that any phone reads a QR code at the size advised."""
    if case.design.is_qr_code:
        return "Sizes are for hiq-torch and its web scanner; other QR apps may need it larger."
    return "It takes hiq-torch or its web scanner to read, not an ordinary QR app."


def comparison(question: Question) -> str:
    """The limits of the best QR code, standard code and dense code, against the recommended."""
    best, kinds = question.best, {_kind(question.best): question.best}
    for answer in sorted(question.answers, key=lambda answer: answer.rank[1:]):
        kinds.setdefault(_kind(answer), answer)
    sentences = [_against(answer, best) for answer in kinds.values() if answer is not best]
    if "QR" not in kinds:
        sentences.append("No single QR code holds this much.")
    return " ".join(sentences)


def assumption(case: Case) -> str:
    cameras = [(each.name, finest_px_per_mm(each.preset)) for each in case.cameras]
    named = listed([f"{name} (at best {px:.1f} pixels a millimeter)" for name, px in cameras])
    sentence = f"Sizes assume the camera{'s' * (len(cameras) > 1)} {named}."
    if min(px_per_mm for _, px_per_mm in cameras) > _CLEARLY_FINER * _current_px_per_mm():
        sentence += (
            f" A large recent phone sees {_current_px_per_mm():.1f} unless it zooms, "
            f"and needs larger codes: try --camera {DEFAULT_CAMERA}."
        )
    return sentence


def cause(answer: Answer) -> str | None:
    tally = answer.near_misses
    failures = tally.stages.total()
    if not failures:
        return None
    stage, count = tally.stages.most_common(1)[0]
    where = "Near the limit" if answer.limit_mm else "At the best sizes"
    if failures < _FEWEST_FAILURES:
        return f"{where}, too few scans failed to name a cause: {failures}."
    if (share := rate(count, failures)) and share.low <= 0.5:
        return f"{where}, {failures} scans failed, and no one cause stands out."
    weakest = _weakest_layer(tally) if stage == "blocks" else None
    above_all = f", above all in {layer_name(weakest, tally.layers)}" if weakest else ""
    return f"{where}, {count} of {failures} failures are because {_STAGES[stage]}{above_all}."


def what_matters(findings: Findings) -> str | None:
    names = [parameter_name(each.parameter) for each in findings.gradients.ranking[:3]]
    sentence = f"Misreading depends most on the {listed(names)}." if names else None
    return " ".join(filter(None, [sentence, stand_in(findings)])) or None


def stand_in(findings: Findings) -> str | None:
    if not findings.gradients.stands_in:
        return None
    return (
        f"The ranking and the worst case are those of the model {findings.gradients.model}, "
        f"which stands in since {findings.headline.case.decoder.name} has no gradients."
    )


def worst_case(findings: Findings) -> str:
    first, last = findings.worst.cells[0], findings.worst.cells[-1]
    sentence = f"In the worst case found, {_reads(first.tally)} at {millimeters(first.size_mm)}"
    if last is first:
        return f"{sentence}."
    if findings.worst.limit_mm:
        return f"{sentence}, and {_reads(last.tally)} at {millimeters(last.size_mm)}."
    return f"{sentence}, and even {millimeters(last.size_mm)} is not enough."


def _advice(question: Question, findings: Findings) -> Iterator[str]:
    best = question.best
    case = best.case
    subject = f"{case.design.payload_bytes:,} bytes on {case.printer.name}"
    if case.decoder.name != "default":
        subject += f", read by {case.decoder.name}"
    advice = f"order {millimeters(best.order_mm)}" if best.order_mm else "no size to order"
    yield f"{subject}: {advice}, for a {design_name(case.design)}."
    yield f"  {verdict(best, findings.suite.target)}"
    yield f"  {readers(case)}"
    yield f"  {comparison(question)}"
    if best.order_mm:
        yield from (f"  {line}" for line in (encode_command(best), below_advice(best)) if line)


def _kind(answer: Answer) -> str:
    design = answer.case.design
    return "QR" if design.is_qr_code else "dense" if design.dense else "standard"


def _against(rival: Answer, best: Answer) -> str:
    name = f"A {code_name(rival.case.design)}"
    if rival.case.decoder != best.case.decoder:
        name += f", read by {rival.case.decoder.name},"
    if rival.limit_mm is None:
        return f"{name} needs more than any size tried."
    limit = millimeters(rival.limit_mm)
    if best.limit_mm is None:
        return f"{name} does better: its limit is {limit}."
    area = (rival.limit_mm / best.limit_mm) ** 2
    if area < 1:
        return f"{name} is smaller: its limit is {limit}, {1 - area:.0%} less area."
    if area == 1:
        return f"{name} has the same limit."
    return f"{name} has a limit of {limit}, {area:.2f} times the area."


def _weakest_layer(tally: Tally) -> int | None:
    """One whose bit error rate is surely above those of the others."""
    rates = sorted((ber, n) for n in range(1, tally.layers + 1) if (ber := tally.ber(n)))
    return rates[-1][1] if len(rates) > 1 and rates[-1][0].low > rates[-2][0].value else None


@cache
def _current_px_per_mm() -> float:
    return finest_px_per_mm(Camera.load(shipped.find_shipped("camera", DEFAULT_CAMERA)))


def _each(names: list[str], last: str = "and") -> str:
    return listed(list(dict.fromkeys(names)), last)


def _reads(tally: Tally) -> str:
    return f"{tally.read} of {tally.scans} scans read"
