"""A model of one capture's own printer, light and camera, fitted to its modules' likely colors.

For each color, a module's sample is regressed on its neighbors' labels and samples and on a
smooth field over the symbol. Residuals are Student-t, so that a few wild ones do not rule.
"""

import cv2
import numpy as np

from hiq_torch.symbol.codebook import color_indices, layer_bits

_NORMALIZE_SIGMA = 6.0  # modules
_NEARBY_SIGMA = 2.0
_FIELD_DEGREE = 3
_SHRINKAGE = 12.0  # each color starts from this many modules' worth of the fit shared by all
_DEGREES_OF_FREEDOM = 6.0
_NOISE_FLOOR = 0.03  # of the local deviation


def blur(planes: np.ndarray, sigma: float) -> np.ndarray:
    """A Gaussian mean over the last two axes of (planes, n, n)."""
    taps = (2 * int(2.5 * sigma) + 1,) * 2
    return np.stack([cv2.GaussianBlur(plane, taps, sigma) for plane in planes])


def normalize_locally(planes: np.ndarray) -> np.ndarray:
    """Takes out shadows and gradients: zero mean and unit deviation around every module."""
    centered = planes - blur(planes, _NORMALIZE_SIGMA)
    variance = blur(centered * centered, _NORMALIZE_SIGMA)
    return centered / np.sqrt(variance + 0.02 * variance.mean() + 1e-6)


def _edge_neighbors(planes: np.ndarray, outside: np.ndarray | float) -> list[np.ndarray]:
    padded = np.empty((len(planes), planes.shape[1] + 2, planes.shape[2] + 2), np.float32)
    padded[:] = outside
    padded[:, 1:-1, 1:-1] = planes
    up, down = padded[:, :-2], padded[:, 2:]
    diagonals = (up[..., :-2] + up[..., 2:] + down[..., :-2] + down[..., 2:]) / 2
    return [up[..., 1:-1], down[..., 1:-1], padded[:, 1:-1, :-2], padded[:, 1:-1, 2:], diagonals]


class Channel:
    """`samples` is (n, n, channels). Soft labels are (layers, n, n) in -1..1, positive for dark."""

    def __init__(self, samples: np.ndarray) -> None:
        self.colors = normalize_locally(
            np.ascontiguousarray(samples.transpose(2, 0, 1), np.float32)
        )
        self._y, self._x = np.indices(samples.shape[:2], np.float32) * (2 / (len(samples) - 1)) - 1
        degrees = [(i, j) for i in range(_FIELD_DEGREE + 1) for j in range(_FIELD_DEGREE + 1 - i)]
        field = np.stack([self._x[:1] ** i * self._y[:, :1] ** j for i, j in degrees])
        paper = np.quantile(self.colors[:, ::3, ::3], 0.95, axis=(1, 2), keepdims=True)
        self._fixed_terms = [field, *_edge_neighbors(self.colors, paper)]

    def fit(self, soft: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Residuals (colors, channels, modules) under each color, and their covariances."""
        count, channels = 2 ** len(soft), len(self.colors)
        labels = color_indices(soft > 0).ravel()
        trust = (abs(soft).prod(axis=0) * weights).ravel()
        targets = self.colors.reshape(channels, -1)
        totals = np.bincount(labels, trust, count)
        means = np.array([np.bincount(labels, trust * t, count) for t in targets]) / (totals + 1e-3)
        offsets = targets - means.astype(np.float32).take(labels, axis=1)
        terms = self._terms(soft, (offsets * trust).reshape(self.colors.shape))

        size = len(terms)
        order = np.argsort(labels.astype(np.uint8), kind="stable")
        table = np.concatenate([terms, offsets]).take(order, axis=1) * np.sqrt(trust[order])
        parts = np.split(table, np.bincount(labels, minlength=count).cumsum()[:-1], axis=1)
        moments = np.array([part @ part.T for part in parts], np.float64)
        gram, cross = moments[:, :size, :size], moments[:, :size, size:]
        ridge = _SHRINKAGE * np.eye(size)
        shared = np.linalg.solve(gram.sum(axis=0) + ridge, cross.sum(axis=0))
        slopes = np.linalg.solve(gram + ridge, cross + _SHRINKAGE * shared)

        to_residual = np.concatenate([-slopes, np.tile(np.eye(channels), (count, 1, 1))], axis=1)
        scatter = to_residual.swapaxes(1, 2) @ moments @ to_residual
        pooled = scatter.sum(axis=0) / (totals.sum() + 1) + _NOISE_FLOOR**2 * np.eye(channels)
        covariances = (scatter + _SHRINKAGE * pooled) / (totals + _SHRINKAGE)[:, None, None]
        covariances += _NOISE_FLOOR**2 * np.eye(channels)

        slopes[:, 0] += means.T  # the first term is the constant
        predicted = slopes.swapaxes(1, 2).reshape(-1, size).astype(np.float32) @ terms
        return targets - predicted.reshape(count, channels, -1), covariances

    def llr(self, soft: np.ndarray, pins: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Each layer's soft bits, given the other layers' `pins` but never its own."""
        residuals, covariances = self.fit(soft, weights)
        whiten = np.linalg.inv(np.linalg.cholesky(covariances))
        whitened = whiten.astype(np.float32) @ residuals
        distances = np.einsum("kcn,kcn->kn", whitened, whitened)
        # Where even the nearest colors fit badly, the noise is larger and the bits less sure.
        channels = len(self.colors)
        misfit = np.minimum(distances.min(axis=0), 8 * channels).reshape(1, *weights.shape)
        noise = 0.3 + 0.7 * blur(misfit, _NEARBY_SIGMA).ravel() / channels
        exponent = (_DEGREES_OF_FREEDOM + channels) / 2
        likelihood = np.exp(-exponent * np.log1p(distances / (noise * _DEGREES_OF_FREEDOM)))
        likelihood *= np.linalg.det(whiten).astype(np.float32)[:, None]

        dark = layer_bits(len(soft)).T
        signs = 2 * dark.astype(np.float32) - 1
        clashes = signs[:, :, None] * pins.reshape(len(soft), 1, -1) < 0
        total = clashes.sum(axis=0, dtype=np.uint8)
        llr = np.empty_like(soft)
        for layer, own in enumerate(clashes):
            halves = np.array([dark[layer], ~dark[layer]], np.float32) @ (
                likelihood * (total == own)
            )
            llr[layer].flat = np.log((halves[0] + 1e-30) / (halves[1] + 1e-30))
        return llr

    def _terms(self, soft: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        neighbors = _edge_neighbors(soft, -1)
        # Sampling error varies over the symbol, and tips the balance of opposite neighbors.
        tilts = [neighbors[0] - neighbors[1], neighbors[2] - neighbors[3]]
        drifts = [tilt * position for tilt in tilts for position in (self._x, self._y)]
        # What nearby modules share: the edge of a shadow, or what normalizing took for one.
        own_share = (
            cv2.getGaussianKernel(2 * int(2.5 * _NEARBY_SIGMA) + 1, _NEARBY_SIGMA).max() ** 2
        )
        nearby = 4 * (blur(offsets, _NEARBY_SIGMA) - np.float32(own_share) * offsets)
        terms = np.concatenate([*self._fixed_terms, *neighbors, *drifts, nearby])
        return terms.reshape(len(terms), -1)
