"""The S matrix at 0 Hz, from what the user says of it."""

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Array, convert
from synth.data.survey import Survey
from synth.errors import InputError
from synth.units import parse_quantity

DC_WORDS = ("auto", "free", "open", "short", "through")


def point_at_dc(survey: Survey, dc: "str | ArrayLike") -> Array | None:
    """The S matrix that the model must have at 0 Hz, if there is one."""
    if isinstance(dc, str) and dc in ("auto", "free"):
        return survey.dc if dc == "auto" else None
    return _stated(dc, survey)


def check_dc(dc: str) -> None:
    """Refuse words that state no DC point, before any data is read."""
    if dc.lower() not in DC_WORDS:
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


def _stated(dc: "str | ArrayLike", survey: Survey) -> Array:
    ports, z0 = survey.ports, survey.z0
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
    here, there = np.arange(ports), _partners(survey)
    point, loop = np.zeros((ports, ports)), ohms + z0 + z0[there]
    point[here, here] = (ohms + z0[there] - z0) / loop
    point[here, there] = 2 * np.sqrt(z0 * z0[there]) / loop
    return point


def _partners(survey: Survey) -> Array:
    """For each port, the one that it conducts to."""
    first, here = survey.s[0], np.arange(survey.ports)
    # A winding may pass more to the other than to its own end, but draws nothing if both ends move alike.
    drawn = (first - np.eye(survey.ports)) / np.sqrt(survey.z0)
    together = -np.linalg.norm(drawn[:, :, None] + drawn[:, None], axis=0)
    at_dc = survey.dc if survey.dc is not None else survey.trend.s[0] if survey.trend else first
    floats = (together + np.diag(np.full(survey.ports, -np.inf))).max(axis=1) > 0.1 * together.diagonal() / 2
    clues = [together] * bool(floats.all()) + [abs(at_dc) + abs(at_dc.T), abs(first) + abs(first.T)]
    for closeness in clues:
        there = np.where(here[:, None] == here, -np.inf, closeness).argmax(axis=1)
        if (there[there] == here).all():
            return there
    raise InputError("a series resistance at DC needs ports in pairs; in Python, dc can be the S matrix")
