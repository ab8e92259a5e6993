"""The point at 0 Hz: held from the data, released, or stated by the user."""

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Array, convert
from synth.errors import InputError
from synth.passivity.gain import limited
from synth.units import format_quantity, parse_quantity

# The repair needs a model that is strictly passive where it is held. This is 25 nΩ at 50 Ω.
_INSIDE = 1 - 1e-9
_HELD = 1e-6
SAME_POINT = 0.01


def with_dc(f: Array, s: Array, z0: Array, dc: "str | ArrayLike", passive: bool) -> tuple[Array, Array, bool]:
    """The samples to fit, and whether the first is a DC point to hold."""
    rest = f > 0
    if isinstance(dc, str) and dc == "free":
        return f[rest], s[rest], False
    if isinstance(dc, str) and dc == "auto":
        if rest.all():
            return f, s, False
        point = s[0].real
    else:
        point = _stated(dc, z0, s[rest][0])
    point = limited(point[None], _INSIDE).real if passive else point[None]
    return np.concatenate([[0], f[rest]]), np.concatenate([point, s[rest]]), True


def contradiction(f: Array, s: Array) -> str | None:
    """What to tell the user, if the DC point is not where the rest of the sweep is heading."""
    if f[0] > 0 or len(f) < 5:
        return None
    # The real part is even in frequency, so it is flat at DC, and the imaginary part shows how far off DC is.
    heading = s[1].real + (s[1].real - s[2].real) * min(1, f[1] ** 2 / (f[2] ** 2 - f[1] ** 2))
    doubt = abs(s[1].imag).max() + abs(np.diff(s[1:5].real, axis=0)).max() * max(1, f[1] / (f[2] - f[1]))
    jump = abs(s[0] - heading).max()
    if jump < 3 * doubt + 1e-3:
        return None
    return (
        f"the point at 0 Hz differs by {jump:.2g} in S from where the sweep is heading at "
        f"{format_quantity(f[1], 'Hz')}; the model holds it, and --dc free releases it"
    )


def replacement(f: Array, s: Array, stated: Array) -> str | None:
    """What to tell the user, if the DC point that they stated is not the data's."""
    gap = abs(s[0] - stated).max() if f[0] == 0 else 0
    if gap < SAME_POINT:
        return None
    return (
        f"the stated DC differs by {gap:.2g} in S from the data's point at 0 Hz, which the error leaves out"
    )


def lost_hold(wanted: Array, model_dc: Array) -> str | None:
    """What to tell the user, if the model could not keep the DC point."""
    miss = abs(model_dc - wanted).max()
    return f"the model misses the point at 0 Hz by {miss:.2g} in S" if miss > _HELD else None


def doubtful_extrapolation(f: Array, s: Array, model_dc: Array) -> str | None:
    """What to tell the user, if a path that is steady down to the first sample is far off at DC."""
    if len(f) < 4 or not 0 < f[0] <= 2 * (f[1] - f[0]):
        return None
    sizes = abs(s[:3])
    steady = (sizes[0] > 0.5) & (np.ptp(sizes, axis=0) < 0.15) & ~np.eye(s.shape[-1], dtype=bool)
    off = np.where(steady, abs(abs(model_dc) - sizes[0]) + (model_dc * s[0].real < -0.25), 0)
    if off.max() < 0.15:
        return None
    row, column = np.unravel_index(off.argmax(), off.shape)
    return (
        f"the data has no DC point, and from port {column + 1} to {row + 1} the model gives "
        f"{model_dc[row, column]:.2f} there, though the magnitude is {sizes[0, row, column]:.2f} at "
        f"{format_quantity(f[0], 'Hz')}; before a transient, state DC with --dc, such as --dc through"
    )


def check_dc(dc: str) -> None:
    """Refuse words that state no DC point, before any data is read."""
    if dc not in ("auto", "free", "open", "short"):
        _ohms(dc)


def _ohms(dc: "str | ArrayLike") -> float:
    try:
        ohms = 0.0 if str(dc) == "through" else parse_quantity(str(dc).removeprefix("shunt:"), "Ω")
    except InputError:
        choices = "auto, free, open, short, through, a resistance such as 1.1ohm, or shunt:RESISTANCE"
        raise InputError(f"dc must be {choices}; not {dc!r}") from None
    if ohms < 0:
        raise InputError("the resistance at DC cannot be negative")
    return ohms


def _stated(dc: "str | ArrayLike", z0: Array, first: Array) -> Array:
    ports = len(z0)
    if isinstance(dc, str) and dc in ("open", "short"):
        return np.eye(ports) * (1 if dc == "open" else -1)
    if np.ndim(dc) == 2:
        matrix = np.asarray(dc)
        if matrix.shape != (ports, ports) or not np.isreal(matrix).all() or not np.isfinite(matrix).all():
            raise InputError(f"an S matrix at DC must be real, and {ports} by {ports}")
        return matrix.real.astype(float)
    shunt = isinstance(dc, str) and dc.startswith("shunt:")
    ohms = _ohms(dc)
    if shunt or ports == 1:
        return convert(np.full((1, ports, ports), ohms), "z", "s", z0)[0].real
    # Each port is joined to the one that it transmits most to, at the first sample.
    here = np.arange(ports)
    there = (abs(first) + abs(first.T) - 9e9 * np.eye(ports)).argmax(axis=1)
    if (there[there] != here).any():
        raise InputError("a series resistance at DC needs ports in pairs; in Python, dc can be the S matrix")
    point, loop = np.zeros((ports, ports)), ohms + z0 + z0[there]
    point[here, here] = (ohms + z0[there] - z0) / loop
    point[here, there] = 2 * np.sqrt(z0 * z0[there]) / loop
    return point
