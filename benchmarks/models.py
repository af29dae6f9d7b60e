"""The classifiers' figures: scores, speed, what simulation adds, and cost against data size."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import torch
from scipy.special import expit

from hiq_torch import shipped
from hiq_torch.export import graph, loss, vectors
from hiq_torch.qr.layout import data_modules
from hiq_torch.scan import Classifier
from hiq_torch.stress.evaluation import PLAIN_CORRECTION, evaluate
from hiq_torch.train import add_grid, load_checkpoint, load_recipe, open_dataset, train
from hiq_torch.train.sources import Mix


def scores(grids_folder: Path) -> None:
    test = open_dataset(grids_folder / "test.mat")
    print("model, bit errors, by layer, read without and with feedback, errors the ratios predict")
    for name in shipped.names("model"):
        if (model := Classifier(name)).layers == 3:
            plain, full = evaluate(test, model, PLAIN_CORRECTION), evaluate(test, model)
            layers = " ".join(f"{ber:.2%}" for ber in plain.ber_per_layer)
            doubts = [expit(-abs(model.llr(g)[:, data_modules(g.version)])).ravel() for g in test]
            reads = f"{plain.decoded} and {full.decoded} of {full.total}"
            predicted = np.concatenate(doubts).mean()
            print(name, f"{plain.ber:.3%}", layers, reads, f"{predicted:.2%}", sep=", ")


def speed() -> None:
    """The least of many runs, as other load only ever adds time. The peer is torch itself."""
    torch.set_num_threads(1)
    print("model, bytes, ms for version 40 on one thread, ratio to torch, deviation from torch")
    for name in shipped.names("model"):
        model, contents = load_checkpoint(name).model, shipped.find("model", name).read_bytes()
        session, inputs = graph.open_session(contents), vectors.example_inputs(model.layers, 40)
        with torch.no_grad():
            peer = least_ms(partial(model, *map(torch.tensor, inputs.values())), 10)
        ours = least_ms(partial(session.run, None, inputs), 100)
        error = graph.deviation(model, contents)
        print(f"{name}, {len(contents)}, {ours:.1f}, {ours / peer:.2f}, {error:.0e}")


def least_ms(run: Callable[[], object], times: int) -> float:
    return 1000 * min(timeit.repeat(run, timer=time.process_time, repeat=times, number=1))


def ablation(
    grids_folder: Path, steps: int, real_shares: list[float], leave_out: int | None
) -> None:
    """Train `cnn` with other shares of real grids, and without the symbol of one version."""
    names = ["train.mat", "test.mat"] if leave_out else ["test.mat"]
    scored = {
        name: open_dataset(grids_folder / name).where(lambda g: leave_out in (None, g.version))
        for name in names
    }
    with tempfile.TemporaryDirectory() as kept:
        real = grids_folder / "train.mat"
        if leave_out:
            for grid in open_dataset(real).where(lambda g: g.version != leave_out):
                add_grid(kept, grid)
            real = Path(kept)
        for share in real_shares:
            recipe = load_recipe("cnn").changed(real_share=share, descent={"steps": steps})
            checkpoint = train(recipe, [real])
            model = graph.to_onnx(checkpoint.model).SerializeToString()
            print(f"{share:.0%} real: {checkpoint.record.results[-1].ber:.2%} on synthetic grids")
            for name, grids in scored.items():
                reads = loss.count_reads(model, grids)
                print(
                    f"  {name}: {reads.ber:.3%} bit errors, {reads.decoded} of {reads.total} read"
                )


def scale(counts: tuple[int, ...] = (60, 600)) -> None:
    """Whole `hiq train` processes on data sets of version 25."""
    rng = np.random.default_rng(0)
    originals = list(Mix(load_recipe("qda")).synthetic(20, 25, rng))
    with tempfile.TemporaryDirectory() as folder:
        for count in counts:
            data = Path(folder, str(count))
            for index in range(count):
                grid = originals[index % len(originals)]
                add_grid(
                    data,
                    replace(grid, samples=grid.samples + rng.normal(0, 0.002, grid.samples.shape)),
                )
            command = ["train", "lsvm-cmi", "--real", data, "-o", Path(folder, "model")]
            process = subprocess.Popen(
                [sys.executable, "-m", "hiq_torch", *command], stdout=subprocess.DEVNULL
            )
            _, status, usage = os.wait4(process.pid, 0)
            assert status == 0
            print(f"{count} grids: {usage.ru_utime:.0f} s, {usage.ru_maxrss >> 10} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    for job in (scores, speed, ablation, scale):
        command = commands.add_parser(job.__name__)
        command.set_defaults(job=job)
        if job in (scores, ablation):
            command.add_argument("grids_folder", type=Path, help="holds train.mat and test.mat")
        if job is ablation:
            command.add_argument("--steps", type=int, required=True)
            command.add_argument("--real-shares", type=float, nargs="+", required=True)
            command.add_argument("--leave-out", type=int, metavar="VERSION")
    options = vars(parser.parse_args())
    options.pop("job")(**options)
