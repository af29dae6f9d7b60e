"""The text, if any, that a run of segments stands for."""

import re
from collections.abc import Sequence
from itertools import groupby

from hiq_torch.qr.segments import Mode, Segment

ECI_CODECS = {
    **dict.fromkeys((0, 2), "cp437"),
    1: "iso8859-1",
    **{eci: f"iso8859-{eci - 2}" for eci in range(3, 19) if eci != 14},
    20: "shift_jis",
    21: "cp1250",
    22: "cp1251",
    23: "cp1252",
    24: "cp1256",
    25: "utf-16-be",
    26: "utf-8",
    **dict.fromkeys((27, 170), "ascii"),
    28: "big5",
    **dict.fromkeys((29, 31, 32), "gb18030"),
    30: "euc-kr",
    33: "utf-16-le",
    34: "utf-32-be",
    35: "utf-32-le",
}
_MODE_CODECS = {Mode.KANJI: "shift_jis", Mode.HANZI: "gb18030"}
_GUESS = "guess"
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1c\x1f\x7f-\x9f]")
_JAPANESE = re.compile(r"[\u3040-\u30ff]|[\uff61-\uff9f]{3}|[\u4e00-\u9fff]{3}")


def text_of(segments: Sequence[Segment]) -> str | None:
    """None for binary data. Neighbors with one encoding join first, as they may cut a character."""
    parts = []
    for codec, run in groupby(segments, _codec):
        data = b"".join(segment.data for segment in run)
        part = _guess(data) if codec == _GUESS else _decode(data, codec)
        if part is None:
            return None
        parts.append(part)
    return "".join(parts)


def _codec(segment: Segment) -> str | None:
    if segment.mode == Mode.BINARY:
        return None
    if segment.mode in _MODE_CODECS:
        return _MODE_CODECS[segment.mode]
    return _GUESS if segment.eci is None else ECI_CODECS.get(segment.eci)


def _decode(data: bytes, codec: str | None) -> str | None:
    try:
        return data.decode(codec) if codec else None
    except UnicodeDecodeError:
        return None


def _guess(data: bytes) -> str | None:
    """The standard says Latin-1, but most generators write UTF-8 and older ones Shift JIS."""
    if (text := _decode(data, "utf-8")) is not None:
        return text
    japanese = _decode(data, "shift_jis") or ""
    latin = data.decode("latin-1")
    if japanese and (_JAPANESE.search(japanese) or _CONTROLS.search(latin)):
        return None if _CONTROLS.search(japanese) else japanese
    return None if _CONTROLS.search(latin) else latin
