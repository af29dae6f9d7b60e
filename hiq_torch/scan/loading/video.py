"""The frames of a video file, through OpenCV's FFmpeg."""

from collections.abc import Iterator
from typing import BinaryIO, cast

import cv2
import numpy as np

from hiq_torch.errors import HiqError
from hiq_torch.scan.loading.limits import check_pixels


def container_frames(file: BinaryIO) -> Iterator[np.ndarray]:
    """FFmpeg gets the open file, never a name that it could take for an address or a device."""
    capture = cv2.VideoCapture(cast(cv2.IStreamReader, file), cv2.CAP_FFMPEG, [])
    try:
        if not capture.isOpened():
            raise HiqError("damaged or unsupported video")
        check_pixels(
            int(capture.get(cv2.CAP_PROP_FRAME_WIDTH)), int(capture.get(cv2.CAP_PROP_FRAME_HEIGHT))
        )
        found, frame = capture.read()
        if not found:
            raise HiqError("no frame of the video can be decoded")
        while found:
            yield cv2.cvtColor(frame, cv2.COLOR_BGR2RGB)
            found, frame = capture.read()
    finally:
        capture.release()
