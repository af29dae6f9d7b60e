"""The search for finders, in passes that grow more thorough and skip the symbols found so far."""

from collections.abc import Callable, Iterator

import numpy as np

from hiq_torch.scan.finding.binarize import sharpened, with_thin_lines_lifted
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
_FAINT_MODULE_PX = 2.8  # the pass for faint finders runs only once one this small has been found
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
    if large or not regions.has_room():
        return
    # In small modules, ink spread leaves only a trace of the light ring, and blur of either ring.
    yield (found := _merged(found, _find_in_copy(with_thin_lines_lifted, pyramid, regions)))
    if any(each.module_px < _FAINT_MODULE_PX and regions.are_free(each.center) for each in found):
        yield _merged(found, _find_in_copy(sharpened, pyramid, regions))


def _find_in_copy(
    enhance: Callable[[np.ndarray], np.ndarray], pyramid: Pyramid, regions: Regions
) -> list[Finder]:
    """The smallest finders, in a copy of the image whose detail is enhanced."""
    image = pyramid.levels[0].copy()
    for box in regions.boxes(0):
        image[box] = enhance(pyramid.levels[0][box])
    copy = Pyramid(image, halved=False)
    return _fit_promising(copy, find_small_candidates(copy, regions))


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
