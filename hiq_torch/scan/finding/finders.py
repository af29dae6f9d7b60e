"""Finder patterns: each candidate's sub-pixel center and shape, from edges along rays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hiq_torch.scan.finding.neighbors import nearest
from hiq_torch.scan.finding.pyramid import Ink, Pyramid, correlation, darkness

# Scores are correlations with an ideal finder: after the rough fit, and after the fine one.
_LEAST_FIRST_SCORE = 0.45
_LEAST_SCORE = 0.55
_CLEAR_SCORE = 0.87
_COLOR_CREDIT = 0.05  # added to the score of a view that shows all colors, to rank two views
_RING_MODULES = 2.5  # the radius of the outline that the rays measure
_NEIGHBORS_COMPARED = 24  # a finder's repeats are sought among this many nearest to it
_SAME_SIZE = 0.2  # two sizes are the same if they differ by less than this share of their sum
_LONGEST_RAY = 1.45  # times the median; longer rays are cut before a square's turn is estimated
_FIT_STEPS = 3  # of the reweighted fit of a parallelogram
_STRAY_RAY = 0.07  # a ray that ends this share of the radius off its side has half the weight
_LEAST_FIT_SCALE = 0.2  # a fit that would enlarge a finder by more than its inverse is ignored


def _directions(count: int) -> np.ndarray:
    angles = (np.arange(count) + 0.5) * 2 * np.pi / count
    return np.column_stack([np.cos(angles), np.sin(angles)]).astype(np.float32)


# A rough pass on every candidate, then a fine one along the sides of those that remain.
_RAYS = _directions(16)
_SQUARE_RAYS = _directions(24) / abs(_directions(24)).max(axis=1, keepdims=True)
_RADII = np.arange(0.5, 6.1, 0.25, dtype=np.float32)
_LOG_SCALES = np.linspace(np.log(0.55), np.log(1.6), 24, dtype=np.float32)
_MODULES = np.stack(np.meshgrid(np.arange(-4, 5), np.arange(-4, 5)), -1)
# A finder has a separator on two sides that meet. Without it, a letter o would pass for one.
_WITH_SEPARATOR = np.array(
    [np.rot90(np.arange(81).reshape(9, 9), turn)[1:, 1:].ravel() for turn in range(4)]
)
_TEMPLATE = np.isin(abs(_MODULES[1:, 1:]).max(axis=2), (0, 1, 3)).ravel().astype(np.float32)


def _edge_filters() -> np.ndarray:
    """(radii, scales): answers to a finder's three edges. The weights make ink spread cancel."""
    midpoints = (_RADII[1:] + _RADII[:-1])[:, None] / 2 / np.exp(_LOG_SCALES)
    edges = ((1.5, -0.5), (2.5, 1.0), (3.5, -0.5))
    slopes = sum(weight * np.exp(-(((midpoints - at) / 0.4) ** 2)) for at, weight in edges)
    return -np.diff(np.pad(slopes, ((1, 1), (0, 0))), axis=0).astype(np.float32)


_EDGE_FILTERS = _edge_filters()


@dataclass(frozen=True, eq=False)
class Finder:
    """A finder pattern in an image.

    `axes` has one row for each direction of the finder's sides: a module's step in pixels.
    `score` is the correlation with an ideal finder, or 0 for one that is guessed and not seen.
    """

    center: np.ndarray
    axes: np.ndarray
    ink: Ink
    score: float

    @property
    def clear(self) -> bool:
        """Whether it scores so well that it is unlikely to be a chance pattern."""
        return self.score > _CLEAR_SCORE

    @cached_property
    def module_px(self) -> float:
        return float(module_sizes(self.axes))


def module_sizes(axes: np.ndarray) -> np.ndarray:
    return np.sqrt(abs(axes[..., 0, 0] * axes[..., 1, 1] - axes[..., 0, 1] * axes[..., 1, 0]))


def without_repeats(finders: list[Finder]) -> list[Finder]:
    """The finders, less each one that has the place, size and polarity of an earlier one."""
    if not finders:
        return []
    centers, axes, inks = as_arrays(finders)
    return [finders[i] for i in _distinct(centers, axes, inks == Ink.LIGHTER)]


def as_arrays(finders: list[Finder]) -> tuple[np.ndarray, ...]:
    """The finders' centers, axes and inks."""
    return tuple(map(np.array, zip(*((f.center, f.axes, f.ink) for f in finders), strict=True)))


def fit_finders(pyramid: Pyramid, candidates: np.ndarray) -> list[Finder]:
    """The candidates that prove to be finders, each fitted to the image, the best first."""
    centers, axes, inks = candidates["center"], candidates["axes"], candidates["ink"]
    keep = _distinct(centers, axes, inks)
    for rays, least in ((_RAYS, _LEAST_FIRST_SCORE), (_SQUARE_RAYS, _LEAST_SCORE)):
        centers, axes, inks = centers[keep], axes[keep], inks[keep]
        if not len(centers):
            return []
        profiles = darkness_at(pyramid, centers, axes, inks, rays[:, None] * _RADII[:, None])
        shift, shape = _fit_squares(rays * _ray_scales(profiles)[..., None])
        shift *= _RING_MODULES
        centers, axes = centers + (shift[:, None] @ axes)[:, 0], shape @ axes
        modules = darkness_at(pyramid, centers, axes, inks, _MODULES.reshape(-1, 2))
        scores = correlation(modules.take(_WITH_SEPARATOR, axis=1), _TEMPLATE).max(axis=1)
        # Of two views of one finder, prefer the one that also shows colored alignment patterns.
        order = np.argsort(-scores - _COLOR_CREDIT * (inks == Ink.ANY_CHANNEL), kind="stable")
        order = order[scores[order] > least]
        keep = order[_distinct(centers[order], axes[order], inks[order] == Ink.LIGHTER)]
    return [Finder(centers[i], axes[i], Ink(inks[i]), float(scores[i])) for i in keep]


def _distinct(centers: np.ndarray, axes: np.ndarray, kinds: np.ndarray) -> np.ndarray:
    """Indices of those with no earlier one of their kind and size in the same place."""
    if len(centers) < 2:
        return np.arange(len(centers))
    sizes, (x, y) = module_sizes(axes), centers.T
    a, b = np.arange(len(centers))[:, None], nearest(centers, _NEIGHBORS_COMPARED)
    own, other = sizes[:, None], sizes[b]
    same = np.maximum(abs(x[:, None] - x[b]), abs(y[:, None] - y[b])) < own
    same &= (abs(own - other) < _SAME_SIZE * (own + other)) & (kinds[:, None] == kinds[b])
    return np.flatnonzero(~(same & (b < a)).any(axis=1))


def darkness_at(
    pyramid: Pyramid, centers: np.ndarray, axes: np.ndarray, inks: np.ndarray, offsets: np.ndarray
) -> np.ndarray:
    """Darkness at (..., 2) `offsets`, in modules, from each finder's center."""
    points = offsets.reshape(-1, 2).astype(np.float32) @ axes
    points[..., 0] += centers[:, :1]
    points[..., 1] += centers[:, 1:]
    levels = [pyramid.level_for(size) for size in module_sizes(axes).tolist()]
    colors = np.empty((3, *points.shape[:2]), np.float32)
    for level, chosen in _groups(levels):
        colors[:, chosen] = pyramid.sample(points[chosen], level)
    values = np.empty(points.shape[:2], np.float32)
    for ink, chosen in _groups(inks.tolist()):
        values[chosen] = darkness(colors[:, chosen], Ink(ink))
    return values.reshape(len(centers), *offsets.shape[:-1])


def _groups(keys: list[int]) -> list[tuple[int, slice | np.ndarray]]:
    if len(distinct := set(keys)) == 1:
        return [(keys[0], slice(None))]
    return [(key, np.equal(keys, key).nonzero()[0]) for key in distinct]


def _ray_scales(profiles: np.ndarray) -> np.ndarray:
    """How much larger than assumed the finder is along each ray."""
    responses = profiles.reshape(-1, len(_RADII)) @ _EDGE_FILTERS
    peak = responses[:, 1:-1].argmax(axis=1) + 1
    before, at, after = responses[np.arange(len(peak)), peak + np.arange(-1, 2)[:, None]]
    steps = peak + parabola_peak(before, at, after).astype(np.float32)
    log_scales = _LOG_SCALES[0] + steps * (_LOG_SCALES[1] - _LOG_SCALES[0])
    return np.exp(log_scales).reshape(profiles.shape[:2])


def parabola_peak(before: np.ndarray, at: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Where, within half a step of `at`, the parabola through three values peaks."""
    rise = after - before
    return rise / np.maximum(4 * at - 2 * (before + after), 2 * abs(rise) + 1e-9)


def _fit_squares(outlines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Center and axes of the parallelogram through each (rays, 2) outline, ignoring stray rays."""
    points = outlines[..., 0] + 1j * outlines[..., 1]
    lengths = abs(points)
    radii = np.minimum(lengths, _LONGEST_RAY * np.sort(lengths)[:, points.shape[1] // 2, None])
    # A square's outline has a fourth harmonic that peaks at its corners.
    harmonic = -(radii * np.square(np.square(points / lengths))).sum(axis=1, keepdims=True)
    upright = points / np.sqrt(np.sqrt(harmonic / (abs(harmonic) + 1e-9) + 1e-9))
    unit = np.stack([upright.real, upright.imag], axis=1)  # (finders, axis, rays)

    terms = np.ones((len(outlines), 3, outlines.shape[1]), outlines.dtype)
    terms[:, :2] = outlines.swapaxes(1, 2)
    products = (terms[:, :, None] * terms[:, None]).reshape(len(terms), 9, -1).swapaxes(1, 2)
    for step in range(_FIT_STEPS):
        reach = abs(unit)
        on_side = reach >= reach[:, ::-1]
        weights = on_side / (1 + bool(step) / _STRAY_RAY**2 * (reach - 1) ** 2) + 1e-4
        moments = weights * np.where(on_side, np.sign(unit), unit) @ products[..., 6:]
        maps = np.linalg.solve((weights @ products).reshape(-1, 2, 3, 3), moments[..., None])
        unit = maps[..., 0] @ terms
    linear, offset = maps[:, :, :2, 0], maps[:, :, 2:, 0]
    linear[module_sizes(linear) < _LEAST_FIT_SCALE] = np.eye(2)
    inverse = np.linalg.inv(linear)
    return -(inverse @ offset)[..., 0].astype(np.float32), inverse.swapaxes(1, 2).astype(np.float32)
