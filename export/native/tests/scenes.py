"""Pictures for the whole decoder, and the payloads that should be read from them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import cv2
import numpy as np

from benchmarks import dense_safety, safety
from benchmarks.hidden_layers import shrunk_gray_copy
from hiq_torch import Symbol, capacity, encode, split
from hiq_torch.qr import matrix, segments
from hiq_torch.qr.blocks import block_plan
from hiq_torch.qr.info_bits import Format
from hiq_torch.qr.segments import Mode, Segment
from tests.scan.foreign import ordinary_parts, stream_symbol
from tests.scan.geometry import drawings
from tests.scan.photos import (
    bands,
    covered,
    misregistered,
    noisy_and_small,
    photograph,
    ruined,
    with_hidden_finders,
)

PAYLOAD = np.random.default_rng(0).bytes(1500)

# A name, the frames of one scan, and the payloads.
Scene = tuple[str, Sequence[np.ndarray], Sequence[bytes]]


def every_version() -> Iterator[Scene]:
    """Each version has its own patterns and its own blocks, and each rate its own code."""
    rng = np.random.default_rng(0)
    for version in range(1, 64):
        designs = [{"dense": True, "rate": (96 - version) / 100, "layers": 3 - version // 30}]
        if version <= 40:
            levels = "LMQHLMQ"[version % 4 :][:4]
            flags = {"shuffle": version % 2 == 0, "color_patterns": version % 3 == 0}
            designs.append({"layers": 4, "ec": levels, **flags})
        for design in designs:
            payload = rng.bytes(version**2 // 2)
            symbol = encode(payload, version=version, **design)
            yield f"version {version}, {design}", [symbol.to_array(2)], [payload]


def readable() -> Iterator[Scene]:
    short = PAYLOAD[:300]
    for layers, (turn, tilt) in product(range(1, 5), [(45, 20), (200, -40)]):
        flags = dict.fromkeys(["color_patterns", "shuffle", "plain"], turn > 100)
        image, _ = photograph(encode(short, layers=layers, **flags), turn=turn, tilt=tilt)
        yield f"{layers} layers at {turn}°", [image], [short]
    largest = np.random.default_rng(1).bytes(capacity())
    yield "version 40", [encode(largest).to_array(3)], [largest]
    yield "empty", [encode(b"").to_array(3)], [b""]
    yield "Cyrillic", [encode(b"\xc4\xe0").to_array(3)], [b"\xc4\xe0"]
    yield "curl", [photograph(encode(PAYLOAD), module_px=4, curl=1.5, turn=10)[0]], [PAYLOAD]
    yield "mirrored", [photograph(encode(short), turn=15)[0].swapaxes(0, 1)], [short]
    yield "light on dark", [255 - encode(short, layers=1).to_array(4)], [short]
    for module_px in (1, 30):
        yield f"no margin, {module_px} px", [encode(b"edge").to_array(module_px, 0)], [b"edge"]
    for name, patch in [("a finder", np.s_[:7, -7:]), ("a patch", np.s_[20:44, 30:54])]:
        hidden = np.zeros((encode(PAYLOAD, ec="L").size,) * 2, bool)
        hidden[patch] = True
        yield f"{name} hidden", [covered(encode(PAYLOAD, ec="L"), hidden)], [PAYLOAD]
    for layers, shuffle in product((1, 3), (False, True)):
        zeros = bytes(capacity(layers, "L", 15, plain=True))
        symbol = encode(zeros, layers=layers, shuffle=shuffle, plain=True)
        yield f"zeros in {layers} layers, {shuffle=}", [symbol.to_array(3)], [zeros]
    for layers in (2, 3, 4):
        negative = 255 - encode(short, layers=layers).to_array(4)
        yield f"a negative in {layers} layers", [negative], [short]
    for length in (10, 50, 90):
        image, _ = photograph(stream_symbol(PAYLOAD[:length]))
        yield f"one stream of {length} bytes", [image], [PAYLOAD[:length]]
    yield "two equal layers", [plain_symbol([b"abc", b"", b""]).to_array(4)], [b"abc"]
    four = [encode(bytes([n]), layers=n, version=2).to_array(4) for n in range(1, 5)]
    sheet = np.vstack([np.hstack(four[:2]), np.hstack(four[2:])])
    yield "four codes", [sheet], [bytes([n]) for n in range(1, 5)]


def hard_to_locate() -> Iterator[Scene]:
    short = PAYLOAD[:60]
    for layers in range(1, 5):
        symbol = encode(short, layers=layers, ec="Q")
        lines = (np.arange(int((symbol.size + 8) * 1.3)) / 1.3).astype(int)
        images = {
            "streaks": drawings.viewed(drawings.streaked(symbol), 0.7, 90 * layers)[0],
            "dots": drawings.viewed(drawings.dotted(symbol, False), 0.7, 25 * layers)[0],
            "sparse dots": drawings.viewed(drawings.dotted(symbol, True), 0.7, 25 * layers)[0],
            "clogged": drawings.clogged(symbol),
            "steep": drawings.viewed(symbol.to_array(12), squeeze=0.4, depth=0.4)[0],
            "repeated pixels": np.rot90(symbol.to_array(1), layers)[np.ix_(lines, lines)],
        }
        for name, image in images.items():
            yield f"{name}, {layers} layers", [image], [short]
        small = drawings.viewed(drawings.dotted(encode(b"small", layers=layers), True), 0.5, 10)[0]
        image = drawings.beside_a_larger(small, encode(short, version=4))
        yield f"dots beside a larger code, {layers} layers", [image], [b"small", short]
        image, printed = drawings.sheet(25, 2 * layers, layers)
        yield f"close-set codes, {layers} layers", [image], printed
        around = encode(short[:30], layers=layers, ec="H", version=8)
        image = drawings.nested(around, encode(b"inner", layers=5 - layers), 10, 3)
        yield f"nested, {layers} layers", [image], [short[:30], b"inner"]
    for name, (image, printed) in {
        "200 codes": drawings.sheet(200, version=1, module_px=2),
        "ruined codes": drawings.ruined_sheet(),
    }.items():
        yield name, [image], printed


def partial() -> Iterator[Scene]:
    """Some layers read, but the payload cannot be had."""
    for plain, layers, length in product((False, True), (2, 3, 4), (12, 400)):
        symbol = encode(PAYLOAD[:length], layers=layers, plain=plain)
        for kind, image in [("clean", symbol.to_array(4)), ("photo", photograph(symbol)[0])]:
            gray = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)
            yield f"gray {kind} of {length} bytes in {layers} layers, {plain=}", [gray], []
    for plain, ink in product((False, True), range(3)):
        symbol = encode(PAYLOAD[:400], plain=plain)
        bits = symbol.bits.copy()
        bits[ink] = False
        yield f"no ink {ink}, {plain=}", [photograph(replace(symbol, bits=bits))[0]], []
    # Equal layers count only in pure colors; otherwise one ink was taken for two.
    pale = plain_symbol([b"abc", b"", b""]).to_array(4) // 3 + 170
    yield "two equal layers in pale colors", [pale], []
    symbol = encode(PAYLOAD[:400], layers=4, plain=True)
    bits = symbol.bits.copy()
    bits[0, 9:, 9:] = np.random.default_rng(0).integers(2, size=bits[0, 9:, 9:].shape)
    yield "four layers, the first damaged", [photograph(replace(symbol, bits=bits))[0]], []


def bursts() -> Iterator[Scene]:
    symbol = encode(PAYLOAD, ec="L")
    lost = [[(0, 0), (2, 3)], [(1, 1), (2, 3)], [(0, 0), (1, 1)]]
    yield "blocks add up", [ruined(symbol, each).to_array(3) for each in lost], [PAYLOAD]
    yield "hidden bands add up", [covered(symbol, band) for band in bands(symbol)], [PAYLOAD]

    for design in ({}, {"dense": True, "rate": 0.94}):
        large = encode(PAYLOAD, version=20, **design)
        yield f"one finder in the second frame, {design}", with_hidden_finders(large), [PAYLOAD]
        yield (
            f"samples fuse, {design}",
            noisy_and_small(encode(PAYLOAD, **design)),
            [PAYLOAD],
        )

    twin = bytearray(PAYLOAD)
    twin[10] ^= 1
    twin[400] ^= 1
    first, second = (encode(each, ec="L", plain=True) for each in (PAYLOAD, twin))
    frames = [ruined(first, [(0, 4)]), ruined(second, [(0, 0)]), second]
    yield "near twins", [each.to_array(3) for each in frames], [bytes(twin)]
    other = ruined(encode(PAYLOAD[:-1] + b"x", ec="L"), [(2, 5)])
    yield "a code does not come back", [symbol.to_array(3), other.to_array(3)], [PAYLOAD]


def dense() -> Iterator[Scene]:
    for layers, rate in zip(range(1, 5), (0.32, 0.6, 0.84, 0.95), strict=True):
        symbol = encode(PAYLOAD[:300], layers=layers, dense=True, rate=rate)
        yield f"{layers} layers", [photograph(symbol, turn=80 * layers)[0]], [PAYLOAD[:300]]
    largest = np.random.default_rng(1).bytes(capacity(dense=True, rate=0.95))
    yield "version 63", [encode(largest, dense=True).to_array(3)], [largest]
    yield "empty", [encode(b"", dense=True).to_array(3)], [b""]
    symbol = encode(PAYLOAD, dense=True)
    yield "inks apart", [misregistered(symbol)], [PAYLOAD]
    yield "mirrored, inks apart", [misregistered(symbol).swapaxes(0, 1)], [PAYLOAD]
    yield "dense frames add up", [covered(symbol, band) for band in bands(symbol)], [PAYLOAD]


def damaged_dense_symbols() -> Iterator[Scene]:
    for trial in range(40):
        image, payload = dense_safety.damaged_symbol((4, trial), (0.3, 1.1), largest=15)
        yield str(trial), [image], [payload]


def parts() -> Iterator[Scene]:
    ours = PAYLOAD[:200]
    twin = ours[::-1]  # with the same parity
    for options in ({"layers": 1}, {"layers": 3}, {"dense": True}):
        size = {"version": 4 if options.get("layers") == 1 else 2, **options}
        first, second = ([each.to_array(3) for each in split(x, **size)] for x in (ours, twin))
        yield f"backward, {options}", [first[-1], *first[::-1]], [ours]
        yield f"in one image, {options}", [np.hstack(first)], [ours]
        yield f"with a twin's, {options}", [first[0], *second[1:]], []
    first, second = (ordinary_parts([x[:30], x[30:60]], label=7) for x in (ours, twin))
    yield "ordinary, with a label", first, [ours[:60]]
    yield "two series with one label", [np.hstack(first + second)], []


def regular_payloads() -> Iterator[Scene]:
    """With so little variety, a plain symbol's fourth layer can pass for a shade of the others."""
    for unit, version in product((b"a", b"\0", b"\xff", b"\x0f\xf0"), (1, 2, 5)):
        payload = unit * (capacity(4, "L", version, plain=True) // len(unit))
        symbol = encode(payload, layers=4, ec="L", plain=True)
        for image in (symbol.to_array(3), photograph(symbol, module_px=5, turn=10)[0]):
            yield f"{unit!r} in version {version}", [image], [payload]


def shrunk_gray_copies() -> Iterator[Scene]:
    """Too blurred for a block of a further layer to decode, so only its shades give it away."""
    for seed in range(20):
        yield str(seed), [shrunk_gray_copy(np.random.default_rng(seed))[0]], []


def damaged_symbols() -> Iterator[Scene]:
    for trial in range(50):
        image, payload = safety.damaged_symbol((2, trial), largest=9)
        yield str(trial), [image], [payload]


def switching_bursts() -> Iterator[Scene]:
    for trial in range(8):
        frames, twins = safety.switching_burst((3, trial), largest=8)
        yield str(trial), frames, list(twins)


def plain_symbol(shares: list[bytes]) -> Symbol:
    """With one mask for all layers, as other generators may have it."""
    plan = block_plan(2, "L")
    data = (segments.write(Segment(Mode.BYTE, each), None, 2, plan.data_bytes) for each in shares)
    layers = [matrix.draw(plan.to_blocks(each), 2, Format("L", 3)) for each in data]
    return Symbol(np.stack(layers), "L" * len(layers))
