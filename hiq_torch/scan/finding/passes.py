"""The search for finders, in passes that grow more thorough and skip the symbols found so far."""

from collections.abc import Iterator

import numpy as np

from hiq_torch.scan.finding.binarize import with_thin_lines_lifted
from hiq_torch.scan.finding.candidates import (
    find_broken_candidates,
    find_candidates,
    find_small_candidates,
)
from hiq_torch.scan.finding.dotted import find_dotted_finders
from hiq_torch.scan.finding.finders import Finder, fit_finders, without_repeats
from hiq_torch.scan.finding.pyramid import Pyramid
from hiq_torch.scan.finding.regions import Regions

MOST_FINDERS = 15_000  # a pass fits no more candidates once it has this many finders
_BATCH = 2000  # candidates fitted at once
_CLOGGED_MODULE_PX = 4.5  # an image with larger modules is spared the pass for clogged finders
_CANDIDATES_PER_FINDER = 4  # for each clear finder, this many more unsure candidates are fitted


def find_finders(pyramid: Pyramid, regions: Regions) -> Iterator[list[Finder]]:
    """Yields all the finders seen so far, after each pass."""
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
    """Finders with modules so small that ink spread and blur leave a trace of the light ring."""
    image = pyramid.levels[0].copy()
    for box in regions.boxes(0):
        image[box] = with_thin_lines_lifted(pyramid.levels[0][box])
    lifted = Pyramid(image, halved=False)
    return _fit_promising(lifted, find_small_candidates(lifted, regions))


def _fit_promising(pyramid: Pyramid, candidates: np.ndarray) -> list[Finder]:
    """Fits candidates in order, for as long as they keep giving clear finders."""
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
    """Both lists without repeats. Known clear finders always stay, since they may be in use."""
    if not known or not new:
        return known or new
    rest = sorted([each for each in known if not each.clear] + new, key=lambda each: -each.score)
    return without_repeats([each for each in known if each.clear] + rest)
