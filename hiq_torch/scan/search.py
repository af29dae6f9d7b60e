"""The decoder's one loop: rank the places where symbols may be, and take a step on the best."""

import cv2
import numpy as np

from hiq_torch.qr.text import text_of
from hiq_torch.scan.geometry.locate import Location, Locator
from hiq_torch.scan.geometry.sampling import Pilots, sample_grid
from hiq_torch.scan.reading.attempt import Attempt, Settings
from hiq_torch.scan.result import Code, Corners, Part
from hiq_torch.symbol.grid import ModuleGrid

_MOST_DOUBTFUL = 6  # the search takes no more locations after this many doubtful ones in a row
_MOST_UNREAD = 300  # up to this many likely symbols that lie apart do not count as doubtful
_LIKELY_EVIDENCE = 0.7  # a location with this much evidence is likely a symbol, even if unread
# From these ranks on, a place is worked on at all, and before any new location is taken. Chance
# patterns reach about 0.4 in evidence and 0.5 in format score.
_WORTH_EFFORT, _BEFORE_OTHERS = 1.0, 1.5
_CLEAR_CREDIT = 0.3  # added to the rank if all three finders are clear
_CERTAIN_SCORE = 0.8  # a symbol is certain if its format score and its evidence both exceed this
_LEAST_OVERLAP = 0.2  # two places are rivals if they share this much of the smaller one's area


class Place:
    """A location that looks like a symbol, and the attempt to read it."""

    def __init__(self, location: Location, settings: Settings) -> None:
        self._location = self._refined = location
        refine = settings.options.refine and settings.options.geometry == "warp"
        self.attempt = Attempt(location.grid(), settings, self._sample if refine else None)

    @property
    def location(self) -> Location:
        return self._refined if self.attempt.resampled else self._location

    @property
    def rank(self) -> float:
        """How likely this is a symbol: geometric evidence plus format score.

        The format score counts as 1 while layer counts remain untried.
        """
        best, clear = self.attempt.best, self.location.triple.clear
        format_score = best.format_score if best and not self.attempt.guessing else 1
        return self.location.evidence + format_score + _CLEAR_CREDIT * clear

    @property
    def certain(self) -> bool:
        """Whether a symbol surely is there."""
        best = self.attempt.best
        if self.attempt.refusal or (best and best.code.blocks_read):
            return True
        return bool(best and min(best.format_score, self.location.evidence) > _CERTAIN_SCORE)

    @property
    def likely(self) -> bool:
        return self.certain or self.location.evidence > _LIKELY_EVIDENCE

    @property
    def corners(self) -> Corners:
        corners, best = self.location.outline, self.attempt.best
        if best and best.mirrored:
            corners = corners[[0, 3, 2, 1]]
        return tuple((round(x, 2), round(y, 2)) for x, y in corners.tolist())

    def code(self, page: int = 1, codec: str | None = None) -> Code | None:
        """The code with this symbol's own bytes, even if they are only a part; None if unread."""
        share, best = self.attempt.share, self.attempt.best
        if share is None or best is None:
            return None
        text = None if share.series else text_of(share.segments, codec)
        about = best.grid.version, best.layers, self.corners, page, best.code.rate
        return Code(share.payload, text, *about)

    def _sample(self, refine: bool, pilots: Pilots | None) -> ModuleGrid:
        if refine:
            self._refined = self._location.refined()
        return sample_grid(self._refined.pyramid, self._refined.warp.centers(), pilots)


def search(locator: Locator, settings: Settings) -> list[Place]:
    """One place for each symbol, read or not, from the top left to the bottom right."""
    certain: list[Place] = []
    doubtful: list[Place] = []
    working: list[Place] = []
    locations, misses = iter(locator), 0
    while True:
        working = [p for p in working if not p.attempt.finished and _is_worth_effort(p)]
        best = max(working, key=lambda place: place.rank, default=None)
        look_on = misses < _MOST_DOUBTFUL and not (best and best.rank > _BEFORE_OTHERS)
        if look_on and (location := next(locations, None)):
            best = Place(location, settings)
            rivals = [other for other in doubtful if _overlap(other, best)]
            if not any(_repeats(best, earlier) for earlier in rivals):  # a repeat gets one step
                working.append(best)
            doubtful.append(best)
            misses += bool(rivals) or not best.likely or len(doubtful) > _MOST_UNREAD
        if best is None:
            break
        best.attempt.step()
        if best in doubtful and best.certain:
            locator.claim(best.location)
            certain.append(best)
            rivals = [other for other in doubtful if other is best or _overlap(other, best)]
            doubtful = [other for other in doubtful if other not in rivals]
            working, misses = [best, *(other for other in working if other not in rivals)], 0
    doubtful.sort(key=lambda place: -place.rank)
    apart = [p for i, p in enumerate(doubtful) if not any(_overlap(p, o) for o in doubtful[:i])]
    return _in_reading_order(certain + apart)


def codes_and_parts(
    places: list[Place], codec: str | None, page: int = 1
) -> tuple[tuple[Code, ...], tuple[Part, ...]]:
    codes, parts = [], []
    for place in places:
        if (code := place.code(page, codec)) and (share := place.attempt.share):
            if share.series:
                parts.append(Part(share.position + 1, share.series.parts, code, share))
            else:
                codes.append(code)
    return tuple(codes), tuple(parts)


def _is_worth_effort(place: Place) -> bool:
    return place.rank >= _WORTH_EFFORT or place.certain


def _repeats(place: Place, earlier: Place) -> bool:
    ours, theirs = place.location, earlier.location
    return ours.version == theirs.version and ours.evidence <= theirs.evidence


def _overlap(first: Place, second: Place) -> bool:
    a, b = first.location.outline, second.location.outline
    smaller = min(cv2.contourArea(a), cv2.contourArea(b))
    return cv2.intersectConvexConvex(a, b)[0] > _LEAST_OVERLAP * smaller


def _in_reading_order(places: list[Place]) -> list[Place]:
    corners = {place: np.array(place.corners) for place in places}
    middles = {place: points.mean(axis=0).tolist() for place, points in corners.items()}
    ordered: list[Place] = []
    rest = sorted(places, key=lambda place: corners[place][:, 1].min())
    while rest:
        bottom = corners[rest[0]][:, 1].max()
        row = [place for place in rest if middles[place][1] <= bottom]
        ordered += sorted(row, key=lambda place: middles[place][0])
        rest = [place for place in rest if middles[place][1] > bottom]
    return ordered
