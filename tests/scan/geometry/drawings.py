"""Kinds of image in which symbols are hard to locate, drawn with NumPy and OpenCV alone."""

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from hiq_torch import encode


def sheet(count, gap=8, layers=1, version=2, module_px=3):
    """Codes in a grid, `gap` modules apart, and their payloads."""
    payloads = [b"item %d" % number for number in range(count)]
    columns, pitch = int(np.ceil(count**0.5)), 17 + 4 * version + gap
    page = np.full((-(-count // columns) * pitch + 8, columns * pitch + 8, 3), 255, np.uint8)
    for number, payload in enumerate(payloads):
        colors = encode(payload, layers=layers, version=version).colors()
        top, left = 4 + pitch * np.array(divmod(number, columns))
        page[top : top + len(colors), left : left + len(colors)] = colors
    return page.repeat(module_px, axis=0).repeat(module_px, axis=1), payloads


def ruined_sheet():
    """Four whole codes, and twelve of which only finders and timing patterns are left."""
    image, payloads = sheet(16, module_px=1)
    for row, column in (divmod(number, 4) for number in range(4, 16)):
        code = image[4 + 33 * row :, 4 + 33 * column :][:25, :25]
        code[8:, 8:] = code[8, :6] = code[:6, 8] = code[17:, 8] = 255
    return image.repeat(3, axis=0).repeat(3, axis=1), payloads[:4]


def bare_finders(across, pitch=14, module_px=2):
    rings = abs(np.indices((pitch, pitch)) - pitch // 2).max(axis=0)
    tile = np.where(np.isin(rings, (0, 1, 3)), 0, 255).astype(np.uint8)
    return np.tile(tile.repeat(module_px, axis=0).repeat(module_px, axis=1), (across, across))


def nested(outer, inner, outer_px, inner_px):
    image, inset = outer.to_array(outer_px), inner.to_array(12, 2)
    inset = cv2.resize(
        inset, None, fx=inner_px / 12, fy=inner_px / 12, interpolation=cv2.INTER_AREA
    )
    start = (len(image) - len(inset)) // 2 + 3  # off center, so that it comes second
    image[start : start + len(inset), start : start + len(inset)] = inset
    return image


def streaked(symbol, at=3.2, width=0.25):
    """White lines down through the cores of all finders, at 12 pixels a module."""
    image = symbol.to_array(12)
    for column in (4 + at, 4 + symbol.size - 7 + at):
        image[:, round(12 * column) : round(12 * (column + width))] = 255
    return image


def dotted(symbol, sparse, diameter=0.85):
    """Round modules, at 12 pixels a module. A sparse finder is a disc within eight dots."""
    colors, discs = symbol.colors(), []
    if sparse:
        for row, column in [(3, 3), (3, symbol.size - 4), (symbol.size - 4, 3)]:
            finder = colors[row - 3 : row + 4, column - 3 : column + 4]
            dots = finder[::3, ::3].copy()
            finder[:], finder[::3, ::3] = 255, dots
            discs.append((row, column, 3))
    image = np.full((12 * (symbol.size + 8),) * 2 + (3,), 255, np.uint8)
    for row, column, size in [(*at, diameter) for at in np.ndindex(colors.shape[:2])] + discs:
        center = [16 * (12 * each + 53) + 8 for each in (column, row)]
        color = colors[row, column].tolist()
        cv2.circle(image, center, round(96 * size) - 8, color, -1, cv2.LINE_AA, shift=4)
    return image


def clogged(symbol):
    """Blurred modules of 2.8 pixels, with only a trace of light left in the finders' rings."""
    image = symbol.to_array(12)
    for top, left in 12 * (4 + (symbol.size - 7) * np.array([(0, 0), (0, 1), (1, 0)])):
        image[top : top + 84, left : left + 84] //= 7
    return viewed(cv2.GaussianBlur(image, (0, 0), 3.5), 2.8 / 12, turn=5)[0]


def lettered(height_px):
    """A page of text that is rich in round letters."""
    page = Image.new("RGB", (16 * height_px,) * 2, "white")
    text = "\n".join(["a good book on colour codes"[shift:] * 2 for shift in range(13)])
    ImageDraw.Draw(page).text((0, 0), text, "black", ImageFont.load_default(height_px))
    return viewed(cv2.GaussianBlur(np.array(page), (0, 0), 1), turn=11)[0]


def beside_a_larger(image, symbol):
    """With `symbol` at 14 pixels a module to its left."""
    large = symbol.to_array(14)
    margins = (0, len(large) - len(image)), (60, 60), (0, 0)
    return np.hstack([large, np.pad(image, margins, constant_values=255)])


def viewed(image, scale=1.0, turn=0.0, squeeze=1.0, depth=0.0, noise=2.0):
    """The image seen from its top left corner, and the homography that makes it so.

    That diagonal shrinks by `squeeze`, and its ends lie `depth` of the distance nearer and farther.
    """
    height, width = image.shape[:2]
    corners = np.array([(0, 0), (width, 0), (width, height), (0, height)]) - 0.5
    points = (corners - corners.mean(axis=0)) @ [1, 1j] * np.exp(-0.25j * np.pi)
    points = (squeeze * points.real + 1j * points.imag) / (1 + depth * points.real / points[2].real)
    points *= scale * np.exp(1j * np.radians(45 + turn))
    target = np.column_stack([points.real, points.imag])
    target += 8 - target.min(axis=0)
    homography = cv2.getPerspectiveTransform(np.float32(corners), np.float32(target))
    soft = cv2.GaussianBlur(image, (0, 0), 0.45 / scale)
    size = (target.max(axis=0) + 8).astype(int)
    seen = 0.8 * cv2.warpPerspective(soft, homography, size, borderValue=(180,) * 3) + 25
    seen += noise * np.random.default_rng(0).standard_normal(seen.shape, np.float32)
    return seen.clip(0, 255).astype(np.uint8), homography
