"""Fits with delays: sums of exp(−s·delay) times rational functions that share their poles.

`need` tells whether to use them. `profile` and `arrivals` read the delays from the impulse response,
`search` finds the poles, `pruning` drops what the circuit can do without, and `repair` removes gain.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from synth.arrays import Array, transposed
from synth.data.survey import Survey
from synth.errors import InputError
from synth.fitting.delays.need import check_delays, may_need_delays, needs_delays
from synth.limits import DEFAULT_TOL
from synth.passivity.gain import limited

if TYPE_CHECKING:
    from synth.fitting.delays.repair import DelayFit

__all__ = ["check_delays", "fit_with_delays", "may_need_delays", "needs_delays"]

_FEWEST_SAMPLES = 16
_USUAL_MOST_POLES = 300
_INSIDE = 1 - 1e-9  # the repair needs a model that is strictly passive where it is held


def fit_with_delays(
    survey: Survey,
    *,
    passive: bool,
    reciprocal: bool,
    tol: float | None = None,
    max_order: int | None = None,
    weights: Array | None = None,
    entry_weights: Array | None = None,
    progress: Callable[[str], object] = lambda text: None,
) -> "DelayFit":
    """A stable S model of the surveyed data, with the delays that it shows, if any.

    The model meets `survey.dc`, or else the end of the data's trend. `weights`, one for each of `survey.f`,
    and `entry_weights` multiply the error; only their ratios matter.
    """
    # Every fit asks `need`, and most should not wait for the parts of SciPy that these load.
    from synth.fitting.delays.pruning import pruned
    from synth.fitting.delays.repair import repaired
    from synth.fitting.delays.responses import responses_of
    from synth.fitting.delays.samples import Samples, samples_of
    from synth.fitting.delays.search import searched

    if max_order == 0:
        raise InputError("a fit with delays needs at least one pole")
    if len(survey.f) < _FEWEST_SAMPLES:
        raise InputError(f"finding delays takes {_FEWEST_SAMPLES} frequencies, and there are {len(survey.f)}")
    f, s, spread = samples_of(survey)
    holds_dc = bool(f[0] == 0)
    s = (s + transposed(s)) / 2 if reciprocal else s.astype(complex)
    if holds_dc:
        s[0] = s[0].real
    s = limited(s, _INSIDE) if passive else s
    weights = None if weights is None else np.interp(f, survey.f, weights)
    factors = _relative(weights, (len(f),))[:, None, None] * _relative(entry_weights, s.shape[1:])
    if reciprocal:
        factors = np.sqrt((factors**2 + transposed(factors) ** 2) / 2)
    responses = responses_of(Samples(f, s, spread), factors, tol=tol or DEFAULT_TOL, symmetric=reciprocal)
    stage = pruned(searched(responses, max_order or _USUAL_MOST_POLES, progress))
    scale = 2 * np.pi * f[-1]
    return repaired(stage, scale, survey.z0, holds_dc=holds_dc, passive=passive, progress=progress)


def _relative(weights: Array | None, shape: tuple[int, ...]) -> Array:
    """`weights` with a mean square of 1. None is zero, which would leave a response without equations."""
    weights = np.ones(shape) if weights is None else np.asarray(weights, float)
    return np.maximum(weights / np.sqrt(np.mean(weights**2)), 1e-6)
