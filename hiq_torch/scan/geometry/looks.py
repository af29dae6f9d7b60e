"""The search for finders, as looks that grow closer and pass over what is claimed meanwhile."""

from collections.abc import Iterator

import numpy as np

from hiq_torch.scan.geometry.binarize import with_thin_lines_lifted
from hiq_torch.scan.geometry.candidates import (
    find_broken_candidates,
    find_candidates,
    find_small_candidates,
)
from hiq_torch.scan.geometry.dotted import find_dotted_finders
from hiq_torch.scan.geometry.finders import Finder, each_once, fit_finders
from hiq_torch.scan.geometry.pyramid import Pyramid
from hiq_torch.scan.geometry.regions import Regions

MOST_FINDERS = 15_000
_BATCH = 2000
_CLOGGED_MODULE_PX = 4.5  # an image with larger modules is spared the look for clogged finders
_CANDIDATES_PER_FINDER = 4  # each clear one earns a fit for this many more


def find_finders(pyramid: Pyramid, regions: Regions) -> Iterator[list[Finder]]:
    """After each look, all finders seen so far."""
    found: list[Finder] = []
    for candidates in find_candidates(pyramid, regions):
        yield (found := _merged(found, _fit_promising(pyramid, candidates)))
    if not regions.has_room():
        return
    broken = _fit_promising(pyramid, find_broken_candidates(pyramid, regions))
    yield (found := _merged(found, broken + find_dotted_finders(pyramid, regions)))
    large = any(each.clear and each.module_px > _CLOGGED_MODULE_PX for each in found)
    if not large and regions.has_room():
        yield _merged(found, _find_clogged_finders(pyramid, regions))


def _find_clogged_finders(pyramid: Pyramid, regions: Regions) -> list[Finder]:
    """In the smallest modules, ink spread and blur leave only a trace of the light ring."""
    image = pyramid.levels[0].copy()
    for box in regions.boxes(0):
        image[box] = with_thin_lines_lifted(pyramid.levels[0][box])
    lifted = Pyramid(image, halved=False)
    return _fit_promising(lifted, find_small_candidates(lifted, regions))


def _fit_promising(pyramid: Pyramid, candidates: np.ndarray) -> list[Finder]:
    """Goes down the list for as long as it keeps giving clear finders."""
    finders: list[Finder] = []
    while len(finders) < MOST_FINDERS:
        earned = _CANDIDATES_PER_FINDER * sum(finder.clear for finder in finders)
        due = np.flatnonzero(candidates["excess"] <= earned)[:_BATCH]
        if not len(due):
            break
        finders = _merged(finders, fit_finders(pyramid, candidates[due]))
        candidates = np.delete(candidates, due)
    return finders


def _merged(known: list[Finder], new: list[Finder]) -> list[Finder]:
    """A clear finder may be in use already, so no second view of it takes its place."""
    if not known or not new:
        return known or new
    rest = sorted([each for each in known if not each.clear] + new, key=lambda each: -each.score)
    return each_once([each for each in known if each.clear] + rest)
