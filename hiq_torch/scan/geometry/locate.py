"""From an image to the places where symbols may be."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, filterfalse, takewhile, tee
from typing import NamedTuple

import cv2
import numpy as np

from hiq_torch.qr.layout import finder_centers, size_of, version_of_size
from hiq_torch.scan.finding.finders import Finder
from hiq_torch.scan.finding.passes import MOST_FINDERS, find_finders
from hiq_torch.scan.finding.pyramid import Pyramid
from hiq_torch.scan.finding.regions import Regions
from hiq_torch.scan.finding.triples import Triple, carried_triple, find_triples, guess_triples
from hiq_torch.scan.geometry.alignment import with_alignment_patterns
from hiq_torch.scan.geometry.homography import FINDER_WEIGHT
from hiq_torch.scan.geometry.inset import find_inset
from hiq_torch.scan.geometry.pixel_grid import pixel_grid
from hiq_torch.scan.geometry.refine import refined
from hiq_torch.scan.geometry.sampling import sample_grid
from hiq_torch.scan.geometry.version import rank_versions
from hiq_torch.scan.geometry.warp import Landmarks, Warp
from hiq_torch.scan.options import Geometry
from hiq_torch.symbol.grid import ModuleGrid

# Evidence is that of `rank_versions`. A triple of finders that are not all clear needs the least.
_LEAST_EVIDENCE = 0.3
_PLAIN_EVIDENCE = 0.6  # locations with this much come before all others
_RIVAL_MARGIN = 0.2  # a second version this close to the best is tried too
# A search stops after this many finder triples in a row that lack timing patterns.
_MOST_TRIPLES = 40
_MOST_CLEAR_TRIPLES = 1000
_SAME_FINDER_MODULES = 7  # a guess this near to a finder stands for it
_WHOLE_PIXEL_MODULE_PX = 2.5  # in larger modules, interpolation stays clear of the neighbors

_FINDER_CORNERS = np.array([(-2.5, -2.5), (2.5, -2.5), (2.5, 2.5), (-2.5, 2.5)])
_FINDER_DEVIATION = 0.1  # modules: the usual error in a finder's corner
_GUESS_DEVIATION = 0.05  # the same for a guessed finder, as a share of the symbol's side
_CORNER_WEIGHT, _GUESSED_CORNER_WEIGHT = 1 / 2, 1 / 50  # as shares of `FINDER_WEIGHT`


@dataclass(frozen=True, eq=False)
class Location:
    """Where one symbol may be. If the image is mirrored, its grid comes out transposed."""

    pyramid: Pyramid
    triple: Triple
    warp: Warp
    evidence: float

    @property
    def version(self) -> int:
        return version_of_size(self.warp.size)

    @property
    def level(self) -> int:
        return self.pyramid.level_for(self.triple.module_px)

    @cached_property
    def outline(self) -> np.ndarray:
        return self.warp.corners().astype(np.float32)

    def grid(self) -> ModuleGrid:
        small = self.triple.module_px < _WHOLE_PIXEL_MODULE_PX
        exact = pixel_grid(self.pyramid.levels[0], self.warp) if small else None
        return exact or sample_grid(self.pyramid, self.warp.centers())

    def refined(self) -> "Location":
        return replace(self, warp=refined(self.pyramid, self.level, self.warp))


class Sighting(NamedTuple):
    """Where a symbol was in an earlier frame."""

    triple: Triple
    version: int


class Locator:
    """Yields locations, the likeliest first. `claim` those that prove to be symbols.

    A symbol that was seen `earlier` is found again from a single one of its finders.
    """

    def __init__(
        self, image: np.ndarray, geometry: Geometry = "warp", earlier: Sequence[Sighting] = ()
    ) -> None:
        self.pyramid = Pyramid(image)
        self._geometry, self._earlier = geometry, earlier
        self._regions = Regions(self.pyramid)
        self._passes = find_finders(self.pyramid, self._regions)
        self.finders = next(self._passes)  # iterating adds more
        self._placed: set[Finder] = set()  # the finders of locations with plain evidence
        self._used: set[Finder] = set()  # the finders of claimed locations
        self._versions: dict[frozenset[Finder], list[tuple[int, float]]] = {}
        self._thorough = False  # whether every location with plain evidence has been yielded

    def __iter__(self) -> Iterator[Location]:
        """Yields plain locations after each pass for finders, so that the next can skip them."""
        for finders in chain([self.finders], self._passes):
            self.finders = finders
            triples = find_triples(self.pyramid, finders, self._is_clear_and_unused)
            yield from self._search(triples, _PLAIN_EVIDENCE)
        seen = tee(find_triples(self.pyramid, self.finders, self._is_free))
        guessed = tee(guess_triples(self.pyramid, self.finders, self._is_free))
        yield from self._search(_with_timing(seen[0]), _PLAIN_EVIDENCE)
        new = (each for each in _with_timing(guessed[0]) if self._placed.isdisjoint(each.sources))
        yield from self._search(new, _PLAIN_EVIDENCE)
        clear = self._clear_triples()
        yield from self._search(clear, _PLAIN_EVIDENCE, _MOST_CLEAR_TRIPLES)
        self._thorough = next(clear, None) is None and len(self.finders) < MOST_FINDERS
        for sighting in self._earlier:
            yield from self._carried(sighting)
        yield from self._search(seen[1], 0)
        yield from self._search(filterfalse(self._repeats_placed, guessed[1]), 0)

    def claim(self, location: Location) -> None:
        """Take a symbol out of the search, with its finders and the chance ones in its data."""
        self._regions.claim(location.outline, find_inset(self.pyramid, location.warp))
        self._used |= location.triple.sources

    def cut_short(self) -> bool:
        """Whether a limit, here or in the caller, left a place untried that may be a symbol."""
        left = (self._ranked(triple) for triple in _with_timing(self._clear_triples()))
        return not self._thorough or any(each[0][1] > _LEAST_EVIDENCE for each in left if each)

    def _carried(self, sighting: Sighting) -> Iterator[Location]:
        unplaced = [f for f in self.finders if f not in self._placed and self._is_free(f)]
        triple = carried_triple(sighting.triple, unplaced)
        if triple and (warp := self._fit(triple, sighting.version)):
            yield Location(self.pyramid, triple, warp, _LEAST_EVIDENCE)

    def _repeats_placed(self, triple: Triple) -> bool:
        """Whether each of its finders, the guessed one too, is where a placed one was seen."""
        seen = [each for each in self.finders if each in self._placed]
        reach = _SAME_FINDER_MODULES * triple.module_px
        return all(any(math.dist(a.center, b.center) < reach for b in seen) for a in triple.finders)

    def _clear_triples(self) -> Iterator[Triple]:
        clear = [each for each in self.finders if each.clear and each not in self._placed]
        return find_triples(self.pyramid, clear, self._is_free)

    def _ranked(self, triple: Triple) -> list[tuple[int, float]]:
        if triple.sources not in self._versions:
            self._versions[triple.sources] = rank_versions(self.pyramid, triple)
        return self._versions[triple.sources]

    def _is_free(self, finder: Finder) -> bool:
        return finder not in self._used and bool(self._regions.are_free(finder.center))

    def _is_clear_and_unused(self, finder: Finder) -> bool:
        """Unlike `_is_free`, this accepts a finder within a symbol: it may be an inset code's."""
        return finder.clear and finder not in self._used

    def _search(
        self, triples: Iterator[Triple], least_evidence: float, most: int = _MOST_TRIPLES
    ) -> Iterator[Location]:
        misses = 0
        for triple in triples:
            ranked = self._ranked(triple)
            if ranked and ranked[0][1] > least_evidence:
                self._versions[triple.sources] = []  # so that it comes only once
                if least_evidence:
                    self._placed |= triple.sources
                yield from self._locations(triple, ranked)
            misses = 0 if triple.sources <= self._used else misses + (not triple.has_timing)
            if misses == most:
                break

    def _locations(self, triple: Triple, ranked: list[tuple[int, float]]) -> Iterator[Location]:
        least = 0 if triple.clear else _LEAST_EVIDENCE
        for version, evidence in ranked:
            likely = evidence > max(least, ranked[0][1] - _RIVAL_MARGIN)
            free = self._used.isdisjoint(triple.sources)
            if likely and free and (warp := self._fit(triple, version)):
                yield Location(self.pyramid, triple, warp, evidence)

    def _fit(self, triple: Triple, version: int) -> Warp | None:
        size = size_of(version)
        centers = np.array(finder_centers(version), float)[:, ::-1]
        finders = _corners_of(triple.finders, centers, size)
        warp = Warp(size, finders)
        if not cv2.isContourConvex(warp.corners().astype(np.float32)):
            return None
        level = self.pyramid.level_for(triple.module_px)
        warp = with_alignment_patterns(self.pyramid, level, triple.ink, warp)
        if self._geometry == "warp":
            return warp
        patterns = warp.landmarks[len(finders) :]
        if self._geometry == "four-point" and len(patterns):
            pixels = np.array([finder.center for finder in triple.finders])
            farthest = patterns[patterns.places.sum(axis=1).argmax(keepdims=True)]
            three = Landmarks.alike(centers, pixels, _FINDER_DEVIATION, FINDER_WEIGHT)
            if farthest.places.sum() > 1.2 * size:  # well clear of the line between two finders
                return Warp(size, three + farthest, bend=False)
        return Warp(size, warp.landmarks, bend=False)


def _with_timing(triples: Iterator[Triple]) -> Iterator[Triple]:
    return takewhile(lambda triple: triple.has_timing, triples)


def _corners_of(finders: tuple[Finder, ...], centers: np.ndarray, size: int) -> Landmarks:
    """The finders' corners, which tell the warp each finder's shape as well as its place.

    Weights are squared in the fit, so four corners at half the weight count as one finder.
    """
    places = (centers[:, None] + _FINDER_CORNERS).reshape(-1, 2)
    pixels = np.concatenate([each.center + _FINDER_CORNERS @ each.axes for each in finders])
    seen = _FINDER_DEVIATION, _CORNER_WEIGHT
    guessed = _GUESS_DEVIATION * size, _GUESSED_CORNER_WEIGHT
    trust = np.array([seen if each.score else guessed for each in finders for _ in range(4)])
    return Landmarks(places, pixels, trust[:, [0, 0]], FINDER_WEIGHT * trust[:, 1])
