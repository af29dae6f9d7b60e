"""The core's Reed-Solomon correction, segments and text, against Python's."""

from base64 import b64decode
from collections.abc import Iterator

import numpy as np

from benchmarks.native.programs import run
from hiq_torch.qr import reed_solomon, segments, text
from hiq_torch.qr.blocks import LEVELS, block_plan
from hiq_torch.qr.segments import Mode, Segment
from tests.qr.test_segments import stream
from tests.qr.test_text import JAPANESE, KANJI_MODE, WESTERN


def probe(command, cases):
    lines = "".join(" ".join(map(str, case)) + "\n" for case in cases)
    return run("hiq-probe", command, stdin=lines.encode())


def test_words_on_both_sides_of_the_limit_are_corrected_or_refused_alike():
    rng, cases, expected = np.random.default_rng(1), [], []
    for _ in range(1000):
        plan = block_plan(int(rng.choice([1, 1, 2, 3, 5, 12, 25, 40])), rng.choice(list(LEVELS)))
        message = rng.integers(256, size=(1, plan.width - plan.check_bytes), dtype=np.uint8)
        word, places = reed_solomon.encode(message, plan.check_bytes), rng.permutation(plan.width)
        erasures = int(rng.integers(plan.check_bytes + 1) * rng.integers(2))
        errors = max((plan.check_bytes - erasures) // 2 + rng.integers(-5, 2), 0)
        wrong = places[erasures // 3 : erasures + errors]
        word[0, wrong] ^= rng.integers(1, 256, size=len(wrong), dtype=np.uint8)
        erased = np.isin(np.arange(plan.width), places[:erasures])
        fixed, ok = reed_solomon.correct(word, plan.check_bytes, erased[None])
        cases.append((word.tobytes().hex(), plan.check_bytes, *places[:erasures]))
        expected.append(fixed.tobytes() if ok[0] else None)
    assert [word and b64decode(word) for word in probe("correct", cases)] == expected
    assert 100 < expected.count(None) < 900


def test_streams_of_every_mode_give_the_same_bytes_text_and_errors():
    cases = list(streams())
    answers = probe("segments", [(data.hex(), version) for data, version in cases])
    for (data, version), answer in zip(cases, answers, strict=True):
        try:
            content = segments.read(data, version)
        except segments.MalformedData as error:
            assert answer == {"error": str(error)}
            continue
        assert b64decode(answer["payload"]) == b"".join(each.data for each in content.segments)
        assert answer["text"] == text.text_of(content.segments)
        assert answer["header"] == (content.header and list(content.header))


def streams() -> Iterator[tuple[bytes, int]]:
    words = ["Grüße", "naïve €5", "\ufeffBOM", "Привет", "ΑΒΓ", "点茗こんにちは", "🙂", "ok"]
    words += [*WESTERN, *JAPANESE]
    # The variants of these encodings agree only on their own scripts.
    native = {"big5": ["中文"], "gb18030": ["中文"], "euc-kr": ["한글"]}
    encoded = {
        (word.encode(codec, "ignore"), eci)
        for number, codec in text.ECI_CODECS.items()
        for word in native.get(codec, words)
        for eci in ([number, None] if codec in ("utf-8", "cp932", "cp1252") else [number])
        if number < 128
    }
    binary = [(b"\xff\x00\x80\x81", None), (b"abc", 99), (b"\xff\xfe\xfd", 26), (b"\x81", 23)]
    for data, eci in [*sorted(encoded, key=str), *binary]:
        yield segments.write(Segment(Mode.BYTE, data, eci), None, 5, 108), 5

    for bits, _ in KANJI_MODE:
        yield stream(bits), 1

    # Arbitrary runs of every mode, many of them malformed. An unknown ECI comes first, since
    # iconv and Python disagree on whether some arbitrary bytes are Shift JIS.
    rng = np.random.default_rng(2)
    for _ in range(1500):
        version, bits = int(rng.choice([9, 10, 26, 27])), f"0111{99:08b}" + "0100"
        bits += "0" * segments.COUNT_BITS[Mode.BYTE][(version > 9) + (version > 26)]
        for mode in rng.choice([*Mode, Mode.FNC1_FIRST, Mode.ALPHANUMERIC, 6], rng.integers(1, 4)):
            bits += f"{mode:04b}" + _random_segment(mode, version, rng)
        bits += "0" * (-len(bits) % 8)
        yield int(bits, 2).to_bytes(len(bits) // 8), version


def _random_segment(mode: int, version: int, rng: np.random.Generator) -> str:
    def noise(count: int) -> str:
        return "".join(rng.choice(["0", "1"], count))

    if mode not in segments.COUNT_BITS:
        return noise({Mode.STRUCTURED_APPEND: 16, Mode.ECI: 8, Mode.FNC1_SECOND: 8}.get(mode, 0))
    count, width = int(rng.integers(7)), segments.COUNT_BITS[mode][(version > 9) + (version > 26)]
    start = ("0001" if mode == Mode.HANZI else "") + f"{count:0{width}b}"
    if mode == Mode.ALPHANUMERIC:  # with many a percent sign, which FNC1 gives a meaning
        pairs = (45 * rng.choice([38, 10, 45]) + rng.choice([38, 38, 1]) for _ in range(count // 2))
        return start + "".join(f"{pair:011b}" for pair in pairs) + noise(6 * (count % 2))
    each = {Mode.NUMERIC: 10 / 3, Mode.KANJI: 13, Mode.HANZI: 13}.get(mode, 8)
    return start + noise(int(np.ceil(each * count - 1e-9)))
