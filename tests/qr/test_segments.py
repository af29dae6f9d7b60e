import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hiq_torch.qr import segments
from hiq_torch.qr.text import text_of


def stream(bits):
    bits = bits.replace(" ", "") + "0000"
    length = -(-len(bits) // 8)
    return int(bits.ljust(8 * length, "0"), 2).to_bytes(length)


def byte_mode(data):
    return f"0100 {len(data):08b} " + "".join(f"{byte:08b}" for byte in data)


@pytest.mark.parametrize(
    ("bits", "text"),
    [
        ("0001 0000001000 0000001100 0101011001 1000011", "01234567"),
        ("0010 000000101 00111001110 11100111001 000010", "AC-42"),
        ("1000 00000010 0110110011111 1101010101010", "点茗"),
        ("1101 0001 00000001 0001111000001", "阿"),
        ("0111 00001001 " + byte_mode("ΑΒΓ".encode("iso8859-7")), "ΑΒΓ"),
        ("0111 10000000 00011010 " + byte_mode("é".encode()), "é"),
        ("0111 00011001 " + byte_mode("é€".encode("utf-16-be")), "é€"),
        ("0101 0010 000000100 00111101000 11011010100", "A%\x1d"),
        ("1001 00100101 " + byte_mode(b"x"), "37x"),
        (byte_mode("Grüße".encode("latin-1")), "Grüße"),
        (byte_mode("デザイン".encode("shift_jis")), "デザイン"),
        (byte_mode(b"\xc3") + byte_mode(b"\xa9"), "é"),
        (byte_mode(b"\xff\x00\x81"), None),
        ("0111 00000110 1010 00000001 01000001", None),
    ],
)
def test_reads_every_mode(bits, text):
    assert text_of(segments.read(stream(bits), 1).segments) == text


@pytest.mark.parametrize(
    "bits", ["0100 00000101 01000001", "0110", "0001 0000000011 1111101000", "0111 11100000"]
)
def test_malformed_data_gives_no_partial_content(bits):
    with pytest.raises(segments.MalformedData):
        segments.read(stream(bits), 1)


@settings(max_examples=1500)
@given(st.integers(1, 15), st.binary(max_size=40), st.sampled_from([1, 10, 27]))
def test_any_bytes_parse_or_are_refused(first_mode, data, version):
    data = (first_mode << 8 * len(data) + 4 | int.from_bytes(data)).to_bytes(len(data) + 1)
    with contextlib.suppress(segments.MalformedData):
        content = segments.read(data, version)
        assert sum(len(segment.data) for segment in content.segments) <= 2.4 * len(data)
        assert isinstance(text_of(content.segments), str | None)
