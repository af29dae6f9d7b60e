"""Distortions made with OpenCV alone, as a check that is independent of the simulator."""

from dataclasses import replace
from itertools import product

import cv2
import numpy as np

from hiq_torch.qr import matrix


def corners_of(symbol, module_px, quiet_zone=4):
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    return (square * symbol.size + quiet_zone) * module_px - 0.5


def photograph(symbol, module_px=6.0, turn=0.0, tilt=0.0, curl=0.0, blur=0.12, noise=3.0, seed=0):
    """An image of the symbol and its true corners. Angles are degrees, and the rest modules."""
    rng, scale = np.random.default_rng(seed), 12
    page = dull_inks(symbol.to_array(1, 6)).repeat(scale, axis=0).repeat(scale, axis=1)
    side = len(page)
    if curl:
        y, x = np.indices((side, side), np.float32)
        bend = curl * scale * np.sin(np.pi * (x / scale - 6) / symbol.size)
        page = cv2.remap(page, x, y + bend, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    page = cv2.GaussianBlur(page, (0, 0), scale * max(blur, 0.4 / module_px))

    rotation = cv2.Rodrigues(np.radians([0.0, 0, turn]))[0]
    rotation = rotation @ cv2.Rodrigues(np.radians([0.8 * tilt, 0.6 * tilt, 0]))[0]
    canvas, distance = int(1.7 * side * module_px / scale), 2.2 * side
    focal = distance * module_px / scale
    camera = np.array([[focal, 0, canvas / 2], [0, focal, canvas / 2], [0, 0, 1]])
    centered = np.array([[1, 0, -side / 2], [0, 1, -side / 2], [0, 0, 1]])
    homography = camera @ np.column_stack([rotation[:, :2], [0, 0, distance]]) @ centered
    image = cv2.warpPerspective(page, homography, (canvas, canvas), borderValue=(120, 110, 100))
    image = np.clip(image + rng.normal(0, noise, image.shape), 0, 255).astype(np.uint8)
    return image, cv2.perspectiveTransform(corners_of(symbol, scale, 6)[None], homography)[0]


def dull_inks(image):
    """Each ink also absorbs some of the other channels."""
    absorption = np.array([[0.8, 0.35, 0.15], [0.12, 0.75, 0.4], [0.02, 0.08, 0.7]])
    ink = 1 - image[..., None] / np.float32(255)
    return (225 * (1 - ink * absorption.astype(np.float32)).prod(axis=2)).astype(np.uint8)


def covered(symbol, hidden, module_px=4):
    """A clean image with a gray patch over the modules where `hidden` is True."""
    colors = np.where(hidden[..., None], np.uint8(150), symbol.colors())
    padded = np.pad(colors, ((4, 4), (4, 4), (0, 0)), constant_values=255)
    return padded.repeat(module_px, axis=0).repeat(module_px, axis=1)


def ruined(symbol, blocks):
    """Inverts most data bytes of some (layer, block) pairs of a symbol of level L."""
    bits = symbol.bits.copy()
    for layer, block in blocks:
        bits[layer].flat[matrix.bit_positions(symbol.version, "L")[block, 5:60].ravel()] ^= True
    return replace(symbol, bits=bits)


def bands(symbol):
    """Three masks, each over about a quarter of the symbol."""
    rows = np.indices((symbol.size,) * 2)[0]
    return [np.isin(rows, band) for band in np.array_split(np.arange(10, symbol.size - 10), 3)]


def with_hidden_finders(symbol):
    """Two frames. The first hides most of the data; the second has moved, and hides two finders."""
    data, finders = np.zeros((2, symbol.size, symbol.size), bool)
    data[10:-10, 10:-10] = finders[:9, -9:] = finders[-9:, :9] = True
    return [covered(symbol, data), np.roll(covered(symbol, finders), (9, -6), (0, 1))]


def noisy_and_small(symbol):
    """Five frames, each too poor to read alone."""
    return [photograph(symbol, 2.6, turn=3 + n, blur=0.5, noise=22, seed=n)[0] for n in range(5)]


def misregistered(symbol, shifts=((0.45, 0), (-0.45, 0.45), (0, -0.45)), module_px=4):
    """Cyan, magenta and yellow each `shifts` modules away from the black ink."""
    scale = 20
    inks = symbol.to_array(scale) == 0
    black = inks.all(axis=2)
    planes = [
        np.roll(ink & ~black, np.multiply(shift, scale).astype(int), (0, 1)) | black
        for ink, shift in zip(inks.transpose(2, 0, 1), shifts, strict=True)
    ]
    overprints = dull_inks(np.uint8([list(product((255, 0), repeat=3))]))[0]
    page = overprints[4 * planes[0] + 2 * planes[1] + planes[2]]
    small = cv2.resize(page, None, None, module_px / scale, module_px / scale, cv2.INTER_AREA)
    return cv2.GaussianBlur(small, (0, 0), 0.2 * module_px)


def payloads(result):
    return [code.payload for code in result.codes]
