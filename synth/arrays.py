"""Array types, and what every stage does with stacks of S, Y and Z matrices."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from synth.errors import InputError

Array = NDArray[Any]
Parameter = Literal["s", "y", "z"]

_BLANK = 2e-10  # analysers write 0 or -200 dB for what they did not measure


def frozen(values: ArrayLike, dtype: type) -> Array:
    """A read-only copy."""
    array: Array = np.array(values, dtype)
    array.flags.writeable = False
    return array


def frequencies(f: ArrayLike, *, signed: bool = False) -> Array:
    """`f` as an array of the same shape, in Hz. Only if `signed` may they be negative."""
    try:
        values = np.asarray(f, float)
    except (TypeError, ValueError):
        raise InputError(f"a frequency must be a number in Hz, or an array of them, not {f!r:.40}") from None
    if not (abs(values).max(initial=0) <= 1e15 and (signed or values.min(initial=0) >= 0)):
        raise InputError(f"a frequency must be finite, from {'-1e15' if signed else 0} to 1e15 Hz")
    return values


def transposed(matrices: Array) -> Array:
    """Each matrix of a stack, transposed."""
    return matrices.swapaxes(-1, -2)


def blank_entries(s: Array) -> Array:
    """Which entries hold only a stand-in for a measurement, at every frequency."""
    ones = (s == 1).all(0)  # zeros in a dB file make a whole column of these, which no network has
    return (abs(s) < _BLANK).all(0) | (ones & ones.all(0).any())


def undriven_ports(s: Array) -> list[int]:
    """The ports, from 0, that receive from a driven port but whose own columns are blank."""
    if not (blank_entries(s[[0, -1]]).all(axis=0)).any():
        return []
    blank = blank_entries(s)
    undriven, driven = blank.all(axis=0), ~blank.diagonal()
    return np.flatnonzero(undriven & ~blank[:, driven].all(axis=1)).tolist()


def nearly_reciprocal(s: Array) -> bool:
    """Whether what is not symmetric in the data could be an error of measurement."""
    transfer = s * (1 - np.eye(s.shape[-1]))
    return bool(np.linalg.norm(s - transposed(s)) <= 0.1 * np.linalg.norm(transfer))


def port_scale(parameter: Parameter, z0: Array) -> Array:
    """The matrix by which `parameter` is multiplied, entry by entry, to lose its unit."""
    impedance = np.sqrt(np.outer(z0, z0))
    return {"s": np.ones_like(impedance), "y": impedance, "z": 1 / impedance}[parameter]


def convert(matrices: Array, source: Parameter, target: Parameter, z0: Array) -> Array:
    """A stack of `source` matrices as `target` matrices; infinite where those do not exist."""
    if source == target:
        return matrices
    unitless, eye = matrices * port_scale(source, z0), np.eye(len(z0))
    if "s" not in (source, target):
        result = _solve(unitless, np.broadcast_to(eye, unitless.shape))
    elif "y" in (source, target):
        result = _solve(eye + unitless, eye - unitless)
    elif source == "z":
        result = _solve(unitless + eye, unitless - eye)
    else:
        result = _solve(eye - unitless, eye + unitless)
    with np.errstate(invalid="ignore"):
        return np.where(np.isfinite(result), result / port_scale(target, z0), np.inf)


def _solve(left: Array, right: Array) -> Array:
    try:
        return np.linalg.solve(left, right)
    except np.linalg.LinAlgError:
        regular = np.linalg.slogdet(left).sign != 0
        result = np.full(left.shape, np.inf, complex)
        result[regular] = np.linalg.solve(left[regular], right[regular])
        return result
