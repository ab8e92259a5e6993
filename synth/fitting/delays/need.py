"""Whether data needs delays, told before any fit."""

import numpy as np

from synth.data.survey import Survey
from synth.errors import InputError
from synth.limits import DEFAULT_TOL, USUAL_MOST_POLES

_WORTH_A_LINE = 24  # poles
_CLEAR = 3  # times the tolerance, for a path that no fit could leave out
_STEADY, _RUN = (
    0.7,
    16,
)  # over a run of samples, the phase steps of a flight agree this well; those of noise do not
_MOST_NUMBERS = 2_000_000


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
    return 2 * poles_for_delays(survey, tol) > max(max_order or 0, USUAL_MOST_POLES)


def may_need_delays(survey: Survey, tol: float | None) -> bool:
    """Whether delays are worth a try, after a fit without them ran out of poles."""
    return poles_for_delays(survey, tol) > _WORTH_A_LINE


def poles_for_delays(survey: Survey, tol: float | None = None) -> int:
    """The poles that a model without delays would spend on the longest flight: two for each turn of phase.

    A flight too short to be worth a line may count as none.
    """
    columns = survey.s.reshape(len(survey.f), -1)
    if len(columns) <= _RUN:
        return 0
    # The entries that change most from sample to sample have the strongest late arrivals.
    change = np.linalg.norm(np.diff(columns[:: 1 + columns.size // _MOST_NUMBERS], axis=0), axis=0)
    poles = 0.0
    for entry in columns.T[np.argsort(-change)[:16]]:
        # A step of up to a quarter turn ahead is a lead, as too much de-embedding gives, and not a long lag.
        lags = (np.angle(entry[:-1] * entry[1:].conj()) + np.pi / 2) % (2 * np.pi) - np.pi / 2
        if lags.clip(0).sum() / np.pi <= max(poles, _WORTH_A_LINE):
            continue
        steady = abs(np.convolve(np.exp(1j * lags), np.ones(_RUN) / _RUN, "same")) > _STEADY
        poles = max(poles, lags[steady & (abs(entry[1:]) > _CLEAR * (tol or DEFAULT_TOL))].sum() / np.pi)
    return int(poles)
