"""Measures each module against those around it, which takes out shading, shadows and glare."""

import torch
from torch import Tensor
from torch.nn import functional as F

FEATURES_PER_CHANNEL = 3
_STATISTICS_WINDOW = 15
_ENVELOPE_WINDOW = 5
_LEAST_VARIANCE = 1e-4  # keeps noise in a blank area from being stretched into modules


def local_contrast(colors: Tensor) -> Tensor:
    """(B, C, H, W) white-normalized colors to (B, 3C, H, W) features of about unit spread.

    Per channel: the standard score within a wide window; the ratio to the nearby white, which
    follows the hard edge of a shadow; and the window's contrast, which glare lowers.
    """
    if torch.compiler.is_exporting():
        return torch.cat(_features(colors), dim=1)
    # Torch pools across channels in parallel, so it is far quicker with the batch as channels.
    planes = colors.flatten(0, 1)[None].contiguous(memory_format=torch.channels_last)
    return torch.cat([feature.reshape(colors.shape) for feature in _features(planes)], dim=1)


def _features(colors: Tensor) -> list[Tensor]:
    mean = _window_mean(colors)
    centered = colors - mean
    deviation = (_window_mean(centered * centered) + _LEAST_VARIANCE).sqrt()
    # A morphological closing: it fills in the dark modules and leaves steps where they are.
    nearby_white = 0.02 - _window_max(-1.0 * _window_max(colors))
    return [
        centered / deviation,
        3 * colors / nearby_white - 1.8,
        4 * deviation / (mean + 0.05) - 2,
    ]


def _window_mean(values: Tensor) -> Tensor:
    size, half = _STATISTICS_WINDOW, _STATISTICS_WINDOW // 2
    columns = F.avg_pool2d(values, (size, 1), 1, (half, 0), count_include_pad=False)
    return F.avg_pool2d(columns, (1, size), 1, (0, half), count_include_pad=False)


def _window_max(values: Tensor) -> Tensor:
    return F.max_pool2d(values, _ENVELOPE_WINDOW, 1, _ENVELOPE_WINDOW // 2)
