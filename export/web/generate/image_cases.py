"""A few pictures of each kind, what is printed in them, and what Python reads.

They test the binding. The core's own tests hold its reading to Python's on harder scenes.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import cv2
import numpy as np

from hiq_torch import Scanner, capacity, encode, split
from hiq_torch.qr import segments, text
from hiq_torch.qr.blocks import block_plan
from hiq_torch.qr.segments import Mode, Segment
from tests.scan.foreign import ordinary_parts, symbol_of_data
from tests.scan.photos import bands, covered, photograph, ruined

PAYLOAD = np.random.default_rng(0).bytes(1500)

Case = dict[str, object]
# A name, the frames, and the payloads that are printed in them.
Scene = tuple[str, Sequence[np.ndarray], Sequence[bytes]]


def cases() -> Iterator[Case]:
    for group in (stills, unreadable, bursts, parts, texts):
        for name, frames, printed in group():
            about = {"group": group.__name__, "name": name}
            yield about | {"frames": frames, "printed": printed, "python": python_reads(frames)}


def python_reads(frames: Sequence[np.ndarray]) -> list[list[Case]]:
    """The codes of each frame of a scan."""
    fields = ("payload", "text", "version", "layers", "rate", "doubtful")
    scanner = Scanner()
    return [
        [
            {name: getattr(code, name) for name in fields}
            | {"corners": np.asarray(code.corners, np.float32)}
            for code in scanner.add(frame).codes
        ]
        for frame in frames
    ]


def stills() -> Iterator[Scene]:
    short = PAYLOAD[:300]
    for layers, rate in zip(range(1, 5), (0.32, 0.6, 0.84, 0.95), strict=True):
        image, _ = photograph(encode(short, layers=layers), turn=80 * layers, tilt=20)
        yield f"{layers} layers", [image], [short]
        image, _ = photograph(encode(short, layers=layers, dense=True, rate=rate), turn=80 * layers)
        yield f"dense, {layers} layers", [image], [short]
    largest = np.random.default_rng(1).bytes(capacity(dense=True, rate=0.95))
    yield "the largest", [encode(largest, dense=True).to_array(3)], [largest]
    yield "empty", [encode(b"").to_array(3)], [b""]
    yield "a negative", [255 - encode(short).to_array(4)], [short]
    four = [encode(bytes([n]), layers=n, version=2).to_array(4) for n in range(1, 5)]
    sheet = np.vstack([np.hstack(four[:2]), np.hstack(four[2:])])
    yield "four codes", [sheet], [bytes([n]) for n in range(1, 5)]


def unreadable() -> Iterator[Scene]:
    """Some layers read, but the payload cannot be had."""
    symbol = encode(PAYLOAD[:400], plain=True)
    yield "a gray copy", [cv2.cvtColor(symbol.to_array(4), cv2.COLOR_RGB2GRAY)], []
    bits = symbol.bits.copy()
    bits[1] = False
    yield "an ink missing", [photograph(replace(symbol, bits=bits))[0]], []


def bursts() -> Iterator[Scene]:
    symbol, dense = encode(PAYLOAD, ec="L"), encode(PAYLOAD, dense=True)
    lost = [[(0, 0), (2, 3)], [(1, 1), (2, 3)], [(0, 0), (1, 1)]]
    yield "blocks add up", [ruined(symbol, each).to_array(3) for each in lost], [PAYLOAD]
    yield "soft bits add up", [covered(symbol, band) for band in bands(symbol)], [PAYLOAD]
    yield "dense frames add up", [covered(dense, band) for band in bands(dense)], [PAYLOAD]


def parts() -> Iterator[Scene]:
    ours = "Grüße ".encode() * 25
    twin = ours[::-1]  # with the same parity
    for kind, options in {"standard": {}, "dense": {"dense": True}}.items():
        first, second = (
            [each.to_array(3) for each in split(x, version=2, **options)] for x in (ours, twin)
        )
        yield f"{kind}, backward", first[::-1], [ours]
        yield f"{kind}, in one image", [np.hstack(first)], [ours]
        yield f"{kind}, with a twin's", [first[0], *second[1:]], []
    first, second = (ordinary_parts([x[:24], x[24:48]], label=7) for x in (ours, twin))
    yield "ordinary, with a label", first, [ours[:48]]
    yield "two series with one label", [np.hstack(first + second)], []


def texts() -> Iterator[Scene]:
    """The encodings that the host decodes, and text that could be lost on its way to the host."""
    ecis = {codec: number for number, codec in text.ECI_CODECS.items()}
    words = {"cp932": "点茗こんにちは", "gb18030": "中文🙂", "big5": "中文", "euc-kr": "한글"}
    named = {codec: (each.encode(codec), ecis[codec]) for codec, each in words.items()}
    for name, (data, eci) in {
        **named,
        "guessed Shift JIS": ("こんにちは".encode("cp932"), None),
        "guessed Windows-1252": ("naïve €5".encode("cp1252"), None),
        "a byte order mark and a zero": ("\ufeffa\0🙂".encode(), None),
        "not Big5": (b"\xff\xff", ecis["big5"]),
        "Cyrillic": (b"\xc4\xe0", None),
        "private use": (b"\xaa\xa1", None),
    }.items():
        room = block_plan(2, "L").data_bytes
        stream = segments.write(Segment(Mode.BYTE, data, eci), None, 2, room)
        yield name, [symbol_of_data(stream, 2).to_array(3)], [data]
