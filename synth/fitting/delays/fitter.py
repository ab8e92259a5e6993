"""From surveyed data to a passive model with delays."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from synth.arrays import Array, transposed
from synth.data.survey import Survey
from synth.data.trend import Trend
from synth.errors import InputError
from synth.fitting.delays.pruning import pruned
from synth.fitting.delays.repair import DelayFit, repaired
from synth.fitting.delays.responses import responses_of
from synth.fitting.delays.samples import Samples, samples_of
from synth.fitting.delays.search import Stage, searched
from synth.limits import DEFAULT_TOL
from synth.passivity.gain import limited

_FEWEST_SAMPLES = 16
_USUAL_MOST_POLES = 300
_INSIDE = 1 - 1e-9  # the repair needs a model that is strictly passive where it is held
_FAIR_PRICE = 0.1  # of the allowed squared error, for the repair
_TRIES, _STIFFER = 4, 4


def fit_with_delays(
    survey: Survey,
    *,
    passive: bool,
    reciprocal: bool,
    free_dc: bool = False,
    tol: float | None = None,
    max_order: int | None = None,
    weights: Array | None = None,
    entry_weights: Array | None = None,
    progress: Callable[[str], object] = lambda text: None,
) -> DelayFit:
    """A stable S model of the surveyed data, with the delays that it shows, if any.

    The model meets `survey.dc`, or else the wiring of the data's trend, unless `free_dc`. `weights`, one for
    each of `survey.f`, and `entry_weights` multiply the error; only their ratios matter.
    """
    if max_order == 0:
        raise InputError("a fit with delays needs at least one pole")
    if len(survey.f) < _FEWEST_SAMPLES:
        raise InputError(f"finding delays takes {_FEWEST_SAMPLES} frequencies, and there are {len(survey.f)}")
    trend = None if free_dc or survey.dc is not None else survey.trend
    f, s, spread = samples_of(survey, trend)
    s = (s + transposed(s)) / 2 if reciprocal else s
    s = limited(s, _INSIDE) if passive else s
    weights = None if weights is None else np.interp(f, survey.f, weights)
    factors = _relative(weights, (len(f),))[:, None, None] * _relative(entry_weights, s.shape[1:])
    if reciprocal:
        factors = np.sqrt((factors**2 + transposed(factors) ** 2) / 2)
    responses = responses_of(Samples(f, s, spread), factors, tol=tol or DEFAULT_TOL, symmetric=reciprocal)
    most = max_order or _USUAL_MOST_POLES
    poles, scale, tried = None, 2 * np.pi * f[-1], []
    for _ in range(_TRIES):
        stage = pruned(searched(responses, poles, most, progress))
        dc = _found_dc(stage, trend, passive) if trend else s[0].real if f[0] == 0 else None
        found = repaired(stage, scale, survey.z0, dc=dc, passive=passive, progress=progress)
        price = found.price + (
            passive and not found.proved
        )  # a gain near 1 far outside can outlast the proof
        tried.append((stage.score + price, found))
        worst = found.before.omega[found.before.values.argmax()] / (2 * np.pi)
        no_better = len(tried) > 1 and tried[-1][0] >= tried[-2][0]
        if price <= _FAIR_PRICE or f[0] <= worst <= f[-1] or no_better:
            break
        # A path with little loss at the edge of the band overshoots beyond it, unless poles prevent that.
        responses = [replace(r, stiffness=_STIFFER * r.stiffness) for r in stage.responses]
        poles = np.r_[stage.on.poles, _poles_outside(f, worst)[: (most - stage.order) // 2]]
        del stage
    return min(tried, key=lambda pair: pair[0])[1]


def _poles_outside(f: Array, towards: float) -> Array:
    """Two pairs, one near the band and one far from it, on the side of `towards` (Hz)."""
    reach = np.array([0.2, 1.0]) * (f[-1] - f[0])
    centres = f[-1] + reach if towards > f[-1] else abs(f[0] - reach)
    return (1j * centres - reach) / f[-1]


def _found_dc(stage: Stage, trend: Trend, passive: bool) -> Array:
    """The quiet before each delay tells more of DC than the trend can, but not what is exact there."""
    dc = trend.wiring.imposed(stage.first_matrix.real)
    return limited(dc[None], _INSIDE)[0] if passive else dc


def _relative(weights: Array | None, shape: tuple[int, ...]) -> Array:
    """`weights` with a mean square of 1. None is zero, which would leave a response without equations."""
    weights = np.ones(shape) if weights is None else np.asarray(weights, float)
    return np.maximum(weights / np.sqrt(np.mean(weights**2)), 1e-6)
