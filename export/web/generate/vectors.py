"""Writes what the tests give to the library and the page, and what they expect of them.

Each JSON file is one topic. Bytes are hex, arrays are {"float32": base64 of little-endian values},
and pictures are the names of PNG files beside it.
"""

import json
import shutil
import sys
from base64 import b64encode
from itertools import count
from pathlib import Path

import numpy as np
from PIL import Image

from generate import image_cases, model_cases, page_cases

TOPICS = {
    "models": model_cases.cases,
    "images": image_cases.cases,  # last, as the Makefile takes it for a sign that all are written
}


def main(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    numbers = count()

    def stored(value: object) -> object:
        if isinstance(value, bytes):
            return value.hex()
        if isinstance(value, np.generic):
            return value.item()
        assert isinstance(value, np.ndarray), type(value)
        if value.dtype == np.uint8:
            name = f"picture-{next(numbers)}.png"
            Image.fromarray(value).save(folder / name, compress_level=1)
            return name
        return {"float32": b64encode(value.astype("<f4").tobytes()).decode()}

    (folder / "page.json").write_text(json.dumps(page_cases.write(folder), default=stored))
    for topic, cases in TOPICS.items():
        (folder / f"{topic}.json").write_text(json.dumps(list(cases()), default=stored))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
