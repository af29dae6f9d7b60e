"""Whether a plain symbol has more layers than were read.

A plain symbol does not say how many layers it has, and a gray copy of three layers can read as
one of them, as four can read as three. But a layer left over shows as shades, and it is a QR
symbol too, with separators, timing patterns and one of 32 format words.

The test bets on the shade of each of those modules, at odds that are fair for a data module of
the same color. If there is no further layer, and the shades are independent, a stake of 1 is
expected to stay 1, so it grows to 1 / FALSE_ALARM with a chance below FALSE_ALARM.
A layer too faint to bet on still counts if one of its blocks decodes.
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from hiq_torch.qr import layout
from hiq_torch.qr.info_bits import FORMAT_SIGNS
from hiq_torch.qr.segments import is_padding
from hiq_torch.scan.reading import shades
from hiq_torch.scan.reading.correction import Observation
from hiq_torch.scan.reading.layer import Layer, correct
from hiq_torch.symbol.codebook import color_indices
from hiq_torch.symbol.container import MissingLayers
from hiq_torch.symbol.grid import ModuleGrid
from hiq_torch.symbol.patterns import pattern_colors

FALSE_ALARM = 1e-4
_SIDE = 45  # the test looks at this many modules from the top left corner; more only take time
_WINDOW = np.s_[:_SIDE, :_SIDE]
# Shades are shares of the contrast. Blur and rescaling leave faint ones that are not independent,
# so in gray the bets grow from nothing at a faint shade to their full size at a plain one.
_FAINT_SHADE, _PLAIN_SHADE = 0.01, 0.06
_WEAKEST_LAYER = 0.05  # the faintest shade that a further layer of a color symbol is taken to give
_FULL_GAIN_SHARE = 0.6  # a shade of this share of the data's mean shade wins or loses a whole bet
_LARGEST_BET = 0.8  # the share of the stake on one module
_SHADE_LLR = 4  # the soft bit of a module with the mean shade, when shades are read as a layer
_LIKELY_FORMAT = 0.6  # shades with a better format score are worth decoding
_LEAST_REDNESS = 0.15  # how far red exceeds the other colors, as a share of the paper's white
# Colors are pure if so many of the bits show in their own channel, and so many differ by layer.
_LEAST_PURE_SHARE, _LEAST_COLORED_SHARE = 0.98, 0.01


class _Known(NamedTuple):
    """The modules that any layer must have, as flat indices into the window.

    `signs` is (32, modules): for each format word, 1 where they are dark and -1 where light.
    """

    modules: np.ndarray
    signs: np.ndarray
    separators: np.ndarray


def check_layer_count(layers: Sequence[Layer], bits: np.ndarray, observation: Observation) -> None:
    """Raises `MissingLayers` unless the colors show just these decoded layers, with these bits."""
    filled = [layer for layer in layers if not is_padding(layer.data())]
    twins = any(first.repeats(second) for first, second in combinations(filled, 2))
    if twins and not _has_pure_colors(bits, observation.grid):
        raise MissingLayers("its layers cannot be told apart")
    if _has_hidden_layers(layers, bits, observation):
        raise MissingLayers("it has more layers than can be told apart")


def has_red_timing(grid: ModuleGrid) -> bool:
    """Whether the timing patterns are red, as with two layers. With more they are black or gray."""
    timing = np.concatenate([grid.samples[6, 8:-8:2], grid.samples[8:-8:2, 6]])
    red, green, blue = np.sort(timing, axis=0)[len(timing) // 2] / grid.white
    return bool(red > max(green, blue) + _LEAST_REDNESS)


def _has_pure_colors(bits: np.ndarray, grid: ModuleGrid) -> bool:
    """Whether each channel alone shows its layer, and not all layers are equal.

    Only then are equal layers real. Otherwise one ink has been taken for two, or an ordinary QR
    code for a color one.
    """
    channels = (grid.samples < grid.white / 2).transpose(2, 0, 1)
    pure = len(bits) == 3 and np.mean(bits == channels) > _LEAST_PURE_SHARE
    return pure and np.mean(bits != bits[0]) > _LEAST_COLORED_SHARE


def _has_hidden_layers(
    layers: Sequence[Layer], printed: np.ndarray, observation: Observation
) -> bool:
    grid, seen, llr = observation
    if len(layers) in (2, 4):
        return len(layers) == 2 and not _has_two_layer_colors(printed, grid)
    if len(layers) == 1:
        darker = _darker_than_its_color(seen, printed[0])
        if darker is None:
            return False
        if _has_a_block(darker, printed[0], layers[0]):
            return True
    bits = printed[:, *_WINDOW]
    samples = seen.samples[_WINDOW].transpose(2, 0, 1)[: len(bits)]
    undamaged = (bits == (llr[:, *_WINDOW] > 0)).all(axis=0)
    return _winnings(samples, bits, undamaged, grid.version) > 1 / FALSE_ALARM


def _darker_than_its_color(seen: ModuleGrid, dark: np.ndarray) -> np.ndarray | None:
    """How much darker than its color each module is, as soft bits. None if both colors are flat."""
    gray, data = seen.samples[..., 0], layout.data_modules(seen.version)
    black, white = gray[dark & data].mean(), gray[~dark & data].mean()
    darker = np.where(dark, black, white) - gray
    spread = abs(darker[data]).mean()
    return _SHADE_LLR * darker / spread if spread > _FAINT_SHADE * abs(white - black) else None


def _has_a_block(darker: np.ndarray, dark: np.ndarray, read: Layer) -> bool:
    """Whether the shades, read as a layer, give a block that is not one of `read`'s."""
    others = (Layer(read.version, llr) for llr in (darker, np.where(dark, -darker, darker)))
    likely = [each for each in others if each.format_score > _LIKELY_FORMAT]
    correct(likely, erasures=False, most_load=np.inf)
    return any(each.settled and not each.repeats(read) for each in likely)


def _winnings(samples: np.ndarray, bits: np.ndarray, undamaged: np.ndarray, version: int) -> float:
    """What a stake of 1 on a further layer grows to."""
    known, data = _known(version), layout.data_modules(version)[_WINDOW] & undamaged
    dark, gray = color_indices(bits) > 0, len(bits) == 1
    groups = [dark, ~dark] if gray else [np.ones_like(dark)]
    if not all((group & data).any() for group in groups):
        return 0
    if gray:
        even = shades.without_bleed(samples[0], dark, undamaged)[None]
    else:
        even = shades.evenly_lit(samples, bits, undamaged)
    shade = shades.unexplained(even, bits, data)
    noise = abs(np.diff(shade[layout.finder_light_modules(version)[_WINDOW]])).mean() / 2

    def won(shade: np.ndarray, share: float) -> float:
        bets = min(share, 1) * np.select(groups, [_fair_bets(shade, g & data) for g in groups])
        # In gray, a further layer darkens white, but may lighten a dark color, or darken it.
        ways = [np.where(dark, way, 1) * bets for way in ((1, -1, 0) if gray else (1,))]
        stakes = [np.prod(1 + known.signs * way.take(known.modules), axis=1) for way in ways]
        # Half the stake stays off the separators, where a scanner may have clipped every shade.
        return float(np.mean(stakes) * (1 + np.prod(1 - bets.take(known.separators))) / 2)

    if not gray:  # in the data of a repeated payload, a fourth layer can follow from the others
        return (
            won(shade, 1) if abs(shade.take(known.modules)).mean() - noise > _WEAKEST_LAYER else 0
        )
    shade = shades.without_tints(shade, dark, data)
    depth = max(np.median(abs(shade[group & data])) for group in groups) - noise
    share = (depth - _FAINT_SHADE) / (_PLAIN_SHADE - _FAINT_SHADE)
    if share <= 1:
        return won(shade, share) if share > 0 else 0
    # Deep shades mislead the fit of the bleed, so half the stake goes on the samples as they are.
    unfitted = shades.without_tints(shades.unexplained(samples, bits, data), dark, data)
    return (won(shade, 1) + won(unfitted, share - 1)) / 2


def _fair_bets(shade: np.ndarray, data: np.ndarray) -> np.ndarray:
    """What a bet of 1 on a further dark layer gains on each module: on average, 0 over `data`."""
    gains = np.clip(shade / max(_FULL_GAIN_SHARE * abs(shade[data]).mean(), _WEAKEST_LAYER), -1, 1)
    return _LARGEST_BET * (gains - gains[data].mean()) / (1 + abs(gains[data].mean()))


@cache
def _known(version: int) -> _Known:
    size = layout.size_of(version)
    timing, bits = np.zeros((size, size), np.int8), np.full((size, size), -1, np.int8)
    for line in (np.s_[6, 8:-8], np.s_[8:-8, 6]):
        uncolored = pattern_colors(version, 3)[line] == 0
        timing[line] = layout.fixed_patterns(version)[line] * uncolored
    bits[layout.format_positions(version)] = np.arange(FORMAT_SIGNS.shape[1])
    modules = np.flatnonzero(((timing != 0) | (bits >= 0))[_WINDOW])
    fixed, numbers = timing[_WINDOW].take(modules), bits[_WINDOW].take(modules)
    signs = np.where(numbers < 0, fixed, FORMAT_SIGNS[:, numbers])
    return _Known(modules, signs, np.flatnonzero(layout.finder_rings(version)[_WINDOW] == 4))


def _has_two_layer_colors(bits: np.ndarray, grid: ModuleGrid) -> bool:
    """Whether the colors are a two-layer symbol's. Two layers out of three give others."""
    labels = color_indices(bits)
    redness = grid.samples[..., 0] / grid.white[0]
    blue, green, red = (redness[labels == color] for color in (1, 2, 3))
    if not (blue.size and green.size and has_red_timing(grid)):
        return False
    return bool(np.median(red) > max(np.median(blue), np.median(green)) + _LEAST_REDNESS)
