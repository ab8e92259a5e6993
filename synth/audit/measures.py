"""What users read from S: impedances, and the sizes of paths."""

from typing import NamedTuple

import numpy as np

from synth.arrays import Array, transposed
from synth.audit.limits import FEW_SAMPLES, LINE_STEP, MATCHED, NULL
from synth.rational import as_real


class Impedances(NamedTuple):
    """Each port's impedance over its reference, with the others shorted and then with them open.

    Between those of its ports, a two-port has the series arm of its pi, and the shunt arm of its tee.

    A change of S moves `values[k, v]` by Σ left[k, v, a]·ΔS[k, a, b]·right[k, v, b]. A value `counts`, from 0
    to 1, where it is the part's own, and not a parasitic's or rounding's.
    """

    values: Array
    left: Array
    right: Array
    counts: Array

    def uncertainty(self, errors: Array) -> Array:
        """Of each value, if the entries of S have independent `errors` of these sizes."""
        return np.sqrt((abs(self.left) ** 2 @ errors**2 * abs(self.right) ** 2).sum(2))


def impedances(s: Array, floor: Array | float = 0.0) -> Impedances:
    """A value does not count where an error of `floor` in S, or the rounding of an export, would double it.

    Those with the other ports open count only where they are low: a high one is a stray capacitance's.
    """
    ports = s.shape[-1]
    i, j = np.triu_indices(2) if ports == 2 else np.diag_indices(ports)
    nearly_one = (1 + 1e-12 + 1e-12j) * np.eye(ports)  # so that an ideal open or short can be inverted
    shorted, opened = (_inverse(nearly_one + sign * s) for sign in (1, -1))
    y, z = (2 * inverse[:, j, i] - (i == j) + 1e-30 for inverse in (shorted, opened))
    arm = np.where(i == j, 1, -1)
    values = np.hstack([arm / y, z])
    left = 2 * np.hstack([shorted[:, j] * (arm / y**2)[..., None], opened[:, j]])
    right = np.hstack([transposed(shorted)[:, i], transposed(opened)[:, i]])
    room = abs(values) / np.sqrt(_squares(left) * _squares(right))
    counts = 1.0 * (room > np.reshape(np.maximum(floor, 1e-7), (-1, 1)))
    counts[:, len(i) :] /= 1 + abs(z) ** 2
    if ports == 2:  # the arm between the ports counts as far as it is the part
        for at, view in ((1, y), (4, z)):
            counts[:, at] *= np.minimum(1, abs(view[:, 1]) / np.sqrt(abs(view[:, 0] * view[:, 2])))
    return Impedances(values, left, right, counts)


def lumpedness(s: Array) -> Array:
    """Near 1 up to the first resonance, and falling as S goes on turning: 0 for a line or a through."""
    first = np.median(np.linalg.norm(np.diff(s[:6], axis=0), axis=(1, 2))) if len(s) > FEW_SAMPLES else 0
    if first > LINE_STEP * np.sqrt(s.shape[-1]):
        return np.zeros(len(s))
    stride = 1 + len(s) // 100
    steps = np.linalg.norm(np.diff(s[::stride], axis=0), axis=(1, 2)) / np.sqrt(s.shape[-1])
    travelled = np.interp(np.arange(len(s)) / stride, range(len(steps) + 1), [0, *steps.cumsum()])
    share = 1 / (1 + (travelled / np.pi) ** 8)
    return share * (not _is_through(s[share > 0.5][::stride]))


def _is_through(s: Array) -> bool:
    """A small part in series reflects as much as its transmission changes; a matched line, far less."""
    reflections = abs(np.einsum("kii->ki", s)).max(axis=0)
    change = abs(s - s[0]).max(axis=(0, 1))
    return len(s[0]) > 1 and bool((reflections < np.minimum(MATCHED, change / 2)).all())


def path_sizes(s: Array) -> Array:
    """|S|, with its nulls filled in."""
    reach = max(1, round(NULL * len(s)))
    padded = np.pad(abs(s), ((reach, reach), (0, 0), (0, 0)))  # a path that falls to an end has no null there
    return without_dips(padded, reach)[reach:-reach]


def without_dips(values: Array, reach: int) -> Array:
    """`values`, raised in each dip that is no more than 2·`reach` samples wide. Slopes stay as they are."""
    for pick in (np.maximum, np.minimum):
        values, done = values.copy(), 0
        while done < reach:
            shift = min(done + 1, reach - done)
            values[shift:] = pick(values[shift:], values[:-shift])
            values[:-shift] = pick(values[:-shift], values[shift:])
            done += shift
    return values


def _squares(rows: Array) -> Array:
    return np.einsum("kvi,kvi->kv", as_real(rows), as_real(rows))


def _inverse(matrices: Array) -> Array:
    if matrices.shape[-1] != 2:
        return np.linalg.inv(matrices)
    a, b, c, d = matrices.reshape(-1, 4).T  # LAPACK is slow on many tiny matrices
    return (np.stack([d, -b, -c, a], axis=1) / (a * d - b * c + 1e-40)[:, None]).reshape(-1, 2, 2)
