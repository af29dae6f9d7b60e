"""A smooth map from a symbol to the image: a homography, bent to pass through its landmarks.

Places in the symbol are (column, row) in modules, with module centers at whole numbers.
"""

from dataclasses import dataclass
from typing import Self

import cv2
import numpy as np

from hiq_torch.scan.geometry.homography import fit_homography, project

_TERMS = 8  # Legendre polynomials along each side
_DEGREES = np.add.outer(np.arange(_TERMS), np.arange(_TERMS)).ravel()
# How far paper is expected to bend, by degree, as a share of the symbol's side. Small symbols bend
# more for their size: they go on bottles and cables.
_SMALL_SYMBOL_ALLOWANCE = 30  # modules
_BEND_DEVIATIONS = 0.013 * 0.5 ** np.maximum(_DEGREES - 2, 0)
_LEGENDRE = np.array(
    [np.pad(np.polynomial.legendre.leg2poly(row), (0, _TERMS))[:_TERMS] for row in np.eye(_TERMS)]
).T


@dataclass(frozen=True, eq=False)
class Landmarks:
    """Places in the symbol that were seen at pixels, each (n, 2)."""

    places: np.ndarray
    pixels: np.ndarray
    deviations: np.ndarray  # of each coordinate, in modules
    weights: np.ndarray  # (n,), in the homography

    def __add__(self, other: "Landmarks") -> "Landmarks":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Landmarks(*map(np.concatenate, pairs))

    def __getitem__(self, chosen: np.ndarray | slice) -> "Landmarks":
        return Landmarks(*(values[chosen] for values in vars(self).values()))

    def __len__(self) -> int:
        return len(self.places)

    @classmethod
    def alike(cls, places: np.ndarray, pixels: np.ndarray, deviation: float, weight: float) -> Self:
        return cls(places, pixels, np.full(places.shape, deviation), np.full(len(places), weight))


class Warp:
    """A map from places to pixels. Its bend is a Bayesian regression, so it has an uncertainty."""

    def __init__(self, size: int, landmarks: Landmarks, bend: bool = True) -> None:
        self.size, self.landmarks = size, landmarks
        self.homography = fit_homography(landmarks.places, landmarks.pixels, landmarks.weights)
        self._misfit = project(cv2.invert(self.homography)[1], landmarks.pixels) - landmarks.places
        terms = self._landmark_terms = self._terms(landmarks.places)
        across, down = deviations = landmarks.deviations.T
        # Where both axes are measured alike, they share one covariance.
        variances = deviations[: 2 - bool((across == down).all()), None] ** 2
        weighted = terms.T / variances
        prior = ((size + _SMALL_SYMBOL_ALLOWANCE) * _BEND_DEVIATIONS) ** 2
        if len(terms) < _TERMS**2:  # Woodbury's identity leaves a smaller matrix to invert
            shared = terms * prior
            among = np.linalg.inv(shared @ terms.T + variances * np.eye(len(terms)))
            self._covariance = np.diag(prior) - shared.T @ among @ shared
        else:
            self._covariance = np.linalg.inv(weighted @ terms + np.diag(1 / prior))
        self._bend = bend * (self._covariance @ (weighted @ self._misfit.T[..., None]))[..., 0]

    def __call__(self, places: np.ndarray) -> np.ndarray:
        """(..., 2) places to pixels."""
        return project(self.homography, places + self._terms(places) @ self._bend.T)

    def lattice(self, columns: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """(rows, columns, 2) float32 pixels; much quicker than calling the warp on each place."""
        bend = self._bend.reshape(2, _TERMS, _TERMS)
        polynomials = self._polynomials(np.concatenate([rows, columns]))
        across, down = polynomials[: len(rows)] @ bend @ polynomials[len(rows) :].T
        places = np.empty((len(rows), len(columns), 2), np.float32)
        places[..., 0], places[..., 1] = across + columns, down + rows[:, None]
        return cv2.perspectiveTransform(places, self.homography)

    def centers(self) -> np.ndarray:
        return self.lattice(np.arange(self.size), np.arange(self.size))

    def corners(self) -> np.ndarray:
        """The outer corners, clockwise from the top left."""
        return self(np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * self.size - 0.5)

    def uncertainty(self, places: np.ndarray) -> np.ndarray:
        """The standard deviation, in modules, of where (n, 2) places are."""
        terms = self._terms(places)
        return np.sqrt((terms @ self._covariance * terms).sum(axis=2).max(axis=0))

    def outlier_scores(self) -> np.ndarray:
        """How many deviations each landmark lies from where all the others put it."""
        terms, variances = self._landmark_terms, self.landmarks.deviations.T**2
        leverage = (terms @ self._covariance * terms).sum(axis=2) / variances
        residuals = self._misfit.T - self._bend @ terms.T
        return (abs(residuals) / np.sqrt(variances * np.maximum(1 - leverage, 1e-9))).max(axis=0)

    def _polynomials(self, coordinates: np.ndarray) -> np.ndarray:
        powers = np.ones((_TERMS, coordinates.size))
        powers[1:] = coordinates.ravel() * (2 / self.size) + (1 / self.size - 1)
        return (powers.cumprod(axis=0).T @ _LEGENDRE).reshape(*coordinates.shape, _TERMS)

    def _terms(self, places: np.ndarray) -> np.ndarray:
        both = self._polynomials(places)
        return (both[..., 1, :, None] * both[..., 0, None, :]).reshape(
            *places.shape[:-1], _TERMS**2
        )
