"""What the page's tests show to Chromium: videos for its fake camera, photos and models."""

from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import onnx

from generate.image_cases import PAYLOAD, Case, bands, ruined
from hiq_torch import Symbol, decode, encode, shipped, split
from hiq_torch.qr import matrix
from hiq_torch.qr.blocks import block_plan
from tests.scan.geometry.drawings import bare_finders
from tests.scan.photos import photograph

WIDTH, HEIGHT = 720, 960
MARKUP = '<img src=x onerror="document.title=1"><b>Grüße</b>\n</pre>'
LINK = "https://shop.example@other.example/offer?a=1"


def write(folder: Path) -> Case:
    symbol = encode(PAYLOAD, ec="L")
    burst = [frame_of(blacked_out(symbol, band), seed) for seed, band in enumerate(bands(symbol))]
    lost = [(1, 2), (1, 5), (2, 0), (2, 1), (2, 3), (2, 4)]
    write_video(folder / "burst.y4m", burst)
    write_video(folder / "stuck.y4m", [frame_of(ruined(symbol, lost))])
    far = frame_of(ruined(symbol, lost), module_px=3.2)
    write_video(folder / "far.y4m", [far])
    write_video(folder / "near.y4m", [cv2.GaussianBlur(frame_of(symbol), (0, 0), 7)])
    dense = encode(PAYLOAD, dense=True)
    smudged = dense.bits.copy()
    smudged[:, 12:-12, 12:-12] = smudged[::-1, 12:-12, 12:-12]
    write_video(folder / "dense.y4m", [frame_of(replace(dense, bits=smudged), module_px=8)])
    parts = split(PAYLOAD[:300], version=3)
    write_video(folder / "parts.y4m", [frame_of(each, module_px=9) for each in parts])
    write_video(folder / "one_part.y4m", [frame_of(parts[0], module_px=9)])
    write_video(folder / "part_then_far.y4m", 3 * [frame_of(parts[0], module_px=9)] + 9 * [far])
    write_wrong_models(folder)
    assert not any(decode(frame).codes for frame in burst)
    texts = {"markup": MARKUP, "link": LINK, "script": "javascript:alert(1)"}
    return {
        "burst": {"frames": burst, "payload": PAYLOAD},
        "bareFinders": bare_finders(14),
        "parts": {"pictures": [each.to_array() for each in parts], "payload": PAYLOAD[:300]},
        **{
            name: {"text": each, "picture": encode(each).to_array()} for name, each in texts.items()
        },
    }


def blacked_out(symbol: Symbol, hidden: np.ndarray) -> Symbol:
    """Every block loses more bytes than it has check bytes, so no decoder could do without them."""
    lost = hidden.take(matrix.bit_positions(symbol.version, "L")).any(axis=2).sum(axis=1)
    assert lost.min() > block_plan(symbol.version, "L").check_bytes
    return replace(symbol, bits=symbol.bits | hidden)


def frame_of(symbol: Symbol, seed: int = 0, module_px: float = 6.5) -> np.ndarray:
    image, _ = photograph(symbol, module_px, turn=4 + 3 * seed, tilt=8, seed=seed)
    shift = np.array([[1, 0, (WIDTH - len(image)) // 2], [0, 1, (HEIGHT - len(image)) // 2]], float)
    return cv2.warpAffine(image, shift, (WIDTH, HEIGHT), borderMode=cv2.BORDER_REPLICATE)


def write_video(path: Path, frames: list[np.ndarray]) -> None:
    header = f"YUV4MPEG2 W{WIDTH} H{HEIGHT} F3:1 Ip A1:1 C420jpeg\n".encode()
    planes = (cv2.cvtColor(frame, cv2.COLOR_RGB2YUV_I420).tobytes() for frame in frames)
    path.write_bytes(header + b"".join(b"FRAME\n" + each for each in planes))


def write_wrong_models(folder: Path) -> None:
    changes = {
        "foreign": {},
        "newer": {"hiq.contract": "99", "hiq.layers": "3"},
        "miscounted": {"hiq.contract": "1", "hiq.layers": "2"},
    }
    for name, metadata in changes.items():
        model = onnx.load(shipped.find_shipped("model", "qda"))
        onnx.helper.set_model_props(model, metadata)
        onnx.save(model, folder / f"{name}.onnx")
    model = onnx.load(shipped.find_shipped("model", "qda"))
    for side in model.graph.input[0].type.tensor_type.shape.dim[2:]:
        side.dim_value = 21
    onnx.save(model, folder / "one-size.onnx")

    # Fails on all but the smallest symbols, which shows whether it is in use.
    model = onnx.load(shipped.find_shipped("model", "qda"))
    next(node for node in model.graph.node if node.output == ["llr"]).output[0] = "whole"
    limits = {"starts": 0, "ends": 25, "axes": 2}
    for name, value in limits.items():
        model.graph.initializer.append(onnx.numpy_helper.from_array(np.array([value]), name))
    model.graph.node.append(onnx.helper.make_node("Slice", ["whole", *limits], ["llr"]))
    onnx.save(model, folder / "faulty.onnx")
