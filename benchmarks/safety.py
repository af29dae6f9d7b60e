"""Looks for wrong payloads: python -m benchmarks.safety [--symbols 2000] [--bursts 300]"""

import argparse
from collections import Counter
from dataclasses import replace

import numpy as np

from hiq_torch import Scanner, Symbol, capacity, decode, encode
from hiq_torch.qr import layout, matrix
from hiq_torch.qr.blocks import block_plan


def random_symbol_options(rng: np.random.Generator, versions: range) -> tuple[bytes, dict]:
    """Half are plain, with no parity byte to catch a fault. Some payloads are mostly zeros."""
    layers, version = int(rng.integers(1, 5)), int(rng.choice(versions))
    levels = "".join(rng.choice(list("LLLMQH"), layers))
    flags = {name: bool(rng.integers(2)) for name in ("plain", "shuffle", "color_patterns")}
    length = int(capacity(layers, levels, version) * rng.uniform(0.5, 1))
    payload = rng.integers(256, size=length) * (rng.random(length) < rng.choice([1, 1, 0.02]))
    options = {"layers": layers, "ec": levels, "version": version, **flags}
    return payload.astype(np.uint8).tobytes(), options


def damaged(symbol: Symbol, shuffled: bool, rng: np.random.Generator, load: float) -> np.ndarray:
    """An image with about `load` times as many bad bytes as error correction can mend."""
    bits, size = symbol.bits.copy(), symbol.size
    plans = [block_plan(symbol.version, level) for level in symbol.levels]
    share = load * min(plan.check_bytes / 2 / plan.width for plan in plans)
    kind = rng.choice(["bytes", "patch", "noise"])
    if kind == "bytes":  # wrong, and looking perfectly sure
        for layer, level, plan in zip(bits, symbol.levels, plans, strict=True):
            positions = matrix.bit_positions(symbol.version, level, shuffled)
            hit = plan.printed & (rng.random(plan.printed.shape) < share)
            layer.flat[positions[hit]] = rng.integers(2, size=positions[hit].shape)
    colors = replace(symbol, bits=bits).colors().astype(float)
    data = layout.data_modules(symbol.version)
    if kind == "patch":
        distances = np.hypot(*(np.indices((size, size)) - rng.uniform(0, size, (2, 1, 1))))
        patch = distances <= np.quantile(distances[data], min(1.5 * share, 1))
        colors[data & patch] = rng.uniform(0, 255, 3)
    if kind == "noise":
        colors[data] += rng.normal(0, 75 * load**0.3 / len(bits) ** 0.4, (data.sum(), 3))
    padded = np.pad(np.clip(colors, 0, 255), ((3, 3), (3, 3), (0, 0)), constant_values=255)
    return padded.astype(np.uint8).repeat(3, axis=0).repeat(3, axis=1)


def damaged_symbol(seed: tuple[int, int], largest: int = 12) -> tuple[np.ndarray, bytes]:
    rng = np.random.default_rng(seed)
    payload, options = random_symbol_options(rng, range(1, largest + 1))
    return damaged(
        encode(payload, **options), options["shuffle"], rng, rng.uniform(0.5, 2)
    ), payload


def switching_burst(
    seed: tuple[int, int], largest: int = 12
) -> tuple[list[np.ndarray], set[bytes]]:
    """Six damaged frames that jump between two symbols differing in two to six bytes."""
    rng = np.random.default_rng(seed)
    payload, options = random_symbol_options(rng, range(6, largest + 1))
    twin = np.frombuffer(payload, np.uint8).copy()
    # An even number of equal changes leaves the parity byte as it was.
    twin[rng.choice(len(twin), 2 * rng.integers(1, 4), replace=False)] ^= 0x20
    symbols = [encode(each, **options) for each in (payload, twin.tobytes())]
    frames = [
        damaged(symbols[rng.integers(2)], options["shuffle"], rng, rng.uniform(0.9, 2))
        for _ in range(6)
    ]
    return frames, {payload, twin.tobytes()}


def damaged_symbols(count: int, seed: int) -> Counter[str]:
    tally: Counter[str] = Counter()
    for trial in range(count):
        image, payload = damaged_symbol((seed, trial))
        tally[verdict([code.payload for code in decode(image).codes], {payload})] += 1
    return tally


def switching_bursts(count: int, seed: int) -> Counter[str]:
    tally: Counter[str] = Counter()
    for trial in range(count):
        frames, printed = switching_burst((seed, trial))
        found = [code.payload for progress in map(Scanner().add, frames) for code in progress.codes]
        tally[verdict(found, printed)] += 1
    return tally


def verdict(found: list[bytes], printed: set[bytes]) -> str:
    return "wrong" if set(found) - printed else "read" if found else "refused"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--symbols", type=int, default=2000)
    parser.add_argument("--bursts", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    tallies = {
        "damaged symbols": damaged_symbols(args.symbols, args.seed),
        "switching bursts": switching_bursts(args.bursts, args.seed),
    }
    for name, tally in tallies.items():
        print(name, *(f"{key} {tally[key]}" for key in ("read", "refused", "wrong")), sep=", ")
    raise SystemExit(any(tally["wrong"] for tally in tallies.values()))


if __name__ == "__main__":
    main()
