"""The paper's baseline: per-colorant interference cancellation, after Blasinski and colleagues."""

import numpy as np
from scipy.ndimage import uniform_filter

from hiq_torch.scan import Classifier
from hiq_torch.symbol.codebook import layer_bits
from hiq_torch.symbol.grid import ModuleGrid
from hiq_torch.symbol.patterns import pattern_colors

_DARKEST = 0.1  # of the paper; this floor, and clipping the amounts, did best on train.mat
_THRESHOLD_WINDOW = 17  # modules
_LLR_PER_INK = 10.0


class Pccc(Classifier):
    """Takes optical density as linear in the inks, and fits that to each capture's patterns."""

    def __init__(self) -> None:
        self.name, self.layers = "PCCC", 3

    def llr(self, grid: ModuleGrid) -> np.ndarray:
        density = -np.log(np.maximum(grid.samples / grid.white, _DARKEST))
        colors = pattern_colors(grid.version, self.layers)
        pilots = (colors > 0) & (colors < 0b111)  # black is printed with an ink of its own
        inks = layer_bits(self.layers)[colors[pilots]].astype(np.float32)
        mixing = np.linalg.lstsq(inks, density[pilots])[0]
        amounts = (density @ np.linalg.pinv(mixing)).clip(0, 1).transpose(2, 0, 1)
        thresholds = uniform_filter(amounts, _THRESHOLD_WINDOW, axes=(1, 2))
        return (_LLR_PER_INK * (amounts - thresholds)).astype(np.float32)
