"""Carries out plans against a stand-in for the simulator, whose limits are known."""

import numpy as np
from scipy.special import expit, logit

from hiq_torch.stress.scanning import Scan


def carry_out(plan, reads, wrong=lambda trial: False, stage=lambda trial: "blocks"):
    try:
        requests = next(plan)
        while True:
            trials = [request.trial for request in requests]
            scans = [
                Scan(reads(t) and not wrong(t), wrong(t), 1, 1, stage(t), "x", None) for t in trials
            ]
            requests = plan.send(scans)
    except StopIteration as stop:
        return stop.value


def chance(seed, limit_mm, width=0.09, ceiling=1.0):
    """Nine scans in ten read at `limit_mm`, a size or a function of the design, under `ceiling`."""
    rng = np.random.default_rng(seed)

    def reads(trial):
        own_mm = limit_mm(trial.design) if callable(limit_mm) else limit_mm
        share = ceiling * expit(logit(0.9) + np.log(trial.size_mm / own_mm) / width)
        return bool(rng.random() < share)

    return reads
