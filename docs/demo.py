"""The whole path once: encode, simulate, train, export and decode. Usage: demo.py FOLDER"""

import random
import sys
from pathlib import Path

import numpy as np
import torch
from matplotlib.figure import Figure
from PIL import Image

import hiq_torch
from hiq_torch.export import to_onnx
from hiq_torch.sim import Simulator
from hiq_torch.train import load_recipe, train

SIDE_MM = 45


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    payload = random.Random(0).randbytes(3000)
    symbol = hiq_torch.encode(payload, ec="L", color_patterns=True)
    symbol.save(folder / "code.png", size=f"{SIDE_MM}mm", camera="large-phone-2x")
    print(f"1. encoded {len(payload)} bytes in {symbol.layers} layers of version {symbol.version}")

    simulator = Simulator(printer="laser", light="incandescent", camera="preview")
    with torch.no_grad():
        bits, scene = torch.tensor(symbol.bits)[None], simulator.draw(1, seed=0)
        photo = simulator.frames(bits, SIDE_MM / symbol.size, scene).to_arrays()[0]
    Image.fromarray(photo).save(folder / "photo.png")
    print(f"2. simulated a phone's photo of a {SIDE_MM} mm laser print")

    checkpoint = train(load_recipe("demo"), progress=sys.stderr.isatty())
    checkpoint.save(folder / "lsvm-cmi.safetensors")
    print("3. trained LSVM-CMI on the simulator")

    model = folder / "lsvm-cmi.onnx"
    model.write_bytes(to_onnx(checkpoint.model).SerializeToString())
    print(f"4. exported {model}")

    result = hiq_torch.decode(folder / "photo.png", model=model, debug=folder / "debug")
    if [code.payload for code in result.codes] != [payload]:
        sys.exit(f"the photo did not give the payload back: {result.failure}")
    print(f"5. decoded the same {len(payload)} bytes from the photo in {result.ms:.0f} ms")

    draw_steps(folder, np.array(result.codes[0].corners), len(payload))
    print(f"see {folder / 'steps.png'}")


def draw_steps(folder: Path, corners: np.ndarray, length: int) -> None:
    center, reach = corners.mean(axis=0), 0.56 * np.ptp(corners, axis=0).max()
    located = Image.open(folder / "debug/patterns.png").crop((*center - reach, *center + reach))
    # The decoder's picture has the samples on its left, and the recovered colors on its right.
    samples, recovered = np.hsplit(np.array(Image.open(folder / "debug/code1-colors.png")), 2)
    panels = {
        f"{length:,} bytes, encoded": Image.open(folder / "code.png"),
        "simulated photo, located": located,
        "one sample a module": samples,
        "colors recovered": recovered,
    }
    figure = Figure(figsize=(12, 3.3), layout="constrained")
    for axes, (title, image) in zip(figure.subplots(1, 4), panels.items(), strict=True):
        axes.imshow(image)
        axes.set_title(title)
        axes.set_axis_off()
    figure.savefig(folder / "steps.png", dpi=120)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
