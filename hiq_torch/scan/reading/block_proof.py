"""Proof that a block decoded from other frames belongs to the symbol in this one.

Two symbols may differ in a single data byte, so agreement on data proves nothing. But any change
to a block scrambles its check bytes. A frame that shows enough of a block's check bytes, exactly,
is therefore looking at that very block, however much of it is hidden or misread.
"""

from functools import cache
from math import comb

import numpy as np

from hiq_torch.qr.reed_solomon import MAX_FALSE_ACCEPT
from hiq_torch.scan.reading.layer import Layer


@cache
def matches_needed(check_bytes: int) -> int:
    """The fewest equal check bytes that another block shows with a chance below the limit."""
    counts = range(1, check_bytes + 1)
    return next(k for k in counts if comb(check_bytes, k) / 256**k < MAX_FALSE_ACCEPT)


def adopt_proven(layer: Layer, source: Layer) -> None:
    """Give `layer` those of `source`'s blocks whose check bytes its soft bits show."""
    if layer.complete or not source.settled:
        return
    own = layer.format, layer.shuffled
    if own != (source.format, source.shuffled):
        if layer.settled:
            return
        layer.assume(source.format, source.shuffled)
    check = np.s_[:, -layer.plan.check_bytes :]
    matches = (layer.words()[check] == source.blocks[check]).sum(axis=1)
    proven = source.known & ~layer.known & (matches >= matches_needed(layer.plan.check_bytes))
    layer.accept(proven, source.blocks[proven])
    if not layer.settled:
        layer.assume(*own)
