"""Belief propagation on an LDPC code, a row of checks at a time."""

import numpy as np

from hiq_torch.symbol.dense.ldpc import Code

_SUREST = np.float32(1 - 1e-6)  # scales each product of tanh, so that its arctanh stays finite
_FAINTEST = np.float32(1e-4)  # the least factor of that product, since each is divided out again
_ZERO = np.float32(1e6)  # the belief in a sure zero, which pads the checks that have fewer bits


class Beliefs:
    """The checks' messages, which last from one round of feedback to the next."""

    def __init__(self, code: Code) -> None:
        self._rows = code.rows
        self._messages = [np.zeros(row.shape, np.float32) for row in code.rows]
        # These soft bits are halved, and positive for zeros, as tanh takes them.
        self._evidence = np.zeros(code.length, np.float32)
        self._totals = np.append(self._evidence, _ZERO)

    @property
    def llr(self) -> np.ndarray:
        """The evidence and the checks' messages together, positive for ones."""
        return -2 * self._totals[:-1]

    @property
    def extrinsic(self) -> np.ndarray:
        return 2 * (self._evidence - self._totals[:-1])

    def observe(self, llr: np.ndarray) -> None:
        """Replace the evidence."""
        evidence = (-0.5 * llr).astype(np.float32)
        self._totals[:-1] += evidence - self._evidence
        self._evidence = evidence

    def iterate(self) -> int:
        """Update every check once, and return how many were broken."""
        broken = 0
        for row, messages in zip(self._rows, self._messages, strict=True):
            others = self._totals.take(row, mode="clip") - messages
            soft = np.tanh(others)
            soft[abs(soft) < _FAINTEST] = _FAINTEST
            product = soft.prod(axis=0) * _SUREST
            # The arctanh of product / soft, which NumPy's own takes many times as long for.
            np.log((soft + product) / (soft - product), out=messages)
            messages /= 2
            others += messages
            self._totals[row.ravel()] = others.ravel()
            broken += int(np.count_nonzero(np.logical_xor.reduce(others < 0)))
        return broken
