"""The text, if any, that a run of segments stands for."""

import codecs
import re
from collections.abc import Sequence
from itertools import groupby

from hiq_torch.errors import HiqError
from hiq_torch.qr.segments import Mode, Segment

ECI_CODECS = {
    **dict.fromkeys((0, 2), "cp437"),
    **dict.fromkeys((1, 3, 23), "cp1252"),
    **{eci: f"iso8859-{eci - 2}" for eci in range(4, 19) if eci != 14},
    20: "cp932",
    21: "cp1250",
    22: "cp1251",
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
_MODE_CODECS = {Mode.KANJI: "cp932", Mode.HANZI: "gb18030"}
# What browsers take these names for, since that is what writers mean by them.
_SUPERSETS = {"shift_jis": "cp932", "iso8859-1": "cp1252", "gb2312": "gb18030", "gbk": "gb18030"}
WINDOWS_1252 = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_GUESS = "guess"
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1c\x1f\x7f-\x9f]")
_PRIVATE_USE = re.compile(r"[\ue000-\uf8ff]")
# Half-width kana share their bytes with accented capitals, so a run must also hold another one.
_KANA = re.compile(r"[\u3040-\u30ff]|(?=[\uff61-\uff9f]{3})[\uff61-\uff9f]{0,8}[ｱ-ｺｼ-ｿﾞ]")
_DOUBLE_BYTE = re.compile(rb"([\x81-\x98].)|[\x99-\x9f\xe0-\xfc](.)")
_COMMON_KANJI = re.compile(rb"\0\0|(?<![A-Za-z])\0(?![A-Za-z])")


def codec_named(encoding: str | None) -> str | None:
    if encoding is None:
        return None
    try:
        "".encode(encoding)  # refuses what is no text encoding, such as base64
    except (LookupError, ValueError) as error:
        examples = "utf-8, cp1251, gbk, big5 or shift_jis"
        raise HiqError(f"unknown encoding '{encoding}': give one such as {examples}") from error
    name = codecs.lookup(encoding).name
    return _SUPERSETS.get(name, name)


def text_of(segments: Sequence[Segment], codec: str | None = None) -> str | None:
    """None for binary data. `codec` replaces the guess where no ECI names the encoding."""
    named, current = [], codec or _GUESS
    for segment in segments:  # an ECI holds until the next, also into later layers and parts
        current = current if segment.eci is None else ECI_CODECS.get(segment.eci, "")
        named.append((codec or "") if segment.mode == Mode.BINARY else current)
    by_mode = [
        name and _MODE_CODECS.get(each.mode, name)
        for each, name in zip(segments, named, strict=True)
    ]
    # Some writers pack any bytes that fit as Kanji. Others mean Shift JIS by it, whatever the ECI.
    by_name = [mode if name == _GUESS else name for name, mode in zip(named, by_mode, strict=True)]
    text = _text_in(segments, by_name)
    return _text_in(segments, by_mode) if text is None and by_mode != by_name else text


def _text_in(segments: Sequence[Segment], names: list[str]) -> str | None:
    """Neighbors with one encoding join first, as they may cut a character."""
    parts = []
    for codec, run in groupby(zip(names, segments, strict=True), lambda pair: pair[0]):
        data = b"".join(segment.data for _, segment in run)
        part = _guess(data) if codec == _GUESS else _decode(data, codec)
        if part is None:
            return None
        parts.append(part)
    return "".join(parts)


def _decode(data: bytes, codec: str) -> str | None:
    if codec == "cp1252":
        return data.decode("latin-1").translate(WINDOWS_1252)
    try:
        text = data.decode(codec) if codec else None
    except UnicodeError:
        return None
    return None if text and codec == "cp932" and _PRIVATE_USE.search(text) else text


def _guess(data: bytes) -> str | None:
    """The standard says Latin-1, but most generators write UTF-8 and older ones Shift JIS."""
    if (text := _decode(data, "utf-8")) is not None:
        return text
    if _CONTROLS.search(data[:64].decode("ascii", "ignore")):  # spares most binary data the rest
        return None
    readings = (_decode(data, "cp932"), _decode(data, "cp1252"))
    japanese, western = (each if each and not _CONTROLS.search(each) else None for each in readings)
    if japanese and (not western or _KANA.search(japanese) or _has_common_kanji(data)):
        return japanese
    return western


def _has_common_kanji(data: bytes) -> bool:
    """An accent and the next letter make a rare kanji, and a curly quote a lone one in a word."""
    marked = _DOUBLE_BYTE.sub(lambda match: b"\0" if match[1] else match[2], data)
    return bool(_COMMON_KANJI.search(marked))
