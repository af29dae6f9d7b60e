import io
import struct
from itertools import product

import numpy as np
import pytest
from PIL import Image, ImageCms, ImageOps

from hiq_torch.scan.loading import load_images

CORNERS = np.array(list(product((0, 255), repeat=3)), np.uint8)
PICTURE = CORNERS[np.random.default_rng(0).integers(8, size=(4, 6))].repeat(16, 0).repeat(16, 1)
CENTERS = np.s_[8::16, 8::16]


def saved(image, kind, **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def loaded(source):
    (page,) = load_images(source)
    assert page.dtype == np.uint8
    assert page.flags.c_contiguous
    return page


@pytest.mark.parametrize(
    ("kind", "mode", "tolerance"),
    [
        *[(kind, "RGB", 0) for kind in ("PNG", "TIFF", "BMP", "PPM")],
        *[(kind, "P", 0) for kind in ("PNG", "GIF", "TIFF", "BMP")],
        *[(kind, "RGB", 25) for kind in ("JPEG", "WEBP", "AVIF")],
        ("PNG", "RGBA", 0),
        ("TIFF", "CMYK", 0),
        ("TIFF", "YCbCr", 3),
        ("JPEG", "CMYK", 10),
    ],
)
def test_formats_and_modes(kind, mode, tolerance):
    options = {"compression": "tiff_lzw"} if kind == "TIFF" else {}
    page = loaded(saved(Image.fromarray(PICTURE).convert(mode), kind, **options))
    np.testing.assert_allclose(page[CENTERS], PICTURE[CENTERS], atol=tolerance)


@pytest.mark.parametrize(
    ("kind", "dtype", "white"),
    [
        ("PNG", bool, 1),
        ("PNG", np.uint16, 65535),
        ("TIFF", ">u2", 65535),
        ("TIFF", np.uint16, 4095),
        ("TIFF", np.int32, 65535),
        ("TIFF", np.float32, 1),
    ],
)
def test_gray_of_any_depth_is_scaled_not_clipped(kind, dtype, white):
    shades = np.array([[0, 0.2, 0.6, 1]] if dtype is not bool else [[0, 1]])
    page = loaded(saved(Image.fromarray((shades * white).astype(dtype)), kind))
    np.testing.assert_allclose(page, np.dstack([255 * shades] * 3), atol=1)


def test_transparency_shows_white_whatever_color_it_hides():
    white = PICTURE.min(axis=2) == 255
    rgba = np.dstack([PICTURE, np.full(white.shape, 255, np.uint8)])
    rgba[white] = 0
    image = Image.fromarray(rgba)
    assert white.any()
    for data in (saved(image, "PNG"), saved(image, "GIF"), saved(image.quantize(), "PNG")):
        np.testing.assert_array_equal(loaded(data), PICTURE)


def test_a_white_code_on_nothing_gets_a_black_background():
    alpha = PICTURE[..., 0]
    image = Image.fromarray(np.dstack([np.full_like(alpha, 255), alpha]))
    np.testing.assert_array_equal(loaded(saved(image, "PNG"))[..., 1], alpha)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "TIFF", "WEBP"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_orientation(kind, orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    data = saved(Image.fromarray(PICTURE), kind, exif=exif)
    upright = np.asarray(ImageOps.exif_transpose(Image.open(io.BytesIO(data))))
    assert upright.shape[:2] == ((96, 64) if orientation > 4 else (64, 96))
    np.testing.assert_array_equal(loaded(data), upright)
    np.testing.assert_array_equal(loaded(Image.open(io.BytesIO(data))), upright)


def test_damaged_metadata_does_not_hide_whole_pixels():
    data = saved(Image.fromarray(PICTURE), "PNG", exif=b"Exif\0\0junk", icc_profile=b"junk")
    np.testing.assert_array_equal(loaded(data), PICTURE)


def srgb_profile():
    return ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


def display_p3_profile():
    """sRGB's curves with the P3 primaries, adapted to D50."""
    profile = bytearray(srgb_profile())
    primaries = {
        b"rXYZ": (0.51512, 0.24120, -0.00105),
        b"gXYZ": (0.29198, 0.69225, 0.04189),
        b"bXYZ": (0.15710, 0.06657, 0.78407),
    }
    for tag, xyz in primaries.items():
        (offset,) = struct.unpack_from(">I", profile, profile.index(tag, 128) + 4)
        struct.pack_into(">3i", profile, offset + 8, *(round(65536 * value) for value in xyz))
    return bytes(profile)


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF"])
def test_display_p3_becomes_srgb(kind):
    srgb_red_in_p3 = Image.new("RGB", (8, 8), (234, 51, 35))
    page = loaded(saved(srgb_red_in_p3, kind, icc_profile=display_p3_profile()))
    np.testing.assert_allclose(page[0, 0], (255, 0, 0), atol=8)


@pytest.mark.parametrize("gamma", [2.4, 1.8], ids=["srgb's curve", "another curve"])
def test_wide_gamuts_agree_with_littlecms(gamma):
    profile = bytearray(display_p3_profile())
    struct.pack_into(">i", profile, profile.index(b"para") + 12, round(65536 * gamma))
    noise = Image.fromarray(np.random.default_rng(3).integers(256, size=(40, 40, 3), dtype="u1"))
    expected = ImageCms.profileToProfile(noise, io.BytesIO(profile), io.BytesIO(srgb_profile()))
    page = loaded(saved(noise, "PNG", icc_profile=bytes(profile)))
    np.testing.assert_allclose(page, np.asarray(expected), atol=3)


def test_an_srgb_profile_changes_nothing():
    noise = np.random.default_rng(1).integers(256, size=(9, 9, 3), dtype=np.uint8)
    data = saved(Image.fromarray(noise), "PNG", icc_profile=srgb_profile())
    np.testing.assert_array_equal(loaded(data), noise)


def test_a_cmyk_profile_decides_what_the_inks_look_like():
    """In this press's profile, any of the four inks prints black."""
    ramp = bytes(range(256))
    lab = b"\xff\x80\x80" + b"\x00\x80\x80" * 15
    identity = struct.pack(">9i", *(65536 * np.eye(3, dtype=int).ravel()))
    table = b"mft1\0\0\0\0\x04\x03\x02\0" + identity + ramp * 4 + lab + ramp * 3
    header = bytearray(srgb_profile()[:128])
    header[:4] = struct.pack(">I", 144 + len(table))
    header[8:24] = b"\x02\x10\0\0prtrCMYKLab "
    profile = bytes(header) + struct.pack(">I4sII", 1, b"A2B0", 144, len(table)) + table
    image = Image.frombytes("CMYK", (2, 1), b"\xff\0\0\0" + b"\0\0\0\0")
    page = loaded(saved(image, "TIFF", icc_profile=profile))
    np.testing.assert_allclose(page[0], [(0, 0, 0), (255, 255, 255)], atol=4)


@pytest.mark.parametrize("kind", ["TIFF", "GIF", "PNG", "WEBP"])
def test_every_page(kind):
    pages = [PICTURE, 255 - PICTURE, PICTURE[::-1]]
    first, *others = map(Image.fromarray, pages)
    data = saved(first, kind, save_all=True, append_images=others, lossless=True)
    np.testing.assert_array_equal(list(load_images(data)), pages)


def test_a_jpegs_gain_map_is_not_a_page():
    photo = Image.fromarray(PICTURE)
    data = saved(photo, "MPO", save_all=True, append_images=[photo.convert("L").reduce(2)])
    assert loaded(data).shape == PICTURE.shape


def test_an_image_of_many_bands_is_whole():
    noise = np.random.default_rng(2).integers(256, size=(1201, 1003, 3), dtype=np.uint8)
    np.testing.assert_array_equal(loaded(Image.fromarray(noise)), noise)


def test_pillows_own_limit_is_neither_obeyed_nor_changed(monkeypatch):
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 100)
    assert loaded(saved(Image.fromarray(PICTURE), "TIFF")).shape == PICTURE.shape
    assert Image.MAX_IMAGE_PIXELS == 100


def test_heic_shows_the_same_photo_as_jpeg(outside_data):
    heic = loaded(outside_data / "saved-as/photo.heic")
    jpeg = loaded(outside_data / "saved-as/exif-rotated.jpg")
    assert np.abs(heic.astype(int) - jpeg).mean() < 4
