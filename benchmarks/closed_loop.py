"""Whether a calibrated stress test gives a size that holds, on presets hidden from it.

The sheet is photographed with the hidden presets, and `hiq collect` and `hiq calibrate` run with
their defaults. The stress test's search then sees only the calibrated file. Its answer is set
against a longer search on the hidden presets, and against fresh scans at the size to order.
"""

import argparse
import subprocess
import sys
import tempfile
from dataclasses import replace
from itertools import product
from pathlib import Path

from hiq_torch.stress.cases import cases_of
from hiq_torch.stress.plans import Case, measure
from hiq_torch.stress.search import Search
from hiq_torch.stress.suite import load_suite
from hiq_torch.stress.sweep import Sweep, open_sweep
from hiq_torch.stress.workers import usable_cores

PRINTERS = ["cuhk-laser", "inkjet", "newsprint"]
CAMERAS = ["cuhk-phones", "large-phone"]
LIGHTS = ["indoor", "fluorescent", "outdoor"]
# Newsprint's read rate rises so slowly with size that 60 photos and 240 scans leave its limit
# uncertain by a tenth, whatever the fit does.
PHOTOS_PER_LIGHT = 50
TARGET = 0.9
SCANS, TRUE_SCANS, FRESH_SCANS = 960, 1200, 200  # the first is what --trials 160 gives a winner


def hiq(folder: Path, command: str) -> None:
    arguments = [sys.executable, "-m", "hiq_torch", *command.split()]
    with (folder / "log.txt").open("a") as log:
        subprocess.run(arguments, cwd=folder, check=True, stdout=log, stderr=log)


def calibrated(folder: Path, printer: str, camera: str, seed: int) -> Path:
    """Steps whose files are in `folder` are not done again."""
    (folder / "photos").mkdir(parents=True, exist_ok=True)
    if not (folder / "grids").exists():
        hiq(folder, "sheet -o sheet.pdf")
        for index, light in enumerate(LIGHTS, seed * len(LIGHTS)):
            presets = f"--printer {printer} --light {light} --camera {camera}"
            photos = f"--count {PHOTOS_PER_LIGHT} --seed {index * PHOTOS_PER_LIGHT}"
            hiq(folder, f"simulate sheet.pdf {presets} {photos} -o photos/photo.png")
        hiq(folder, "collect photos -o grids")
    if not (folder / "mine.toml").exists():
        hiq(folder, "calibrate grids -o mine.toml")
    return folder / "mine.toml"


def case_of(seed: int, **presets: object) -> Case:
    (case,) = cases_of(load_suite("quick", payload_bytes=500, ec="LLL", seed=seed, **presets))
    return case


def row(sweep: Sweep, preset: Path, printer: str, camera: str, seed: int) -> list[str]:
    found = sweep.run(Search(case_of(seed, printers=preset), TARGET).spend(SCANS))
    hidden = case_of(1000, printers=printer, lights=LIGHTS, cameras=camera)
    true_mm = sweep.run(Search(hidden, TARGET).spend(TRUE_SCANS)).curve.size_mm(TARGET)
    if not (found.limit_mm and found.order_mm):
        return [f"{true_mm:.1f} mm", str(found.limit_mm or "none"), "none", "none"]
    fresh = sweep.run(measure(replace(hidden, seed=2000), found.order_mm, FRESH_SCANS)).tally
    return [
        f"{true_mm:.1f} mm",
        f"{found.limit_mm:g} mm ({found.limit_mm / true_mm - 1:+.0%})",
        f"{found.order_mm:g} mm ({found.order_mm / found.limit_mm - 1:+.0%})",
        f"{fresh.read} of {fresh.scans}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--printer", action="append", help=f"by default {', '.join(PRINTERS)}")
    parser.add_argument("--camera", action="append", help=f"by default {', '.join(CAMERAS)}")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=usable_cores())
    parser.add_argument("--keep", type=Path, metavar="DIR", help="work here, and resume from it")
    options = parser.parse_args()
    print("| Printer | Camera | True limit | Limit found | Size to order | Fresh scans read |")
    print("|---|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        (work := options.keep or Path(scratch)).mkdir(exist_ok=True)
        with open_sweep(options.jobs, work / "scans.sqlite") as sweep:
            for hidden in product(options.printer or PRINTERS, options.camera or CAMERAS):
                folder = work / "-".join([*hidden, str(options.seed)])
                cells = row(sweep, calibrated(folder, *hidden, options.seed), *hidden, options.seed)
                print("|", " | ".join([*hidden, *cells]), "|", flush=True)
            print(f"\n{len(sweep.wrong)} wrong payloads in {sweep.scans:,} scans")


if __name__ == "__main__":
    main()
