import numpy as np
import pytest

from hiq_torch import encode
from hiq_torch.scan.finding.pyramid import Pyramid
from hiq_torch.scan.finding.regions import Regions
from hiq_torch.scan.geometry.locate import Locator


def page(*placed):
    """Noisy paper on a desk, with each picture at its row and column."""
    image = np.full((1080, 1920, 3), 60.0)
    image[100:1000, 200:1700] = 230
    for picture, row, column in placed:
        image[row : row + len(picture), column : column + len(picture)] = 0.8 * picture + 26
    return (image + np.random.default_rng(0).normal(0, 3, image.shape)).astype(np.uint8)


def test_blank_paper_and_claimed_symbols_are_not_searched():
    regions = Regions(Pyramid(page((encode("x", version=5).to_array(4, 0), 300, 500))))
    ((rows, columns),) = regions.boxes(0)
    assert 260 < rows.start <= 300 < 448 <= rows.stop < 488
    assert 460 < columns.start <= 500 < 648 <= columns.stop < 688
    regions.claim(np.array([(500, 300), (648, 300), (648, 448), (500, 448)]))
    assert not list(regions.boxes(0))


@pytest.mark.parametrize("module_px", [1, 2, 3, 5, 9, 17])
def test_a_small_symbol_is_found_beside_a_claimed_one(module_px):
    large, small = encode("x", version=10).to_array(8), encode("x", version=1).to_array(module_px)
    locator, versions = Locator(page((large, 200, 300), (small, 401, 823))), []
    for location in locator:
        locator.claim(location)
        versions.append(location.version)
    assert sorted(versions) == [1, 10]
