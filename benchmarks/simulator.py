"""The simulator's speed, and its error rates and color confusions beside those of real captures.

python benchmarks/simulator.py [GRIDS.mat] [--model MODEL]...
"""

import argparse
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import cv2
import numpy as np
import torch

from hiq_torch.data.datasets import open_dataset
from hiq_torch.qr.layout import data_modules
from hiq_torch.scan.reading.classifier import Classifier
from hiq_torch.sim import Simulator
from hiq_torch.symbol.codebook import color_indices
from hiq_torch.symbol.encoder import random_bits
from hiq_torch.symbol.grid import ModuleGrid, estimate_white

FITTED = ("cuhk-laser", "cuhk-mixed", "cuhk-phones")
ESTIMATED = ("laser", "indoor", "preview")
FITTED_MODULES_MM = (0.33, 0.46)
DRAWS_PER_GRID = 16  # a few hard scenes hold most errors, so fewer draws give a noisy mean
ROUNDS = 9
COLORS = ("white", "yellow", "magenta", "red", "cyan", "green", "blue", "black")


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def report_speed() -> None:
    simulator = Simulator(*FITTED)
    bits = torch.tensor(random_bits(25, 3, np.random.default_rng(0)))[None]
    scene = simulator.draw(1, seed=0)
    frame = simulator.frames(bits, 0.3, scene).to_arrays()[0]

    def plain_augmentation() -> None:
        warped = cv2.warpPerspective(frame, np.eye(3) + 1e-5, frame.shape[1::-1])
        noisy = cv2.GaussianBlur(warped, (0, 0), 1) + np.random.default_rng(0).random(frame.shape)
        cv2.imdecode(cv2.imencode(".jpg", noisy.astype(np.uint8))[1], cv2.IMREAD_COLOR)

    works = {
        "peer": plain_augmentation,
        "grids": lambda: simulator.grids(bits, 0.3, simulator.draw(4, seed=0)),
        "1080p frame": lambda: simulator.frames(bits, 0.3, scene),
        "cropped frame": lambda: simulator.frames(bits, 0.3, scene, crop=True),
    }
    # In turns, so that a change in the machine's load falls on all alike.
    rounds = [[cpu_seconds(work) for work in works.values()] for _ in range(ROUNDS)]
    seconds = dict(zip(works, np.min(rounds, axis=0), strict=True))
    peer, grids = seconds.pop("peer"), seconds.pop("grids")
    print(f"OpenCV warp, blur, noise and JPEG of 1080p: {peer:.3f} s")
    print(f"grids: {4 * bits[0, 0].numel() / grids:,.0f} modules/s")
    for name, each in seconds.items():
        print(f"{name}: {each:.2f} s, {each / peer:.1f} times OpenCV")


def simulate_like(real: Sequence[ModuleGrid], simulator: Simulator) -> list[ModuleGrid]:
    """The same symbols, in fresh scenes that know nothing of these captures."""
    rng, grids = np.random.default_rng(0), []
    for seed, grid in enumerate(real):
        sizes = torch.tensor(rng.uniform(*FITTED_MODULES_MM, DRAWS_PER_GRID))
        scene = simulator.draw(DRAWS_PER_GRID, seed)
        for samples in simulator.grids(torch.tensor(grid.labels)[None], sizes, scene).numpy():
            samples = samples.transpose(1, 2, 0)
            grids.append(replace(grid, samples=samples, white=estimate_white(samples)))
    return grids


def confusions(grids: Sequence[ModuleGrid], classifier: Classifier) -> np.ndarray:
    """(8, 8): the share of data modules that have the row's color and read as the column's."""
    counts = np.zeros((8, 8))
    for grid in grids:
        data = data_modules(grid.version)
        pair = [color_indices(bits)[data] for bits in (grid.labels, classifier.llr(grid) > 0)]
        np.add.at(counts, tuple(pair), 1)
    return counts / counts.sum()


def report_errors(path: str, models: Sequence[str]) -> None:
    real = list(open_dataset(path))
    sets = {
        "real": real,
        "fitted": simulate_like(real, Simulator(*FITTED)),
        "estimated": simulate_like(real, Simulator(*ESTIMATED)),
    }
    differing = np.bitwise_xor.outer(np.arange(8), np.arange(8))
    for model in models:
        tables = [confusions(grids, Classifier(model)) for grids in sets.values()]
        rows = {f"layer {layer + 1}": differing >> (2 - layer) & 1 for layer in range(3)}
        for cell in np.argsort(-(tables[0] * (differing > 0)).ravel())[:6]:
            rows[f"{COLORS[cell // 8]} as {COLORS[cell % 8]}"] = np.eye(64)[cell].reshape(8, 8)
        print(f"\n{model:18}", *(f"{name:>9}" for name in sets))
        for name, cells in rows.items():
            print(f"{name:18}", *(f"{(table * cells).sum():9.2%}" for table in tables))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grids", nargs="?", help="real three-layer grids to compare with")
    parser.add_argument("--model", action="append", help="by default, qda-cmi")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    with torch.no_grad():
        report_speed()
        if arguments.grids:
            report_errors(arguments.grids, arguments.model or ["qda-cmi"])


if __name__ == "__main__":
    main()
