"""Nearest neighbors, which keep the work on a sheet linear in its number of codes."""

import cv2
import numpy as np

_EXACT_TREE = 4  # FLANN's single k-d tree


def nearest(points: np.ndarray, count: int) -> np.ndarray:
    """For each of (n, 2) points, the indices of the `count` nearest, itself among them."""
    if len(points) <= count:
        return np.arange(len(points))[None].repeat(len(points), axis=0)
    points = np.ascontiguousarray(points, np.float32)
    return cv2.flann.Index(points, {"algorithm": _EXACT_TREE}).knnSearch(points, count, params={})[
        0
    ]
