"""Bytes per square centimeter, from single simulated frames.

python -m benchmarks.density curves PLOT.png   read rate against density, for each kind of code
python -m benchmarks.density targets           a few payloads at fixed sizes

Every kind meets the same scenes. For each scene, bisection finds the smallest size that reads.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import torch
from matplotlib.figure import Figure

from benchmarks.scenes import frame
from hiq_torch import Symbol, decode, encode
from hiq_torch.scan import PAPER
from hiq_torch.scan.options import PAPER_MODEL
from hiq_torch.train import train

PAYLOAD_BYTES = 2000
SHARE = 0.9
HALVINGS = 5
KINDS: dict[str, dict[str, Any]] = {
    "The paper's method": {"ec": "L", "color_patterns": True, "shuffle": True},
    "Black-and-white QR": {"ec": "L", "layers": 1},
    "Standard HiQ": {"ec": "L"},
    **{f"Dense, {n} layer{'s' * (n > 1)}": {"dense": True, "layers": n} for n in range(1, 5)},
}
# Bytes, layers, millimeters, and pixels a millimeter; None for a whole 1080p frame.
TARGETS = [(4000, 3, mm, 18) for mm in (21, 20, 19)] + [(4000, 2, 19, 18), (20_000, 3, 70, None)]


def payload_of(length: int, seed: int) -> bytes:
    return np.random.default_rng(seed).bytes(length)


def reads(payload: bytes, image: np.ndarray, **settings: Any) -> bool:
    found = [code.payload for code in decode(image, **settings).codes]
    if found not in ([], [payload]):
        raise SystemExit("a wrong payload")
    return bool(found)


def smallest_side_mm(
    payload: bytes, symbol: Symbol, seed: int, modules_mm: tuple[float, float], **settings: Any
) -> float:
    """Infinite if no size that was tried reads."""
    fails, works, found = *(symbol.size * each for each in modules_mm), np.inf
    for _ in range(HALVINGS):
        side_mm = (fails * works) ** 0.5
        if reads(payload, frame(symbol.bits, side_mm, seed).to_arrays()[0], **settings):
            works = found = side_mm
        else:
            fails = side_mm
    return found


def curves(seeds: range, plot: Path) -> None:
    figure = Figure(figsize=(7.5, 4.2), dpi=130, layout="constrained")
    axes = figure.subplots()
    print(f"| Code | Version | Bytes per cm², {SHARE:.0%} of frames | Half of frames |")
    print("|---|--:|--:|--:|")
    for name, options in KINDS.items():
        # The shipped model knows one real printer. Without real grids, its recipe fits these ones.
        paper = {"model": train(PAPER_MODEL).model, "options": PAPER} if "paper" in name else {}
        densities = []
        for seed in seeds:
            symbol = encode(payload := payload_of(PAYLOAD_BYTES, seed), **options)
            span = (0.09, 0.25) if symbol.dense and symbol.layers < 4 else (0.11, 0.45)
            span = (0.2, 0.65) if paper else span
            side_mm = smallest_side_mm(payload, symbol, seed, span, **paper)
            densities.append(100 * PAYLOAD_BYTES / side_mm**2)
        most, half = np.quantile(densities, [1 - SHARE, 0.5], method="higher")
        print(f"| {name} | {symbol.version} | {most:,.0f} | {half:,.0f} |", flush=True)
        rates = np.linspace(100, 0, len(seeds) + 1)
        style = "-" if symbol.dense else "--"
        axes.step([0, *sorted(densities)], rates, style, where="post", label=name)
    axes.axhline(100 * SHARE, color="0.8", linewidth=0.8, zorder=0)
    axes.set(xlabel="Bytes per cm²", ylabel="Single frames read (%)", xlim=(0, None), ylim=(0, 102))
    axes.set_title(f"{PAYLOAD_BYTES:,} bytes at 18 pixels a millimeter, in simulation", loc="left")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(plot)


def targets(seeds: range) -> None:
    print("| Bytes | Layers | Side | Bytes per cm² | Frame | Read |\n|--:|--:|--:|--:|---|--:|")
    for length, layers, side_mm, px_per_mm in TARGETS:
        read, own = 0, seeds if px_per_mm else seeds[: len(seeds) // 3]
        for seed in own:
            symbol = encode(payload := payload_of(length, seed), layers=layers, dense=True)
            read += reads(payload, frame(symbol.bits, side_mm, seed, px_per_mm).to_arrays()[0])
        view = f"{px_per_mm} px/mm" if px_per_mm else "1080p"
        density = 100 * length / side_mm**2
        design = f"{length:,} | {layers} | {side_mm} mm | {density:,.0f}"
        print(f"| {design} | {view} | {read} of {len(own)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("task", choices=["curves", "targets"])
    parser.add_argument("plot", nargs="?", type=Path, default=Path("density.png"))
    parser.add_argument("--scenes", type=int, default=30)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    seeds = range(arguments.scenes)
    if arguments.task == "curves":
        curves(seeds, arguments.plot)
    else:
        targets(seeds)


if __name__ == "__main__":
    main()
