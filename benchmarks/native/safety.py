"""Looks for wrong payloads from the core, on the images of the Python decoder's safety benchmarks.

Usage: python -m benchmarks.native.safety [--symbols 2000] [--bursts 300]
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np

from benchmarks import dense_safety, safety
from benchmarks.native.programs import scan_all

_SCANS_AT_ONCE = 100

# The frames of one scan, each with the payloads that it may give.
Scan = list[tuple[np.ndarray, set[bytes]]]


def tally(scans: Iterator[Scan]) -> Counter[str]:
    """The verdict on each frame."""
    verdicts: Counter[str] = Counter()
    while batch := list(islice(scans, _SCANS_AT_ONCE)):
        results = scan_all([image for image, _ in scan] for scan in batch)
        for scan, frames in zip(batch, results, strict=True):
            verdicts.update(map(safety.verdict, frames, (printed for _, printed in scan)))
    return verdicts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--symbols", type=int, default=2000)
    parser.add_argument("--bursts", type=int, default=300)
    arguments = parser.parse_args()
    symbols, bursts = range(arguments.symbols), range(arguments.bursts)
    standard = (safety.damaged_symbol((0, n)) for n in symbols)
    dense = (dense_safety.damaged_symbol((1, n), dense_safety.HEAVY) for n in symbols)
    standard_bursts = (safety.switching_burst((0, n)) for n in bursts)
    dense_bursts = (dense_safety.switching_burst((1, n)) for n in bursts)
    trials = {
        "standard symbols": ([(image, {payload})] for image, payload in standard),
        "dense symbols": ([(image, {payload})] for image, payload in dense),
        "standard bursts": ([(x, twins) for x in frames] for frames, twins in standard_bursts),
        "dense bursts": ([(image, {shown}) for image, shown in each] for each in dense_bursts),
    }
    wrong = 0
    for name, each in trials.items():
        verdicts = tally(each)
        print(name, dict(verdicts), flush=True)
        wrong += verdicts["wrong"]
    raise SystemExit(wrong > 0)


if __name__ == "__main__":
    main()
