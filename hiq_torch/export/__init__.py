"""ONNX export and its checks."""

from hiq_torch.export.graph import to_onnx

__all__ = ["to_onnx"]
