"""How long the longest flight in the data is, told before any fit."""

import numpy as np

from synth.arrays import Array
from synth.fitting import constants as c


def poles_for_delays(s: Array, tol: float) -> int:
    """The poles that a model without delays would spend on the longest flight: two for each turn of phase.

    Only entries that are well above `tol` count, and a flight too short to be worth a line may count as none.
    """
    columns = s.reshape(len(s), -1)
    if len(columns) <= c.RUN:
        return 0
    # The entries that change most from sample to sample have the strongest late arrivals.
    change = np.linalg.norm(np.diff(columns[:: 1 + columns.size // c.MOST_VALUES], axis=0), axis=0)
    poles = 0.0
    for entry in columns.T[np.argsort(-change)[:16]]:
        # A step of up to a quarter turn ahead is a lead, as too much de-embedding gives, and not a long lag.
        lags = (np.angle(entry[:-1] * entry[1:].conj()) + np.pi / 2) % (2 * np.pi) - np.pi / 2
        if lags.clip(0).sum() / np.pi <= max(poles, c.WORTH_A_LINE):
            continue
        steady = abs(np.convolve(np.exp(1j * lags), np.ones(c.RUN) / c.RUN, "same")) > c.STEADY
        poles = max(poles, lags[steady & (abs(entry[1:]) > c.CLEAR * tol)].sum() / np.pi)
    return int(poles)
