import warnings

import cv2
import numpy as np
import pytest

from hiq_torch import Scanner, encode
from hiq_torch.qr.layout import data_modules


def mangled(symbol, rng):
    """The symbol after a few of the things that can happen to an image, some of them absurd."""
    colors = symbol.colors()
    if rng.random() < 0.2:
        colors[data_modules(symbol.version)] = rng.choice([0, 128, 255], 3)
    if rng.random() < 0.2:
        colors[:] = colors[..., rng.integers(3, size=3)] // rng.choice([1, 1, 30, 256], 3)
    side = int(symbol.size * rng.uniform(0.8, 6))
    image = cv2.resize(colors, (side, side), interpolation=int(rng.integers(3)))
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], np.float32) * side
    moved = square + rng.normal(0.1, rng.choice([0.01, 0.1, 0.3]), (4, 2)).astype(np.float32) * side
    size = (side * rng.uniform(0.6, 1.6, 2)).astype(int)
    transform, border = cv2.getPerspectiveTransform(square, moved), int(rng.integers(4))
    return cv2.warpPerspective(image, transform, size, borderMode=border, borderValue=(255,) * 3)


@pytest.mark.parametrize("seed", range(10, 25))
def test_a_mangled_image_gives_its_payload_or_a_failure(seed):
    rng = np.random.default_rng(seed)
    payload, layers = rng.bytes(rng.choice([5, 40, 200])), int(rng.integers(1, 5))
    symbol, scanner = encode(payload, layers=layers, color_patterns=seed % 2 == 0), Scanner()
    for _ in range(3):
        image = mangled(symbol, rng)
        with warnings.catch_warnings(action="error"):
            progress = scanner.add(image)
        assert {code.payload for code in progress.codes} == (
            set() if progress.failure else {payload}
        )
