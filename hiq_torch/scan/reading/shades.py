"""What the layers that were read leave unexplained in a grid.

A shade is how much nearer to mid gray a module is than its color and its neighbors make it, as a
share of the contrast. Samples and bits are (layers, n, n), and `data` marks the modules to fit.
"""

import cv2
import numpy as np

from hiq_torch.symbol.codebook import color_indices

_LIGHT_SPAN, _TINT_SPAN = 5, 9  # the sides, in modules, of the squares that each is averaged over
_TINT_PRIOR = 0.5  # modules without a tint that are counted into each such average
_RIDGE, _BLEED_RIDGE = 0.01, 0.3  # keep the fits of the colors and of the bleed well posed
_BLEED_ROUNDS = 2
_EXTREME_SHARE = 0.05  # black and white are first taken to be these quantiles from either end
_LEAST_CONTRAST = 0.01
_SIDES = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]], np.float32)


def unexplained(samples: np.ndarray, bits: np.ndarray, data: np.ndarray) -> np.ndarray:
    """(n, n) shades, after a linear fit to each module's color and the inks around it."""
    inks = bits.astype(np.float32)
    sides = np.array(
        [cv2.filter2D(each, -1, _SIDES, borderType=cv2.BORDER_CONSTANT) for each in inks]
    )
    around = [_sums(layer, 3) for layer in inks]
    colors = color_indices(bits) == np.arange(2 ** len(bits))[:, None, None]
    terms = np.concatenate([colors, sides, sides * inks, around]).reshape(-1, data.size)
    values, fitted = samples.reshape(len(samples), -1), terms * data.ravel()
    gram = fitted @ terms.T + _RIDGE * np.eye(len(terms))
    weights = np.linalg.solve(gram, fitted @ values.T).astype(np.float32)
    rest = (values - weights.T @ terms).reshape(bits.shape)
    light, dark = (np.vdot(samples, each) / each.sum() for each in (1 - inks, inks))
    contrast = max(light - dark, _LEAST_CONTRAST)
    return np.mean(rest * (2 * inks - 1), axis=0) / contrast


def evenly_lit(samples: np.ndarray, bits: np.ndarray, data: np.ndarray) -> np.ndarray:
    """The samples without shadows: each neighborhood is as bright as its colors are elsewhere."""
    colors, brightness = color_indices(bits), samples.sum(axis=0)
    totals, counts = (np.bincount(colors.ravel(), w.ravel()) for w in (brightness * data, data))
    usual = (totals / (counts + 1e-6))[colors]
    seen, expected = (_sums(each * data, _LIGHT_SPAN) + 1e-3 for each in (brightness, usual))
    return samples * (expected / seen)


def without_tints(shades: np.ndarray, dark: np.ndarray, data: np.ndarray) -> np.ndarray:
    """The shades less what nearby modules of one color share, as over a watermark or a picture."""
    for color in (dark, ~dark):
        counted = color & data
        total, count = (_sums(each, _TINT_SPAN) - each for each in (shades * counted, counted))
        shades = shades - color * total / (count + _TINT_PRIOR)
    return shades


def without_bleed(gray: np.ndarray, dark: np.ndarray, fitted: np.ndarray) -> np.ndarray:
    """(n, n) samples less what each row and column takes from the next, as after rescaling.

    Rows and columns are fitted in turn, each time with the planes transposed.
    """
    ink, columns = dark.astype(np.float32), np.zeros((2, len(dark), 1))
    black, white = np.quantile(gray, [_EXTREME_SHARE, 1 - _EXTREME_SHARE])
    contrast = max(white - black, _LEAST_CONTRAST)
    for _ in range(2 * _BLEED_ROUNDS):
        across = ink + (columns * _steps(ink.T)).sum(axis=0).T
        steps, rest = _steps(across), (white - gray) / contrast - across
        gram = np.einsum("irc,jrc->rij", steps * fitted, steps) + _BLEED_RIDGE * np.eye(2)
        moments = (steps * fitted * rest).sum(axis=2).T[..., None]
        rows = np.linalg.solve(gram, moments).clip(0).swapaxes(0, 1)
        bled = across + (rows * steps).sum(axis=0)
        x, y = bled[fitted] - bled[fitted].mean(), gray[fitted]
        contrast = max(-(x @ y) / (x @ x), _LEAST_CONTRAST)
        white = y.mean() + contrast * bled[fitted].mean()
        gray, ink, fitted, bled, columns = gray.T, ink.T, fitted.T, bled.T, rows
    return gray + contrast * (bled - ink)


def _steps(plane: np.ndarray) -> np.ndarray:
    """(2, n, n): the difference from each module to the one above, and to the one below."""
    steps = np.stack([-plane, -plane])
    steps[0, 1:] += plane[:-1]
    steps[1, :-1] += plane[1:]
    return steps


def _sums(plane: np.ndarray, span: int) -> np.ndarray:
    square, border = (span, span), cv2.BORDER_CONSTANT
    return cv2.boxFilter(plane.astype(np.float32), -1, square, normalize=False, borderType=border)
