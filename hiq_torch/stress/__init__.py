"""Evaluation on labelled grids, and stress tests through the simulator and the decoder."""

from hiq_torch.stress.evaluation import Evaluation, evaluate

__all__ = ["Evaluation", "evaluate"]
