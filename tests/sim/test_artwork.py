import cv2
import numpy as np
import pytest

from hiq_torch.errors import HiqError
from hiq_torch.sim.artwork import to_cells
from hiq_torch.symbol import encode


@pytest.mark.parametrize("layers", [1, 2, 3, 4])
@pytest.mark.parametrize(("module_px", "quiet_zone"), [(1, 0), (7, 4)])
def test_the_cells_of_a_clean_image_are_its_modules(layers, module_px, quiet_zone):
    symbol = encode("cells", layers=layers, color_patterns=layers > 1)
    cells, cell_mm = to_cells(symbol.to_array(module_px, quiet_zone), 42)
    assert cell_mm == 2
    np.testing.assert_allclose(cells[0].permute(1, 2, 0) * 255, symbol.colors(), atol=1e-3)


def test_a_resampled_image_keeps_its_printed_size():
    image = cv2.resize(encode("cells").to_array(), (1501, 1501))
    cells, cell_mm = to_cells(image, 30)
    assert cells.shape == (1, 3, 500, 500) and cell_mm == pytest.approx(0.06)


def test_a_blank_image_is_refused():
    with pytest.raises(HiqError, match="blank"):
        to_cells(np.full((9, 9, 3), 255, np.uint8), 30)
