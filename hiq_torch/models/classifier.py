"""The contract that every classifier meets, in torch and in ONNX."""

from torch import Tensor, nn

from hiq_torch.errors import HiqError

_DARKEST_WHITE = 1 / 255
_BRIGHTEST_COLOR = 4.0


class Classifier(nn.Module):
    """Tells, for each layer and module, how much likelier dark is than light.

    `forward(samples, white)` takes (B, 3, H, W) RGB samples in 0..1 and the (B, 3) color of the
    paper. It returns (B, layers, H, W) natural-log likelihood ratios, positive for dark.
    """

    def __init__(self, layers: int) -> None:
        super().__init__()
        if not 1 <= layers <= 4:
            raise HiqError(f"a classifier has 1 to 4 layers, not {layers}")
        self.layers = layers

    def project_(self) -> None:
        """Put the parameters back within their constraints, after a gradient step."""


def normalize_white(samples: Tensor, white: Tensor) -> Tensor:
    """The paper's color normalization, bounded so that a bad white cannot overflow a model."""
    divisor = white.clamp(min=_DARKEST_WHITE).reshape(-1, 3, 1, 1)
    return (samples / divisor).clamp(0.0, _BRIGHTEST_COLOR)
