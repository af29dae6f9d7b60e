import json
from dataclasses import replace

import cv2
import numpy as np
import pytest

from benchmarks import cosets, dense_safety
from hiq_torch import Scanner, capacity, decode, encode
from hiq_torch.qr.info_bits import FORMAT_BITS
from hiq_torch.qr.layout import data_modules, format_positions
from hiq_torch.scan import Options
from hiq_torch.symbol.dense import placement
from hiq_torch.symbol.dense.header import Header
from hiq_torch.train import open_dataset
from tests.scan.photos import corners_of, covered, misregistered, payloads, photograph
from tests.symbol import dense_specification

PAYLOAD = np.random.default_rng(0).bytes(1500)


@pytest.mark.parametrize("layers", [1, 2, 3, 4])
def test_a_photo_gives_the_payload_and_the_design(layers):
    symbol = encode(PAYLOAD[:600], layers=layers, dense=True)
    (code,) = decode(photograph(symbol, turn=70 * layers, tilt=20)[0]).codes
    assert (code.payload, code.text, code.dense) == (PAYLOAD[:600], None, True)
    assert (code.version, code.layers, code.rate) == (symbol.version, layers, symbol.rate)


def test_the_largest_symbol_reads():
    design = {"layers": 4, "dense": True, "rate": 0.95}
    payload = np.random.default_rng(1).bytes(capacity(**design))
    assert payloads(decode(encode(payload, **design).to_array(3))) == [payload]


@pytest.mark.parametrize(
    ("data", "text"), [("\ufeffgrüß\0", "\ufeffgrüß\0"), ("", ""), (b"a", None)]
)
def test_the_symbol_says_whether_it_holds_text(data, text):
    assert [code.text for code in decode(encode(data, dense=True).to_array(3)).codes] == [text]


def test_dense_and_standard_symbols_share_an_image():
    both = [encode(name, dense=name == "dense", version=4).to_array(4) for name in ("dense", "not")]
    assert [(c.text, c.dense) for c in decode(np.hstack(both)).codes] == [
        ("dense", True),
        ("not", False),
    ]


@pytest.mark.parametrize("mirrored", [False, True])
def test_inks_that_landed_apart_are_found_by_the_header(mirrored):
    symbol = encode(PAYLOAD, dense=True)
    image = misregistered(symbol, ((0.55, 0), (-0.55, 0.55), (0, -0.55))).swapaxes(0, int(mirrored))
    (code,) = decode(image).codes
    assert code.payload == PAYLOAD
    corners = corners_of(symbol, 4)[:, :: -1 if mirrored else 1]
    np.testing.assert_allclose(code.corners, corners, atol=2)
    assert payloads(decode(image, options=Options(refine=False))) == []


def test_a_thumb_costs_only_its_area():
    symbol = encode(PAYLOAD, dense=True, rate=0.6)
    hidden = np.zeros((symbol.size,) * 2, bool)
    hidden[30:76, 30:76] = True
    assert hidden.sum() > 0.29 * data_modules(symbol.version).sum()
    assert payloads(decode(covered(symbol, hidden))) == [PAYLOAD]


def test_a_gray_copy_gives_nothing():
    image = cv2.cvtColor(encode(PAYLOAD, dense=True).to_array(4), cv2.COLOR_RGB2GRAY)
    assert payloads(decode(image)) == []


def noisy_frames(symbol, count):
    rng, data = np.random.default_rng(0), data_modules(symbol.version)
    for _ in range(count):
        flipped = symbol.bits ^ (data & (rng.random(symbol.bits.shape) < 0.09))
        yield replace(symbol, bits=flipped).to_array(3)


def test_frames_add_up_and_progress_rises():
    frames = list(noisy_frames(encode(PAYLOAD, dense=True, rate=0.9), 5))
    scanner = Scanner()
    steps = [scanner.add(frame) for frame in frames]
    assert "% of what this dense symbol needs" in steps[0].failure.reason
    assert 45 < steps[0].blocks_read < 80  # 9% errors leave 0.56 of the 0.915 bits needed
    assert steps[0].blocks_read < steps[1].blocks_read
    assert (payloads(steps[-1]), steps[-1].blocks_read, steps[-1].blocks_total) == (
        [PAYLOAD],
        100,
        100,
    )
    alone = Scanner(options=Options(combine=False))
    assert [payloads(alone.add(frame)) for frame in frames] == [[]] * 5


def test_a_newer_format_is_named():
    symbol = encode(b"", dense=True, version=5)
    planes = dense_specification.symbol(b"later", 0, 5, 3, 60, format_=2)
    result = decode(replace(symbol, bits=np.reshape(planes, symbol.bits.shape) > 0).to_array(4))
    assert result.codes == ()
    assert "newer format, 2; upgrade" in str(result.failure)


def test_a_header_on_a_symbol_too_small_for_a_message_is_ignored():
    blank = encode(b"", layers=1, version=2)
    bits = placement.draw(2, 1, Header(1, 95), np.zeros(1, bool))
    assert payloads(decode(replace(blank, bits=bits).to_array(4))) == []


def test_lightly_damaged_symbols_all_read():
    assert dense_safety.damaged_symbols(60, 0, dense_safety.LIGHT) == {"read": 60}


def test_a_tiny_codeword_stuck_on_its_own_errors_starts_again():
    image, payload = dense_safety.damaged_symbol((1, 933), dense_safety.LIGHT)
    assert payloads(decode(image)) == [payload]


def test_damage_around_the_limit_gives_no_wrong_payload():
    assert set(dense_safety.damaged_symbols(40, 0, dense_safety.HEAVY, 12)) == {"read", "refused"}


def test_a_burst_that_switches_between_twins_gives_the_one_in_view():
    assert set(dense_safety.switching_bursts(8, 0)) == {"read", "refused"}


def test_the_commands(hiq, tmp_path):
    (tmp_path / "notes.txt").write_bytes("grüß dich\r\n".encode() * 300)
    done = hiq("encode", "-i", "notes.txt", "-o", "code.pdf", "--dense", "--size", "55mm")
    assert done.stderr.decode().startswith(
        "code.pdf: dense version 26, 3 layers at rate 0.77, 55.0"
    )
    assert b"warning" not in done.stderr
    (code,) = json.loads(hiq("decode", "--json", "--debug", "seen", "code.pdf").stdout)["codes"]
    assert (code["text"], code["dense"], code["rate"]) == ("grüß dich\r\n" * 300, True, 0.77)
    assert (tmp_path / "seen" / "code1-blocks.png").exists()
    last = hiq("capacity", "--dense", "--rate", "0.8").stdout.splitlines()[-1].split()
    assert (last[0], last[-1]) == (b"63", str(capacity(dense=True)).encode())


def test_real_grids_read_by_cosets(outside_data):
    grids = open_dataset(outside_data / "cuhk-grids" / "test.mat")
    assert sum(cosets.reads(grid, grid.labels, 0.94) for grid in grids) >= 31


def test_tiny_frames_read_by_cosets(outside_data):
    read = {0.8: 0, 0.6: 0}
    for module_mm, image, modules in cosets.tiny_frames(outside_data / "rendered-tiny"):
        rate = 0.8 if module_mm >= 0.18 else 0.6
        read[rate] += cosets.reads(image, modules, rate)
    assert read[0.8] >= 17
    assert read[0.6] >= 9


def test_a_mark_that_reads_as_a_format_in_one_copy_does_not_hide_the_header():
    symbol = encode(PAYLOAD[:100], layers=1, dense=True)
    modules = symbol.to_array(1, 0).copy()
    rows, columns = format_positions(symbol.version)
    modules[rows[0], columns[0]] = 255 * ~FORMAT_BITS["L", 0][:, None]
    image = np.pad(modules, ((4, 4), (4, 4), (0, 0)), constant_values=255).repeat(4, 0).repeat(4, 1)
    assert payloads(decode(image)) == [PAYLOAD[:100]]


def test_progress_in_blurred_frames_falls_as_noise_grows():
    """Feedback is sure of its own errors, which once made every blurred symbol seem 99% read."""
    symbol = encode(PAYLOAD, dense=True, rate=0.94)
    photos = (photograph(symbol, 3, turn=5, blur=0.45, noise=noise)[0] for noise in (36, 50))
    nearly, far = (Scanner().add(photo) for photo in photos)
    assert not nearly.codes
    assert 20 < far.blocks_read < nearly.blocks_read - 5 < 92
