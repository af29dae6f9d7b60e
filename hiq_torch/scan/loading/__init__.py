"""Files, bytes, arrays and Pillow images as RGB pixels."""

from hiq_torch.scan.loading.sources import (
    ImageSource,
    image_files,
    load_frames,
    load_images,
    video_frames,
)

__all__ = ["ImageSource", "image_files", "load_frames", "load_images", "video_frames"]
