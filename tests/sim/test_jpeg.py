import io

import numpy as np
import pytest
import torch
from PIL import Image

from hiq_torch.sim import jpeg


@pytest.mark.parametrize("quality", [30, 75, 90])
def test_quantization_follows_libjpeg(quality):
    levels = np.random.default_rng(0).integers(60, 200, (16, 16), dtype=np.uint8)
    image = Image.fromarray(levels).resize((64, 64), Image.Resampling.BICUBIC)
    file = io.BytesIO()
    image.save(file, "JPEG", quality=quality)
    original = np.array(image, np.float32)
    planes = torch.tensor(original / 255)[None, None]
    ours = (
        255 * jpeg.quantize(planes, torch.tensor([float(quality)]), is_chroma=False)[0, 0].numpy()
    )
    errors = (ours - original).ravel(), (np.array(Image.open(file)) - original).ravel()
    assert errors[0].std() == pytest.approx(errors[1].std(), rel=0.25)
    assert np.corrcoef(*errors)[0, 1] > 0.5
