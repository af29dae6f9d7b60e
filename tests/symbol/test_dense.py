from hashlib import sha256

import cv2
import numpy as np
import pytest
import zxingcpp
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.dense_safety import random_design
from hiq_torch import HiqError, capacity, encode
from hiq_torch.qr import layout
from hiq_torch.qr.info_bits import FORMAT_BITS, VERSION_BITS
from hiq_torch.qr.segments import MalformedData
from hiq_torch.symbol.dense import header, message
from hiq_torch.symbol.dense.placement import MARK
from tests.symbol import dense_specification


@pytest.mark.parametrize("seed", range(25))
def test_symbols_are_as_specified(seed):
    payload, options = random_design(np.random.default_rng(seed), largest=44)
    version, layers, percent = options["version"], options["layers"], round(100 * options["rate"])
    specified = dense_specification.symbol(payload, 0, version, layers, percent)
    assert encode(payload, **options).bits.reshape(layers, -1).tolist() == specified


def test_the_format_is_frozen():
    """Printed codes last. If this fails, mend the encoder, and leave the digest."""
    digest = sha256()
    for version in layout.ALL_VERSIONS[2:]:
        layers, rate = version % 4 + 1, (32 + version * 29 % 64) / 100
        bits = encode("frozen", dense=True, version=version, layers=layers, rate=rate).bits
        digest.update(np.packbits(bits).tobytes())
    assert digest.hexdigest() == "556eae681a848a75a2572e0f26b6fc932de410dbd9121b3be7c4b966c9351575"


@given(st.binary(min_size=1, max_size=300))
def test_the_check_is_that_of_xz(data):
    assert message.crc64(data) == dense_specification.crc64_xz(data)


def test_a_message_keeps_its_kind_and_part():
    said = message.Message(b"abc", True, message.Part(2, 300, 2**64 - 5))
    data = message.pack(said, 40)
    assert len(data) == 40
    assert message.unpack(message.checked_body(data)) == said
    for bit in range(8 * len(data)):
        changed = (int.from_bytes(data) ^ 1 << bit).to_bytes(len(data))
        assert message.checked_body(changed) is None


@pytest.mark.parametrize("body", [b"\4\0\0", b"\0\0\2x", b"\2\0\0", b"\2\0\0\0\3\0\3" + bytes(8)])
def test_a_body_that_checks_may_still_be_malformed(body):
    with pytest.raises(MalformedData):
        message.unpack(body)


def test_zeros_print_like_other_bytes_and_twins_look_unrelated():
    zeros, twin = (encode(bytes(1999) + last, dense=True) for last in (b"\0", b"\1"))
    data = layout.data_modules(zeros.version)
    assert zeros.bits[:, data].mean(axis=1) == pytest.approx([0.5] * 3, abs=0.02)
    assert (zeros.bits == twin.bits)[:, data].mean() == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize("layers", [1, 2, 3, 4])
def test_the_header_outlasts_a_quarter_of_its_bits(layers):
    rng = np.random.default_rng(layers)
    for _ in range(300):
        sent = header.Header(int(rng.integers(1, 5)), int(rng.choice(header.PERCENTS)))
        llr = np.where(sent.bits(layers) ^ (rng.random(header.BITS) < 0.25), 2.0, -2.0)
        found, deviations = header.read_header(llr, layers)
        assert (found, deviations > 4.5) == (sent, True)
        assert header.read_header(llr, layers % 4 + 1)[1] < 5.5


def test_large_versions_keep_their_patterns_apart_and_their_numbers_distinct():
    for version in layout.ALL_VERSIONS[40:]:
        lines = sorted({row for row, _ in layout.alignment_centers(version)})
        assert (lines[0], lines[-1]) == (6, 10 + 4 * version)
        assert 12 <= np.diff(lines).min() <= np.diff(lines).max() <= 30
    words = np.array(list(VERSION_BITS.values()))
    distances = (words[:, None] != words).sum(axis=2)
    assert distances[distances > 0].min() == 8


def test_the_mark_is_beyond_correction_to_any_format():
    masked = np.array(list(FORMAT_BITS.values()))
    words = np.concatenate([masked, masked ^ (0x5412 >> np.arange(15) & 1)])
    assert min((words != mark).sum(axis=1).min() for mark in (MARK, MARK[::-1])) == 4


def test_ordinary_readers_return_nothing():
    for seed in range(40):
        payload, options = random_design(np.random.default_rng(seed), largest=20)
        image = encode(payload, **options).to_array(3)
        for plane in cv2.split(image):
            assert zxingcpp.read_barcodes(plane, formats=zxingcpp.BarcodeFormat.QRCode) == []
        assert cv2.QRCodeDetector().detectAndDecode(image)[0] == ""


@pytest.mark.parametrize("length", [0, 30, 500, 4000, 20_000])
def test_the_version_is_chosen_for_the_default_rate_and_spare_room_becomes_parity(length):
    symbol = encode(bytes(length), dense=True)
    assert symbol.dense
    assert symbol.rate <= 0.8
    assert capacity(version=symbol.version, dense=True, rate=symbol.rate) >= length
    if length > 30:
        assert capacity(version=symbol.version - 1, dense=True) < length
        assert capacity(version=symbol.version, dense=True, rate=symbol.rate - 0.01) < length


def test_capacity_is_exact():
    for layers, version, rate in [(1, 3, 0.5), (3, 25, 0.8), (4, 63, 0.95)]:
        design = {"layers": layers, "version": version, "rate": rate, "dense": True}
        assert encode(bytes(capacity(**design)), **design).rate == rate
        with pytest.raises(HiqError, match=f"holds {capacity(**design)};"):
            encode(bytes(capacity(**design) + 1), **design)
    assert encode(bytes(capacity(dense=True) + 1), dense=True).rate == 0.81


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rate": 0.8}, "only a dense symbol has a rate"),
        ({"version": 41}, "except in dense symbols"),
        ({"dense": True, "ec": "H"}, "give it a rate"),
        ({"dense": True, "plain": True}, "no option 'plain'"),
        ({"dense": True, "rate": 80}, "from 0.32 to 0.95"),
        ({"dense": True, "rate": float("nan")}, "from 0.32 to 0.95"),
        ({"dense": True, "rate": 0.955}, "from 0.32 to 0.95"),
        ({"dense": True, "version": 2.0}, "version is a whole number, not 2.0"),
        ({"dense": True, "version": 64}, "from 1 to 63"),
        ({"dense": True, "layers": 5}, "1 to 4 layers"),
        ({"dense": True, "layers": 1, "version": 1}, "holds 0; version 3 would fit it"),
    ],
)
def test_bad_options_name_their_cause(options, cause):
    with pytest.raises(HiqError, match=cause):
        encode("hello", **options)
