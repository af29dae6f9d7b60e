"""Converts pixels with an embedded color profile to sRGB."""

import io
from collections.abc import Callable
from itertools import product

import cv2
import numpy as np
from PIL import Image, ImageCms

Conversion = Callable[[Image.Image], np.ndarray]

_PROBE = np.array([list(product(range(15, 256, 40), repeat=3))], np.uint8)
_TOLERANCE = 3
_LINEAR_WHITE = 65535


def srgb_conversion(embedded: bytes, mode: str) -> Conversion | None:
    """For RGB or CMYK images. None where the profile is unusable, or is sRGB already."""
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB"))
    try:
        profile = ImageCms.ImageCmsProfile(io.BytesIO(embedded))
        transform = ImageCms.buildTransform(
            profile,
            srgb,
            mode,
            "RGB",
            ImageCms.Intent.RELATIVE_COLORIMETRIC,
            ImageCms.Flags.BLACKPOINTCOMPENSATION,
        )
    except (OSError, ImageCms.PyCMSError):
        return None

    def exact(image: Image.Image) -> np.ndarray:
        return np.asarray(transform.apply(image.convert(mode)))

    if mode != "RGB":
        return exact
    probe = Image.fromarray(_PROBE)
    if np.allclose(exact(probe), _PROBE, atol=_TOLERANCE):
        return None
    if profile.profile.is_matrix_shaper:
        quick = _change_of_primaries(np.linalg.solve(_primaries(srgb), _primaries(profile)))
        if np.allclose(quick(probe), exact(probe), atol=_TOLERANCE):
            return quick
    return exact


def _primaries(profile: ImageCms.ImageCmsProfile) -> np.ndarray:
    """The XYZ of red, green and blue, as columns."""
    names = ("red_colorant", "green_colorant", "blue_colorant")
    return np.transpose([getattr(profile.profile, name)[0] for name in names])


def _change_of_primaries(matrix: np.ndarray) -> Conversion:
    """For a space with sRGB's tone curve, as phones' Display P3 is: far quicker than LittleCMS."""
    values = np.arange(256) / 255
    linear = np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)
    to_linear = np.rint(linear * _LINEAR_WHITE).astype(np.uint16)
    from_linear = np.interp(np.arange(_LINEAR_WHITE + 1), to_linear, np.arange(256))
    from_linear = np.rint(from_linear).astype(np.uint8)

    def convert(image: Image.Image) -> np.ndarray:
        light = cv2.LUT(np.asarray(image.convert("RGB")), to_linear)
        return from_linear.take(np.asarray(cv2.transform(light, matrix), np.uint16))

    return convert
