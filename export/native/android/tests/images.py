"""Write the images that the Kotlin tests read, as NAME.ppm, and their payloads as NAME.bin."""

import sys
from pathlib import Path

import numpy as np
from PIL import Image
from qrcodegen import QrCode, QrSegment

import hiq_torch as hiq

MODULE_PX = 6
# The file's name, which is also Python's for the codec; its ECI number; and some text.
LEGACY_TEXTS = [
    ("cp932", 20, "こんにちは①"),
    ("big5", 28, "彩色條碼"),
    ("gb18030", 32, "彩色二维码😀"),
    ("euc_kr", 30, "안녕하세요"),
]


def with_eci(eci: int, payload: bytes) -> np.ndarray:
    """An ordinary QR code that names its encoding, as an RGB image."""
    segments = [QrSegment.make_eci(eci), QrSegment.make_bytes(payload)]
    code = QrCode.encode_segments(segments, QrCode.Ecc.MEDIUM)
    modules = range(-4, code.get_size() + 4)
    light = np.array([[not code.get_module(x, y) for x in modules] for y in modules])
    return np.kron(light[..., None], np.full((MODULE_PX, MODULE_PX, 3), 255)).astype(np.uint8)


def main(folder: Path) -> None:
    def save(name: str, payload: bytes, image: np.ndarray) -> None:
        Image.fromarray(image).save(folder / f"{name}.ppm")
        (folder / f"{name}.bin").write_bytes(payload)

    def save_symbol(name: str, payload: bytes, symbol: hiq.Symbol) -> None:
        save(name, payload, symbol.to_array(MODULE_PX))

    folder.mkdir(parents=True, exist_ok=True)
    noise = np.random.default_rng(0).bytes(900)
    save_symbol("dense", noise, hiq.encode(noise, dense=True, rate=0.7))
    save_symbol("standard", noise, hiq.encode(noise, ec="L", version=12))
    for name, payload in [
        ("unicode", "a\0b é 😀".encode()),
        ("unnamed-cp932", "こんにちは、世界".encode("cp932")),
        ("unnamed-koi8", "привет".encode("koi8_r")),
    ]:
        save_symbol(name, payload, hiq.encode(payload, layers=1))
    for codec, eci, text in LEGACY_TEXTS:
        save(codec, text.encode(codec), with_eci(eci, text.encode(codec)))
    save("broken-big5", b"\xa4", with_eci(28, b"\xa4"))
    long_text = " ".join(f"é{number}" for number in range(100))
    for kind, dense in [("standard", False), ("dense", True)]:
        for number, symbol in enumerate(hiq.split(long_text, version=5, dense=dense), 1):
            save_symbol(f"{kind}-part-{number}", long_text.encode(), symbol)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
