"""The three quality figures of IEEE 370-2020 in the frequency domain: PQMi, CQMi and RQMi.

They are defined as in scikit-rf's `IEEEP370_FD_QM`, which loops over every number and takes no one-port.
"""

from typing import NamedTuple

import numpy as np

from synth.arrays import Array, transposed

# The standard's: what goes unpunished, and the excess that costs one whole sample.
_PASSIVE, _RECIPROCAL, _WHOLE_SAMPLE = 1.00001, 1e-6, 0.1
_GRADES = ("poor", "inconclusive", "acceptable", "good")
_STEPS = {"passivity": (80, 99, 99.9), "causality": (20, 50, 80), "reciprocity": (80, 99, 99.9)}


class Quality(NamedTuple):
    """In percent. Causality needs three samples."""

    passivity: float
    causality: float | None
    reciprocity: float

    def __str__(self) -> str:
        return ", ".join(
            f"{name} {value:.5g}% ({_GRADES[np.searchsorted(_STEPS[name], value)]})"
            for name, value in self._asdict().items()
            if value is not None
        )


def ieee370(s: Array) -> Quality:
    """The figures of S, as (frequencies, ports, ports)."""
    ports = s.shape[-1]
    skew = abs(s - transposed(s)).sum(axis=(1, 2)) / max(ports * (ports - 1), 1)
    return Quality(
        _score(np.linalg.norm(s, 2, axis=(1, 2)) - _PASSIVE),
        _clockwise(s) if len(s) > 2 else None,
        _score(skew - _RECIPROCAL),
    )


def _score(excess: Array) -> float:
    return 100 * max(1 - float(excess.clip(min=0).mean()) / _WHOLE_SAMPLE, 0.0)


def _clockwise(s: Array) -> float:
    """The share of its turning that is clockwise, for the entry that has least."""
    steps = np.diff(s, axis=0)
    turns = steps[1:].real * steps[:-1].imag - steps[1:].imag * steps[:-1].real
    shares = turns.clip(min=0).sum(axis=0) / np.maximum(abs(turns).sum(axis=0), 1e-300)
    return 100 * float(np.where(steps.any(axis=0), shares, 1).min())
