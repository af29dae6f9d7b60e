"""Each format is drawn by a renderer that is not ours, and read by zxing-cpp."""

import io
import re
import zlib
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pytest
import resvg_py
import zxingcpp
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from hiq_torch import HiqError, encode
from hiq_torch.symbol.print_size import SMALLEST_READABLE_MODULE_MM, raster_size
from hiq_torch.symbol.writers import render
from hiq_torch.symbol.writers.pdf import Caption, Page, Placed, pdf_document

PAYLOAD = np.random.default_rng(0).bytes(120)
SYMBOL = encode(PAYLOAD)


def drawn(symbol, kind, width, **options):
    data = render(symbol.bits, kind, **options).data
    if kind == "svg":  # without the hint, which some renderers ignore
        text = data.decode().replace('shape-rendering="crispEdges"', "")
        png = resvg_py.svg_to_bytes(text, width=width, dpi=96, background="white")
        image = Image.open(io.BytesIO(png))
    elif kind == "pdf":
        page = pypdfium2.PdfDocument(data)[0]
        image = page.render((width - 0.001) / page.get_width()).to_pil()
    else:
        image = Image.open(io.BytesIO(data))
    return np.asarray(image.convert("RGB"))


def module_centers(image, symbol):
    pitch = len(image) / (symbol.size + 8)
    centers = ((np.arange(symbol.size) + 4.5) * pitch).astype(int)
    return image[np.ix_(centers, centers)]


@pytest.mark.parametrize("kind", ["png", "tiff", "svg", "pdf"])
@pytest.mark.parametrize("layers", [1, 2, 3, 4])
def test_every_module_has_its_color(kind, layers):
    symbol = encode(PAYLOAD, layers=layers, color_patterns=True)
    image = drawn(symbol, kind, 311, size="37mm")
    np.testing.assert_array_equal(module_centers(image, symbol), symbol.colors())


@pytest.mark.parametrize(
    ("kind", "cmyk"),
    [("png", False), ("svg", False), ("pdf", False), ("pdf", True), ("tiff", True)],
)
def test_zxing_reads_the_three_channels(kind, cmyk):
    image = drawn(SYMBOL, kind, 311, cmyk=cmyk)
    layers = [np.where(image[..., channel] > 110, 255, 0).astype(np.uint8) for channel in range(3)]
    assert b"".join(zxingcpp.read_barcode(layer).bytes for layer in layers) == PAYLOAD


@pytest.mark.parametrize("kind", ["svg", "pdf"])
@pytest.mark.parametrize("width", [311, 426])
def test_no_hairlines(kind, width):
    """A pixel across an edge may mix the two modules' colors, and nothing else."""
    image = drawn(SYMBOL, kind, width).astype(int)
    ideal = SYMBOL.to_array(1).astype(int)
    pitch = width / len(ideal)
    centers = ((np.arange(len(ideal)) + 0.5) * pitch).astype(int)
    before = (np.arange(width) / pitch - 0.5).astype(int).clip(0, len(ideal) - 2)
    for pixels, modules in ((image, ideal), (image.swapaxes(0, 1), ideal.swapaxes(0, 1))):
        sides = np.stack([modules[:, before], modules[:, before + 1]])
        assert (pixels[centers] >= sides.min(axis=0) - 4).all()
        assert (pixels[centers] <= sides.max(axis=0) + 4).all()


def test_vector_files_have_the_exact_size():
    page_mm = 40 * (SYMBOL.size + 8) / SYMBOL.size
    root = ElementTree.fromstring(render(SYMBOL.bits, "svg", size="4cm").data)
    assert root.get("width") == root.get("height")
    assert float(root.get("width").removesuffix("mm")) == pytest.approx(page_mm)
    page = pypdfium2.PdfDocument(render(SYMBOL.bits, "pdf", size=40).data)[0]
    assert page.get_size() == pytest.approx((page_mm * 72 / 25.4,) * 2)
    bare = pypdfium2.PdfDocument(render(SYMBOL.bits, "pdf", size="1in", quiet_zone=0).data)[0]
    assert bare.get_size() == pytest.approx((72, 72))


@pytest.mark.parametrize("kind", ["png", "tiff"])
def test_raster_files_record_the_resolution_that_gives_the_size(kind):
    image = Image.open(io.BytesIO(render(SYMBOL.bits, kind, size="40mm").data))
    module_px = image.width // (SYMBOL.size + 8)
    np.testing.assert_array_equal(image, SYMBOL.to_array(module_px))
    assert SYMBOL.size * module_px / float(image.info["dpi"][0]) == pytest.approx(40 / 25.4, 1e-4)
    image = Image.open(io.BytesIO(render(SYMBOL.bits, kind, size="40mm", dpi=600).data))
    assert float(image.info["dpi"][0]) == pytest.approx(600, abs=0.02)


@given(st.integers(21, 177), st.floats(30, 200), st.sampled_from([None, 203, 300, 600, 1200]))
def test_a_raster_is_within_half_a_pixel_a_module_of_the_size(modules, size_mm, dpi):
    size = raster_size(modules, 4, size_mm, dpi, None)
    assert isinstance(size.module_px, int)
    assert abs(size.symbol_mm - size_mm) <= (modules * 25.4 / dpi / 2 if dpi else 0) + 1e-9


@pytest.mark.parametrize("layers", [1, 2, 3])
def test_cmyk_is_pure_ink(layers):
    symbol = encode(PAYLOAD, layers=layers)
    inks = module_centers(
        np.asarray(Image.open(io.BytesIO(render(symbol.bits, "tiff", cmyk=True).data))), symbol
    )
    black = (symbol.colors() == 0).all(axis=2, keepdims=True)
    expected = np.dstack([np.where(black, 0, 255 - symbol.colors()), 255 * black])
    np.testing.assert_array_equal(inks, expected)

    stream = render(symbol.bits, "pdf", cmyk=True).data.split(b"stream\n", 1)[1]
    content = zlib.decompress(stream).decode()
    fills = {tuple(map(int, fill.split())) for fill in re.findall(r"(.*) k\n", content)}
    assert fills == {tuple(ink) for ink in expected.reshape(-1, 4) // 255}
    assert " rg" not in content


def test_a_document_of_pages_with_captions():
    text = "Größe (1) \\ 100%"
    page = Page(100, 50, [Placed(SYMBOL.bits, 10, 5, 0.5)], [Caption(text, 10, 40)])
    data = pdf_document([page, Page(20, 20, [])])
    document = pypdfium2.PdfDocument(data)
    assert [page.get_textpage().get_text_bounded() for page in document] == [text, ""]
    offsets = [int(offset) for offset in re.findall(rb"(\d{10}) 00000 n \n", data)]
    assert [data[offset:].split()[0] for offset in offsets] == b"1 2 3 4 5 6 7".split()


def test_cautions(tmp_path):
    smallest = SMALLEST_READABLE_MODULE_MM[SYMBOL.layers] * SYMBOL.size
    assert render(SYMBOL.bits, "pdf", size=smallest).cautions == []
    assert render(SYMBOL.bits, "png", module_px=1).cautions == []
    with pytest.warns(UserWarning, match="too small to read") as caught:
        SYMBOL.save(tmp_path / "small.SVG", size=0.95 * smallest)
    assert caught[0].filename == __file__
    assert (tmp_path / "small.SVG").read_text().startswith("<svg")
    assert "whole pixels at 96 dpi" in render(SYMBOL.bits, "png", size="19mm", dpi=96).cautions[0]
    assert "not used" in render(SYMBOL.bits, "svg", dpi=600).cautions[0]
    assert "tints" in render(encode("a", layers=4).bits, "pdf", cmyk=True).cautions[0]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.jpg", {}, "smears colors"),
        ("a", {}, "no suffix"),
        ("a.png", {"camera": "pinhole"}, "give large-phone or large-phone-2x"),
        ("a.png", {"cmyk": True}, "cannot hold CMYK"),
        ("a.png", {"size": "1m", "dpi": 2400}, "past the limit"),
        ("a.pdf", {"size": "6m"}, "past the limit"),
        ("a.pdf", {"size": "1um"}, "too small"),
        ("a.png", {"size": "2mm", "dpi": 72}, "less than a pixel"),
        ("a.png", {"dpi": float("nan")}, "dpi runs from"),
        ("a.png", {"module_px": 2.5}, "whole number"),
        ("a.svg", {"quiet_zone": -1}, "quiet zone"),
        ("a.png", {"size": 40, "dpi": 600, "module_px": 4}, "at most two"),
    ],
)
def test_refusals_write_nothing(tmp_path, name, options, message):
    with pytest.raises(HiqError, match=message):
        SYMBOL.save(tmp_path / name, **options)
    assert not list(tmp_path.iterdir())
