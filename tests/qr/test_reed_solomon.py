import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reedsolo import RSCodec

from hiq_torch.qr import reed_solomon
from hiq_torch.qr.blocks import LEVELS, block_plan


def damage(word, errors, erasures, rng):
    places = rng.choice(len(word), errors + erasures, replace=False)
    damaged, erased = word.copy(), np.zeros(len(word), bool)
    damaged[places[:errors]] ^= rng.integers(1, 256, errors, dtype=np.uint8)
    damaged[places[errors:]] = rng.integers(256, size=erasures)
    erased[places[errors:]] = True
    return damaged, erased


@given(st.integers(7, 30), st.integers(9, 123), st.integers(0, 2**32))
def test_agrees_with_reedsolo(check_bytes, length, seed):
    rng, oracle = np.random.default_rng(seed), RSCodec(check_bytes)
    messages = rng.integers(256, size=(4, length), dtype=np.uint8)
    words = reed_solomon.encode(messages, check_bytes)
    assert [bytes(w) for w in words] == [bytes(oracle.encode(bytes(m))) for m in messages]

    erasures = rng.integers(check_bytes + 1, size=4)
    pairs = [
        damage(w, (check_bytes - s) // 2, s, rng) for w, s in zip(words, erasures, strict=True)
    ]
    damaged, erased = map(np.array, zip(*pairs, strict=True))
    ours = reed_solomon.correct(damaged, check_bytes, erased, max_false_accept=np.inf)
    assert ours.ok.all()
    for word, (bad, gaps) in zip(ours.words, pairs, strict=True):
        assert bytes(word) == oracle.decode(bytes(bad), erase_pos=np.flatnonzero(gaps).tolist())[1]


def test_without_erasures_the_limits_are_the_standards():
    held_back = {(1, "L"): 3, (1, "M"): 2, (2, "L"): 2}
    rng = np.random.default_rng(0)
    for version in range(1, 41):
        for level in LEVELS:
            plan = block_plan(version, level)
            limit = (plan.check_bytes - held_back.get((version, level), 0)) // 2
            word = plan.to_blocks(rng.bytes(plan.data_bytes))[-1]
            damaged = np.array([damage(word, e, 0, rng)[0] for e in (limit, limit + 1)])
            result = reed_solomon.correct(damaged, plan.check_bytes)
            assert result.ok.tolist() == [True, False]
            assert (result.words[0] == word).all()


def test_false_accept_chance_predicts_how_often_random_words_pass():
    words = np.random.default_rng(1).integers(256, size=(20_000, 40), dtype=np.uint8)
    erased = np.broadcast_to(np.arange(40) < 6, words.shape)
    passed = reed_solomon.correct(words, 10, erased, max_false_accept=np.inf).ok.mean()
    assert passed == pytest.approx(reed_solomon.false_accept_chance(40, 10, 6, 2), rel=0.25)
    assert not reed_solomon.correct(words, 10, erased).ok.any()


@pytest.mark.parametrize(
    ("erasures", "errors", "accepted"),
    [(26, 0, True), (27, 0, False), (20, 3, True), (20, 4, False), (30, 0, False)],
)
def test_erasure_decoding_needs_a_chance_below_one_in_a_billion(erasures, errors, accepted):
    rng = np.random.default_rng(2)
    word = reed_solomon.encode(rng.integers(256, size=(1, 118), dtype=np.uint8), 30)[0]
    damaged, erased = damage(word, errors, erasures, rng)
    assert reed_solomon.correct(damaged[None], 30, erased[None]).ok[0] == accepted
