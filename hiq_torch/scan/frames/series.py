"""Joins the parts of payloads that are spread over several symbols.

Parts belong together if they agree on their count and on the checks of the whole payload. Other
generators' parts have only a parity byte, so two payloads can agree by chance. They then show
two different parts of one number, and neither is joined: no check could tell which goes where.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby

from hiq_torch.qr.text import codec_named, text_of
from hiq_torch.scan.result import Code, Failure, Part, Result
from hiq_torch.symbol.container import Series, Share

_MOST_DESCRIBED = 3  # one message describes the missing parts of this many payloads


class Unjoined(Failure):
    """Every symbol was read, but some are parts that make no whole payload."""


def join(results: Iterable[Result], *, encoding: str | None = None) -> Result:
    """The results for several images as one, with the payloads that their parts make together.

    Args:
        results: from `decode`, in any order.
        encoding: as for `decode`.
    """
    codec, given = codec_named(encoding), list(results)
    whole, left = assemble([part for each in given for part in each.parts], codec)
    codes = (*(code for each in given for code in each.codes), *whole.values())
    failures = [each.failure for each in given if not isinstance(each.failure, Unjoined | None)]
    located = [failure for failure in failures if failure.corners]
    failure = next(iter(located), None) or why_unjoined(left)
    failure = failure or next(iter([] if codes else failures), None)
    ms, cut_short = sum(each.ms for each in given), any(each.cut_short for each in given)
    return Result(codes, failure, ms, cut_short=cut_short, parts=left)


def assemble(parts: Sequence[Part], codec: str | None) -> tuple[dict[Part, Code], tuple[Part, ...]]:
    """Each whole payload, by the last of its parts, and one of each part that is left over."""
    whole, left = {}, []
    for series, members in _by_series(parts).items():
        distinct = {(part.number, part.share.payload): part for part in members}
        ordered = [distinct[key] for key in sorted(distinct)]
        if [part.number for part in ordered] == list(range(1, series.parts + 1)):
            joined = Share(tuple(each for part in ordered for each in part.share.segments))
            payload, last = joined.payload, members[-1]
            doubtful = not series.holds_for(payload)
            if not doubtful or _may_be_labelled(series, ordered):
                text = text_of(joined.segments, codec)
                whole[last] = replace(last.symbol, payload=payload, text=text, doubtful=doubtful)
                continue
        left += ordered
    return whole, tuple(left)


def why_unjoined(left: Sequence[Part]) -> Unjoined | None:
    """Why the parts that `assemble` left over make no payload; None if there are none."""
    faults = [_fault(members) for members in _by_series(left).values()]
    if not faults:
        return None
    reasons = [reason for reason, _ in faults[:_MOST_DESCRIBED]]
    if more := len(faults) - len(reasons):
        reasons.append(f"and so on, for {more} more")
    return Unjoined("payload", "; of another payload, ".join(reasons), faults[0][1])


def _may_be_labelled(series: Series, ordered: list[Part]) -> bool:
    """Whether a series may be another generator's, whose parity byte can be a mere label.

    Such series are black and white, and of one size but for a smaller last part.
    """
    *full, last = (part.symbol.version for part in ordered)
    return series.check is None and series.layers == 1 and min(full) == max(*full, last)


def _by_series(parts: Sequence[Part]) -> dict[Series, list[Part]]:
    groups = defaultdict(list)
    for part in parts:
        assert part.share.series
        groups[part.share.series].append(part)
    return groups


def _fault(members: list[Part]) -> tuple[str, str]:
    count, numbers = members[0].count, {part.number for part in members}
    missing = [number for number in range(1, count + 1) if number not in numbers]
    if len(numbers) < len(members) or not missing:
        reason = f"symbols marked as one series of {count} parts are of different payloads"
        return reason, "read the parts of one payload at a time"
    named = f"parts {_ranges(missing)} are" if len(missing) > 1 else f"part {missing[0]} is"
    reason = f"only {len(numbers)} of its {count} parts read, and {named} missing"
    return reason, "read all the parts together"


def _ranges(numbers: list[int]) -> str:
    """Such as "1, 2, 5 to 9"."""
    runs = groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    spelled = ([str(number) for _, number in run] for _, run in runs)
    return ", ".join(
        f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(run) for run in spelled
    )
