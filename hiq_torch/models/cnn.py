"""A small convolutional classifier that adapts to each part of each capture."""

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from hiq_torch.models.classifier import Classifier, normalize_white
from hiq_torch.models.local_contrast import FEATURES_PER_CHANNEL, local_contrast

_CELL = 8


class CNN(Classifier):
    """Reads a module from its neighbors within `depth` modules, steered by regional averages.

    The averages tell how this region was printed and captured: its inks, blur and sampling
    error. They hold no position and no single module, so a symbol cannot be learned by heart.

    Args:
        layers: of the symbols to read. With one layer, only brightness is used.
        width: channels of the convolutions.
        depth: number of 3×3 convolutions.
    """

    def __init__(self, layers: int = 3, width: int = 16, depth: int = 2) -> None:
        super().__init__(layers)
        features = FEATURES_PER_CHANNEL * (1 if layers == 1 else 3) + (3 if layers == 4 else 0)
        self.stem = nn.Conv2d(features, width, 3, padding=1)
        self.blocks = nn.ModuleList(nn.Conv2d(width, width, 3, padding=1) for _ in range(depth - 1))
        self.steer = _pointwise(width)
        nn.init.ones_(self.steer.get_parameter("2.bias"))
        self.decide = _pointwise(width)
        self.head = nn.Conv2d(width, layers, 1)

    def forward(self, samples: Tensor, white: Tensor) -> Tensor:
        colors = normalize_white(samples, white)
        if self.layers == 1:
            colors = F.conv2d(colors, colors.new_full((1, 3, 1, 1), 1 / 3))
        features = local_contrast(colors)
        if self.layers == 4:
            # Where padding leaves only two colors, contrast alone cannot tell their shade.
            features = torch.cat([features, 3 * colors - 1.5], dim=1)
        if not torch.compiler.is_exporting():
            features = features.contiguous(memory_format=torch.channels_last)
        hidden = self.stem(features).relu()
        for block in self.blocks:
            hidden = hidden + block(hidden).relu()
        return self.head(self.decide(hidden * self._gains(hidden)).relu())

    def _gains(self, hidden: Tensor) -> Tensor:
        """A factor for each channel and module, from the mean features of its 32×32 region."""
        height, width = hidden.shape[-2:]
        cells = F.avg_pool2d(hidden, _CELL, _CELL, _CELL // 2, count_include_pad=False)
        regions = F.avg_pool2d(cells, 4, 1, 2, count_include_pad=False)
        gains = F.interpolate(self.steer(regions), scale_factor=float(_CELL))
        # The padding of the two poolings has added one cell at the top and left.
        return gains[..., _CELL : _CELL + height, _CELL : _CELL + width]


def _pointwise(width: int) -> nn.Sequential:
    return nn.Sequential(nn.Conv2d(width, 2 * width, 1), nn.ReLU(), nn.Conv2d(2 * width, width, 1))
