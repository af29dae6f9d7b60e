"""Dense symbols must read when lightly damaged, and never read wrong.

Usage: python -m benchmarks.dense_safety [--light 10000] [--heavy 10000] [--bursts 300]
"""

import argparse
from collections import Counter
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import entr

from benchmarks.safety import verdict
from hiq_torch import Scanner, Symbol, capacity, decode, encode
from hiq_torch.qr import layout
from hiq_torch.symbol.dense.header import PERCENTS

LIGHT, HEAVY = (0.0, 0.2), (0.5, 1.5)
_NOTICEABLE_MODULES = 100


def random_design(rng: np.random.Generator, largest: int = 63) -> tuple[bytes, dict]:
    """Small versions come up most: their codes are the weakest, and they cost the least."""
    while True:
        options = {
            "dense": True,
            "layers": int(rng.integers(1, 5)),
            "version": int((largest + 1) ** rng.random()),
            "rate": int(rng.choice(PERCENTS)) / 100,
        }
        if (room := capacity(**options)) > 1:
            length = int(rng.choice([room, rng.integers(2, room + 1)]))
            payload = rng.integers(256, size=length) * (rng.random(length) < rng.choice([1, 0.02]))
            return payload.astype(np.uint8).tobytes(), options


def lost_to_noise(apart: float) -> float:
    """Of a bit whose two values lie `apart` standard deviations of Gaussian noise apart."""
    noise = np.linspace(-8, 8, 161)
    lost = np.logaddexp(0, -apart * (apart / 2 + noise)) / np.log(2)
    return float(np.average(lost, weights=np.exp(-(noise**2) / 2)))


def damaged(symbol: Symbol, rng: np.random.Generator, load: float) -> np.ndarray:
    """An image that has lost about `load` times as much information as there is parity."""
    lost, size = min(load * (1 - symbol.rate), 0.95), symbol.size
    data, kind = layout.data_modules(symbol.version), rng.choice(["flips", "patch", "noise"])
    bits = symbol.bits
    wrong = brentq(lambda share: (entr(share) + entr(1 - share)) / np.log(2) - lost, 0, 0.5)
    if kind == "flips":  # wrong, and looking perfectly sure
        bits = bits ^ (data & (rng.random(bits.shape) < wrong))
    colors = replace(symbol, bits=bits).colors().astype(float)
    if kind == "patch":
        # A small patch passes for modules: it erases no bits, but makes half of them wrong.
        share = lost if lost * data.sum() > _NOTICEABLE_MODULES else 2 * wrong
        distances = np.hypot(*(np.indices((size, size)) - rng.uniform(0, size, (2, 1, 1))))
        colors[data & (distances < np.quantile(distances[data], share))] = rng.uniform(0, 255, 3)
    if kind == "noise" and lost:
        step = 115 if symbol.layers == 4 else 255  # between the nearest colors
        deviation = step / brentq(lambda apart: lost_to_noise(apart) - lost, 0, 40)
        colors[data] += rng.normal(0, deviation, (data.sum(), 1 if symbol.layers == 1 else 3))
    padded = np.pad(np.clip(colors, 0, 255), ((3, 3), (3, 3), (0, 0)), constant_values=255)
    return padded.astype(np.uint8).repeat(3, axis=0).repeat(3, axis=1)


def damaged_symbol(
    seed: tuple[int, int], loads: tuple[float, float], largest: int = 63
) -> tuple[np.ndarray, bytes]:
    rng = np.random.default_rng(seed)
    payload, options = random_design(rng, largest)
    load = max(0, rng.uniform(loads[0] - 0.05 * (loads == LIGHT), loads[1]))  # a fifth are clean
    return damaged(encode(payload, **options), rng, load), payload


def damaged_symbols(
    count: int, seed: int, loads: tuple[float, float], largest: int = 63
) -> Counter[str]:
    tally: Counter[str] = Counter()
    for trial in range(count):
        image, payload = damaged_symbol((seed, trial), loads, largest)
        tally[verdict([code.payload for code in decode(image).codes], {payload})] += 1
    return tally


def switching_burst(seed: tuple[int, int]) -> list[tuple[np.ndarray, bytes]]:
    """Six frames that jump between two symbols one bit apart, each with the payload it shows."""
    rng = np.random.default_rng(seed)
    payload, options = random_design(rng, 12)
    twins = payload, payload[:-1] + bytes([payload[-1] ^ 1])
    shown = [twins[which] for which in rng.integers(2, size=6)]
    return [(damaged(encode(x, **options), rng, rng.uniform(0.8, 1.6)), x) for x in shown]


def switching_bursts(count: int, seed: int) -> Counter[str]:
    """Each frame must give its own payload, or none."""
    tally: Counter[str] = Counter()
    for trial in range(count):
        scanner = Scanner()
        for image, shown in switching_burst((seed, trial)):
            tally[verdict([code.payload for code in scanner.add(image).codes], {shown})] += 1
    return tally


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--light", type=int, default=10_000)
    parser.add_argument("--heavy", type=int, default=10_000)
    parser.add_argument("--bursts", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    light = damaged_symbols(arguments.light, arguments.seed, LIGHT)
    print("clean and lightly damaged:", dict(light), flush=True)
    heavy = damaged_symbols(arguments.heavy, arguments.seed, HEAVY)
    print("around and beyond the limit:", dict(heavy), flush=True)
    frames = switching_bursts(arguments.bursts, arguments.seed)
    print("frames of switching bursts:", dict(frames))
    raise SystemExit(light["read"] < arguments.light or (heavy + frames)["wrong"] > 0)


if __name__ == "__main__":
    main()
