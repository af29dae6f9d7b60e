"""The paper's robust geometric transformation (RGT): a weighted homography through all patterns."""

import math

import cv2
import numpy as np

FINDER_WEIGHT = 0.6
ALIGNMENT_WEIGHT = 0.4


def project(homography: np.ndarray, points: np.ndarray) -> np.ndarray:
    flat = points.reshape(1, -1, 2).astype(float, copy=False)
    return cv2.perspectiveTransform(flat, homography).reshape(points.shape)


def fit_homography(source: np.ndarray, target: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The 3×3 matrix that takes (n, 2) `source` points nearest to `target`."""
    from_source, from_target = _normalizer(source), _normalizer(target)
    points = np.column_stack([project(from_source, source), np.ones(len(source))])
    points *= weights[:, None]
    system = np.zeros((2, len(source), 9))
    system[0, :, 0:3] = system[1, :, 3:6] = points
    system[:, :, 6:] = -project(from_target, target).T[..., None] * points
    rows = system.reshape(-1, 9)
    smallest = cv2.eigen(rows.T @ rows)[2][-1]
    return cv2.invert(from_target)[1] @ smallest.reshape(3, 3) @ from_source


def _normalizer(points: np.ndarray) -> np.ndarray:
    """Centers and scales the points, without which the system is ill conditioned."""
    (x, y), spread = (each.ravel().tolist() for each in cv2.meanStdDev(points[None]))
    scale = 2**0.5 / (math.hypot(*spread) + 1e-9)
    return np.array([[scale, 0, -scale * x], [0, scale, -scale * y], [0, 0, 1]])
