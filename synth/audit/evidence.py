"""How well the data itself fixes each thing that is judged. No response has a say in this."""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from synth.arrays import Array, nearly_reciprocal, transposed
from synth.audit import limits
from synth.audit.checks import running_mean
from synth.audit.measures import Impedances, impedances, lumpedness, path_sizes, without_dips
from synth.data.survey import Survey, some_samples
from synth.passivity.gain import gain, is_below
from synth.rational import as_real

_KNOWN: "WeakKeyDictionary[Survey, Evidence]" = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Evidence:
    """The data at `f`, which is a choice of its frequencies if the matrices are large."""

    f: Array
    s: Array
    roughness: Array
    amplifies: bool

    @cached_property
    def asymmetry(self) -> Array:
        """Half of |S12 − S21|: two readings of one path differ by their error. 0 for a one-way network."""
        return abs(self.s - transposed(self.s)) / 2 * nearly_reciprocal(self.s)

    @cached_property
    def scatter(self) -> Array:
        """The roughness of each entry, unless the network reads more alike both ways than noise would.

        Its roughness is then a ragged leak, or echoes that the sweep is too coarse for.
        """
        if (ports := self.s.shape[-1]) == 1 or not nearly_reciprocal(self.s):
            return self.roughness
        apart = np.sqrt(2 * running_mean(self.asymmetry**2, limits.MANY_NEIGHBOURS).clip(0))
        share = np.where(apart > 0, abs(self.s) / (2 * limits.SIGNIFICANT), np.inf).clip(
            max=limits.DIRECTIVITY
        )
        most = np.maximum(
            apart + np.eye(ports) * limits.SIGNIFICANT * apart.max(axis=1, keepdims=True), share
        )
        return np.minimum(np.maximum(self.roughness, transposed(self.roughness)), most)

    @cached_property
    def weak(self) -> Array:
        """Where a path is weak, outside a null, and clear of its scatter."""
        size, floor = abs(self.s), limits.SIGNIFICANT * self.scatter + 2 * self.asymmetry
        weak = (size < limits.WEAK) & (size > np.maximum(floor, limits.WEAKEST))
        weak &= ~np.eye(size.shape[-1], dtype=bool)
        if not weak.any():
            return weak
        usual = running_mean(size, limits.NEIGHBOURS)  # one sample of pure noise may stand out
        return weak & (size > 0.7 * path_sizes(self.s)) & (usual > floor)

    @cached_property
    def impedances(self) -> tuple[Impedances, Array] | None:
        """Those of the samples up to about the first resonance, and their uncertainty."""
        if not (count := int(np.count_nonzero(lumpedness(self.s) > 0.5))):
            return None
        s, scatter, eye = self.s[:count], self.scatter[:count], np.eye(self.s.shape[-1])
        reflections = np.einsum("kii->ki", s)
        bias, found = _ripple(reflections), impedances(s, 8 * scatter.min(axis=(1, 2)))
        if not self.amplifies and not is_below(s, 1):
            bias = np.maximum(bias, gain(s)[:, None] - 1)
        if len(eye) > 1 and (np.median(scatter) > 1e-6 or self.asymmetry.max() > 1e-6):  # it was measured
            bias = np.maximum(bias, limits.DIRECTIVITY * (abs(reflections).max(axis=0) < limits.MATCHED))
        errors = np.hypot(scatter, self.asymmetry[:count] / 2 + bias[:, None] * eye / 2)
        return found, found.uncertainty(errors)


def evidence_of(survey: Survey) -> Evidence:
    """It is worked out once for all the responses that are held against one survey."""
    if survey not in _KNOWN:
        some = some_samples(survey)
        roughness = without_dips(some.noise, len(some.f) // limits.STRETCHES)  # a low estimate would accuse
        _KNOWN[survey] = Evidence(some.f, some.s, roughness, survey.amplifies)
    return _KNOWN[survey]


def _ripple(reflections: Array) -> Array:
    """The amplitude of each column's ripple at each sample. A corner or a resonance makes too few lobes."""
    blocks, lobes = 32, 5
    if (size := len(reflections) // blocks) == 0:
        return np.zeros(reflections.shape)
    bends = as_real(np.diff(reflections[: blocks * size].reshape(blocks, size, -1).mean(axis=1), 2, axis=0))
    ripples = np.zeros(bends.shape)
    for bend, ripple in zip(bends.T, ripples.T, strict=True):
        edges = np.append(np.flatnonzero(np.diff(bend > 0, prepend=bend[0] <= 0)), len(bend))
        widths = np.diff(edges)
        # The second difference of a sine whose lobes are n blocks wide is (2·sin(π/2n))² times as large.
        heights = np.maximum.reduceat(abs(bend), edges[:-1]) / (2 * np.sin(np.pi / 2 / widths)) ** 2
        heights *= widths <= blocks / lobes
        for first in range(len(widths) - lobes + 1):
            run = slice(max(edges[first] - widths[first], 0), edges[first + lobes] + widths[first])
            ripple[run] = np.maximum(ripple[run], heights[first : first + lobes].min())
    at = (np.arange(len(reflections)) // size - 1).clip(0, len(bends) - 1)
    return np.minimum(abs(ripples.view(complex)), limits.CALIBRATION)[at]
