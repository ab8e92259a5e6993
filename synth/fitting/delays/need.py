"""Whether data needs delays, told before any fit."""

import numpy as np

from synth.data.survey import Survey
from synth.errors import InputError
from synth.fitting.delays.arrivals import APART, profile_of
from synth.limits import DEFAULT_TOL

_USUAL_MOST_POLES = 900  # of a fit without delays
_PROBED_ENTRIES = 16
_MOST_OF_IT = 0.25  # of an entry's energy, within one arrival
_CLEAR = 3  # times the tolerance, for a path that no fit could leave out


def check_delays(
    delays: object, parameter: str, order: object, starting_poles: object, iterations: object
) -> bool | None:
    """`delays`, or False in place of None if another option of `fit` rules them out."""
    if delays is not None and not isinstance(delays, bool | np.bool_):
        raise InputError(f"delays must be True, False or None, not {delays!r}")
    rivals = {
        f"--parameter {parameter}: only S can have them": parameter != "s",
        "--order; --max-order limits their poles": order is not None,
        "--starting-poles": starting_poles is not None,
        "--iterations": iterations is not None,
    }
    rival = next((text for text, given in rivals.items() if given), None)
    if rival and delays:
        raise InputError(f"--delays does not go with {rival}")
    return False if rival else None if delays is None else bool(delays)


def needs_delays(survey: Survey, tol: float | None, max_order: int | None) -> bool:
    """Whether a model without delays would run out of poles, with as many for echoes as for the flight."""
    return 2 * poles_for_delays(survey, tol) > max(max_order or 0, _USUAL_MOST_POLES)


def may_need_delays(survey: Survey, tol: float | None) -> bool:
    """Whether delays are worth a try, after a fit without them ran out of poles."""
    return poles_for_delays(survey, tol) > 0


def poles_for_delays(survey: Survey, tol: float | None = None) -> int:
    """The poles that a model without delays would spend on the longest flight: two for each turn of phase.

    Echoes come on top, so a whole model takes about twice as many. It is 0 for data that shows no flight.
    """
    f, rows = survey.f, survey.s.reshape(len(survey.f), -1).T
    if len(f) < 16:
        return 0
    # The entries that change most from sample to sample have the strongest late arrivals.
    rows = rows[np.argsort(-np.linalg.norm(np.diff(rows), axis=1))[:_PROBED_ENTRIES]]
    omega, allowed, poles = f / f[-1], _CLEAR * (tol or DEFAULT_TOL), 0.0
    for row in rows:
        profile = profile_of(omega, row, allowed)
        peak, width = int(profile.energy.argmax()), int(APART / profile.cell)
        flight = (peak - profile.zero) * profile.cell % profile.span
        stands_out = (
            profile.energy[max(peak - width, 0) : peak + width].sum() > _MOST_OF_IT * profile.energy.sum()
        )
        if stands_out and APART < flight < profile.span - APART:
            poles = max(poles, flight * np.trapezoid(1.0 * (abs(row) > allowed), omega) / np.pi)
    return int(poles)
