import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qrcodegen import QrCode, QrSegment

from hiq_torch.qr import matrix, segments
from hiq_torch.qr.blocks import LEVELS, block_plan
from hiq_torch.qr.info_bits import FORMAT_BITS, Format, read_format
from hiq_torch.qr.segments import Mode, Segment

ECC = dict(
    zip(
        LEVELS, [getattr(QrCode.Ecc, n) for n in ("LOW", "MEDIUM", "QUARTILE", "HIGH")], strict=True
    )
)
MAKERS = {
    Mode.NUMERIC: (b"0123456789", lambda data: QrSegment.make_numeric(data.decode())),
    Mode.ALPHANUMERIC: (segments.ALPHANUMERIC, lambda d: QrSegment.make_alphanumeric(d.decode())),
    Mode.BYTE: (bytes(range(256)), QrSegment.make_bytes),
}


@pytest.mark.parametrize("version", range(1, 41))
def test_matrices_equal_qrcodegens(version):
    rng = np.random.default_rng(version)
    for level in LEVELS:
        mode, mask = list(MAKERS)[rng.integers(3)], int(rng.integers(8))
        alphabet, make = MAKERS[mode]
        plan = block_plan(version, level)
        most = segments.characters_that_fit(8 * plan.data_bytes, mode, version)
        data = bytes(rng.choice(list(alphabet), rng.choice([most, rng.integers(most)])).tolist())

        stream = segments.write(Segment(mode, data), None, version, plan.data_bytes)
        ours = matrix.draw(plan.to_blocks(stream), version, Format(level, mask))

        theirs = QrCode.encode_segments([make(data)], ECC[level], version, version, mask, False)
        side = range(theirs.get_size())
        assert ours.tolist() == [[theirs.get_module(x, y) for x in side] for y in side]


def test_shuffle_writes_each_round_bit_plane_by_bit_plane():
    # Version 5 at level Q has blocks of 15, 15, 16 and 16 data bytes.
    plain, shuffled = (matrix.bit_positions(5, "Q", flag) for flag in (False, True))
    first_round = [(0, 1), (1, 1), (2, 0), (3, 0)]
    for round_ in (first_round, [(2, 15), (3, 15)], [(block, 16) for block in range(4)]):
        modules = [plain[block, byte, bit] for block, byte in round_ for bit in range(8)]
        assert [shuffled[b, byte, bit] for bit in range(8) for b, byte in round_] == modules


@given(st.sampled_from(list(FORMAT_BITS)), st.sets(st.integers(0, 14), max_size=3), st.booleans())
def test_format_survives_three_errors_and_a_hidden_copy(format_, flipped, hide_second):
    soft = np.where(matrix.function_modules(2, format_), 1.0, -1.0)
    rows, cols = matrix.layout.format_positions(2)
    soft[rows[:, list(flipped)], cols[:, list(flipped)]] *= -1
    if hide_second:
        soft[rows[1], cols[1]] = 0
    assert read_format(soft, 2)[0] == format_


def test_penalty_of_a_blank_matrix():
    runs, squares, imbalance = 2 * 21 * (3 + 16), 3 * 20 * 20, 100
    assert matrix.penalty(np.zeros((21, 21), bool)) == runs + squares + imbalance


@given(st.integers(0, 2**32), st.sampled_from([0, 1e-30, 1, 1e30]))
def test_any_format_bits_give_the_nearest_format(seed, scale):
    llr = np.random.default_rng(seed).choice([-scale, scale], (21, 21))
    rows, cols = matrix.layout.format_positions(1)
    seen = llr[rows[1], cols[1]] = llr[rows[0], cols[0]]
    format_, score = read_format(llr, 1)
    agreements = {each: np.sign(seen) @ (2 * bits - 1) for each, bits in FORMAT_BITS.items()}
    assert agreements[format_] == max(agreements.values())
    assert 0 <= score <= 1
