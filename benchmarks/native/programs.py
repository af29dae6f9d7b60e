"""Runs the core's programs on frames."""

import json
import os
import subprocess
from base64 import b64decode
from collections.abc import Iterable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import cv2
import numpy as np

RELEASE = Path(__file__).resolve().parents[2] / "build" / "native"
BUILD = RELEASE.with_name(os.environ.get("HIQ_NATIVE_BUILD", RELEASE.name))


def as_ppm(frames: Iterable[np.ndarray]) -> bytes:
    return b"".join(
        b"P%d %d %d 255\n" % (frame.ndim + 3, frame.shape[1], frame.shape[0]) + frame.tobytes()
        for frame in frames
    )


def as_y4m(frames: Sequence[np.ndarray]) -> bytes:
    """BT.601 in video range, with each chroma sample the mean of two by two pixels."""
    height, width, _ = frames[0].shape
    video = b"YUV4MPEG2 W%d H%d F30:1 Ip A1:1 C420jpeg\n" % (width, height)
    for frame in frames:
        even = np.pad(frame, ((0, height % 2), (0, width % 2), (0, 0)), mode="edge")
        luma, red, blue = cv2.split(cv2.cvtColor(np.float32(even) / 255, cv2.COLOR_RGB2YCrCb))
        halves = (cv2.resize(each, None, None, 0.5, 0.5, cv2.INTER_AREA) for each in (blue, red))
        planes = [16 + 219 * luma[:height, :width], *(16 + 224 * each for each in halves)]
        video += b"FRAME\n" + b"".join(each.round().astype(np.uint8).tobytes() for each in planes)
    return video


def run(program: str, *arguments: object, stdin: bytes = b"") -> list[dict]:
    """The lines of JSON that it prints."""
    done = subprocess.run([BUILD / program, *map(str, arguments)], input=stdin, capture_output=True)
    if done.stderr or done.returncode not in range(4):
        raise RuntimeError(f"{program} ended with {done.returncode}: {done.stderr.decode()}")
    return [json.loads(line) for line in done.stdout.splitlines()]


def scan_all(scans: Iterable[Sequence[np.ndarray]]) -> list[list[list[bytes]]]:
    """For each scan, and each of its frames, the payloads that a scanner gives."""
    with TemporaryDirectory() as scratch:
        files = []
        for number, frames in enumerate(scans):
            files.append(Path(scratch, str(number)))
            files[-1].write_bytes(as_ppm(frames))
        lines = run("hiq-probe", "scan", *files)
    return [[[b64decode(each) for each in frame] for frame in scan] for scan in lines]


def payloads(line: dict) -> list[bytes]:
    return [b64decode(code["payload_base64"]) for code in line["codes"]]
