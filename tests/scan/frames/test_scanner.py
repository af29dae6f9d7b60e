import numpy as np
import pytest

from hiq_torch import Scanner, decode, encode
from hiq_torch.qr import reed_solomon
from hiq_torch.scan import PAPER, Options
from hiq_torch.scan.reading.block_proof import matches_needed
from tests.scan.photos import bands, covered, noisy_and_small, payloads, ruined, with_hidden_finders

PAYLOAD = np.random.default_rng(0).bytes(1500)


def with_ruined_blocks(symbol, blocks):
    return ruined(symbol, blocks).to_array(3)


@pytest.mark.parametrize("options", [Options(), PAPER])
def test_blocks_accumulate(options):
    symbol, scanner = encode(PAYLOAD, ec="L"), Scanner(options=options)
    first = scanner.add(with_ruined_blocks(symbol, [(0, 0), (2, 3)]))
    assert (first.codes, first.blocks_read, first.blocks_total) == ((), 16, 18)
    second = scanner.add(with_ruined_blocks(symbol, [(1, 1), (2, 3)]))
    assert (second.codes, second.blocks_read, second.frames) == ((), 17, 2)
    assert payloads(scanner.add(with_ruined_blocks(symbol, [(0, 0), (1, 1)]))) == [PAYLOAD]


def test_finished_layers_are_not_decoded_again(monkeypatch):
    symbol, scanner = encode(PAYLOAD, ec="L"), Scanner()
    scanner.add(with_ruined_blocks(symbol, [(2, 3)]))
    rows, correct = [], reed_solomon.correct
    monkeypatch.setattr(
        reed_solomon, "correct", lambda w, *a: rows.append(len(w)) or correct(w, *a)
    )
    assert payloads(scanner.add(symbol.to_array(3))) == [PAYLOAD]
    assert rows == [1]


@pytest.mark.parametrize("shuffle", [False, True])
def test_samples_fuse_where_no_frame_gives_a_block(shuffle):
    symbol = encode(PAYLOAD, ec="L", shuffle=shuffle)
    frames = [covered(symbol, band) for band in bands(symbol)]
    assert not any(decode(frame).codes for frame in frames)
    paper, ours = Scanner(options=Options(combine=False)), Scanner()
    assert [paper.add(frame).blocks_read for frame in frames] == [0, 0, 0]
    assert payloads([ours.add(frame) for frame in frames][-1]) == [PAYLOAD]


def test_near_twins_are_never_mixed():
    # Twins that differ in two blocks, by changes that cancel in the parity byte.
    twin = bytearray(PAYLOAD)
    twin[10] ^= 1
    twin[400] ^= 1
    first, second = encode(PAYLOAD, ec="L", plain=True), encode(twin, ec="L", plain=True)
    scanner = Scanner()
    assert not scanner.add(with_ruined_blocks(first, [(0, 4)])).codes
    assert not scanner.add(with_ruined_blocks(second, [(0, 0)])).codes
    assert payloads(scanner.add(second.to_array(3))) == [twin]


def test_a_code_that_was_read_does_not_come_back_for_another():
    scanner, other = Scanner(), encode(PAYLOAD[:-1] + b"x", ec="L")
    assert payloads(scanner.add(encode(PAYLOAD, ec="L").to_array(3))) == [PAYLOAD]
    assert not scanner.add(with_ruined_blocks(other, [(2, 5)])).codes


def test_an_empty_frame_keeps_the_progress_and_reset_drops_it():
    symbol, scanner, blank = encode(PAYLOAD, ec="L"), Scanner(), np.zeros((50, 50), np.uint8)
    scanner.add(with_ruined_blocks(symbol, [(0, 0)]))
    assert scanner.add(blank).blocks_read == 17
    scanner.reset()
    assert not scanner.add(with_ruined_blocks(symbol, [(0, 1)])).codes


def test_a_witness_needs_more_matches_than_chance_gives():
    assert [matches_needed(check_bytes) for check_bytes in (7, 18, 30)] == [5, 6, 7]


@pytest.mark.parametrize("dense", [False, True])
def test_a_frame_that_shows_one_finder_counts(dense):
    first, second = with_hidden_finders(encode(PAYLOAD, dense=dense, version=20))
    assert not decode(first).codes and decode(second).failure.corners is None
    scanner = Scanner()
    assert not scanner.add(first).codes
    assert payloads(scanner.add(second)) == [PAYLOAD]


@pytest.mark.parametrize("dense", [False, True])
def test_fused_samples_read_where_no_frame_does(dense):
    frames = noisy_and_small(encode(PAYLOAD, dense=dense, rate=0.94 if dense else None))
    assert not any(decode(frame).codes for frame in frames)
    apart, fused = Scanner(options=Options(combine=False)), Scanner()
    assert not any(apart.add(frame).codes for frame in frames)
    assert PAYLOAD in [payload for frame in frames for payload in payloads(fused.add(frame))]
