"""Decoding time, stage by stage, beside zxing-cpp on the same frames' three channels.

Usage: python -m benchmarks.speed [FOLDER...]. Without a folder, it draws its own frames.
Everything runs on one thread, and is timed by that thread's clock. Each frame is decoded once,
after the models have been loaded on other frames. Frames that read and that fail stand apart.
"""

import argparse
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import mean, median
from time import thread_time
from unittest.mock import patch

import cv2
import numpy as np
import zxingcpp

from benchmarks.reads import manifest
from hiq_torch import decode, encode
from hiq_torch.scan import Classifier, search
from hiq_torch.scan.geometry.locate import Location, Locator
from hiq_torch.scan.loading import load_images
from hiq_torch.scan.reading import hypothesis, layer
from hiq_torch.scan.result import Corners
from hiq_torch.symbol.codebook import LAYER_COUNTS
from tests.scan.photos import photograph

STAGES = {
    "locating": (search, "next"),
    "setting up the search": (Locator, "__init__"),
    "refining": (Location, "refined"),
    "sampling": (Location, "grid"),
    "classifier": (Classifier, "llr"),
    "Reed-Solomon": (layer, "correct"),
    "feedback": (hypothesis, "feed_back"),
    "payload checks": (hypothesis.Hypothesis, "share"),
}


def zxing(frame: np.ndarray) -> None:
    for plane in cv2.split(frame):
        zxingcpp.read_barcodes(plane, formats=zxingcpp.BarcodeFormat.QRCode)


def once_ms(function: Callable, frame: np.ndarray) -> float:
    start = thread_time()
    function(frame)
    return 1000 * (thread_time() - start)


@contextmanager
def stage_clocks() -> Iterator[Counter[str]]:
    """Seconds in each stage, without the time of the stages that it calls."""
    seconds: Counter[str] = Counter()

    def timed(name: str, function: Callable) -> Callable:
        def run(*arguments, **keywords):
            start, counted = thread_time(), seconds.total()
            result = function(*arguments, **keywords)
            seconds[name] += thread_time() - start - (seconds.total() - counted)
            return result

        return run

    with ExitStack() as patches:
        for name, (owner, attribute) in STAGES.items():
            clocked = timed(name, next if attribute == "next" else getattr(owner, attribute))
            patches.enter_context(patch.object(owner, attribute, clocked, create=True))
        yield seconds


def without(outlines: Iterable[Corners], frame: np.ndarray) -> np.ndarray:
    """The same scene with its codes painted over."""
    blank = frame.copy()
    for corners in outlines:
        outline = np.round(corners).astype(np.int32)
        cv2.fillConvexPoly(blank, outline, np.quantile(frame, 0.9, axis=(0, 1)).tolist())
    return blank


def blank_paper(shape: tuple[int, ...]) -> np.ndarray:
    return np.random.default_rng(0).integers(215, 226, shape, np.uint8)


def drawn_frames() -> Iterator[np.ndarray]:
    rng = np.random.default_rng(0)
    for length in (300, 1000, 3000):
        image, _ = photograph(encode(rng.bytes(length)), module_px=5, turn=10, tilt=10)
        rows, columns = np.subtract((1080, 1920), image.shape[:2])
        yield np.pad(image, ((0, rows), (0, columns), (0, 0)), mode="edge")


def measure(frame: np.ndarray) -> tuple[bool, dict[str, float]]:
    """Whether the frame reads, and its times."""
    theirs = once_ms(zxing, frame)
    with stage_clocks() as seconds:
        start = thread_time()
        codes = decode(frame).codes
        ours = 1000 * (thread_time() - start)
    return bool(codes), {
        "median ms": ours,
        "zxing-cpp, median ms": theirs,
        "median ratio to zxing-cpp": ours / theirs,
        "codes painted over, median ms": once_ms(
            decode, without((c.corners for c in codes), frame)
        ),
        "blank paper, median ms": once_ms(decode, blank_paper(frame.shape)),
        **{f"mean ms: {name}": 1000 * seconds[name] for name in STAGES},
        "mean ms: the rest": ours - 1000 * seconds.total(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    sets = {
        folder.name: [next(load_images(folder / row["files"][0])) for row in manifest(folder)]
        for folder in parser.parse_args().folders
    }
    cv2.setNumThreads(1)
    for layers in LAYER_COUNTS:
        warm_up = photograph(encode(bytes(range(99)), layers=layers), blur=0.6, noise=20)[0]
        decode(warm_up), zxing(warm_up)
    groups = defaultdict(list)
    for name, frames in (sets or {"drawn": drawn_frames()}).items():
        for read, times in map(measure, frames):
            groups[f"`{name}`, {'read' if read else 'failing'}"].append(times)
    print("| |", " | ".join(groups), "|\n|---|" + "--:|" * len(groups))
    print("| frames |", " | ".join(str(len(group)) for group in groups.values()), "|")
    for row in times:
        summary = mean if row.startswith("mean") else median
        digits = 2 if "ratio" in row else 1
        cells = (f"{summary(each[row] for each in group):.{digits}f}" for group in groups.values())
        print(f"| {row} |", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
