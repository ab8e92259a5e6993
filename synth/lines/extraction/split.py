"""Two ways to divide an attenuation among its causes."""

from dataclasses import dataclass

import numpy as np

from synth.arrays import Array
from synth.errors import InputError, warn
from synth.lines.extraction.propagation import Propagation
from synth.units import format_band


@dataclass(frozen=True, eq=False)
class LossSplit:
    """Parts that sum to α at each `frequency`, in Np/m.

    `other` is the radiation in a split by runs, and in a split by slope that and whatever the fit leaves.
    """

    frequency: Array
    conductor: Array
    dielectric: Array
    other: Array

    def __repr__(self) -> str:
        parts = (
            f"{name} {np.median(getattr(self, name)):.3g}" for name in ("conductor", "dielectric", "other")
        )
        return f"<LossSplit: median {', '.join(parts)} Np/m>"


def split_by_slope(result: Propagation, *, band: tuple[float, float] | None = None) -> LossSplit:
    """Fit α as a conductor part in f^1.5 / β and a dielectric part in f² / β, within `band` if one is given.

    On a line those are √f and f; the β makes them hold in a guide too. Rough metal loses faster than √f, so
    some of its loss is counted as the dielectric's. A third term, f³ on a line, takes up radiation, which
    would otherwise pass for dielectric loss; it goes to `other`. In a guide the third term is the side walls'
    part of the conductor loss.
    """
    from scipy.optimize import nnls

    f, alpha = result.frequency, result.alpha
    travels = result.beta > np.abs(alpha)
    used = travels & result.trusted
    if band is not None:
        used &= (f >= band[0]) & (f <= band[1])
    if used.sum() < 3:
        raise InputError(
            "to split the loss by its slope takes three or more frequencies at which the wave travels"
        )
    if f[used][-1] < 1.5 * f[used][0]:
        warn(f"{format_band((f[used][0], f[used][-1]))} is too narrow to tell the two losses apart reliably")
    eps = result.eps_eff[used]
    # Above a cutoff eps_eff rises and levels off; a line's rises little, and faster towards the top.
    is_guide = eps[-1] > 1.25 * eps[0] and eps[len(eps) // 2] > (eps[0] + eps[-1]) / 2
    powers = [1.5, 2, -0.5 if is_guide else 4]
    shapes = (f[:, None] / f[-1]) ** powers / np.where(travels, result.beta, np.inf)[:, None]

    # Reweighting makes this a fit of unsquared, relative errors: a resonance in the fixture does not pull it,
    # and the low end, where the two laws differ most, is not drowned by the high end.
    weights = np.ones(used.sum())
    for _ in range(30):
        sizes = nnls(shapes[used] * weights[:, None], alpha[used] * weights)[0]
        fitted = shapes[used] @ sizes
        errors = np.abs(fitted - alpha[used])
        weights = (_floored(errors) * _floored(fitted)) ** -0.5
    if np.median(errors) > 0.1 * np.median(np.abs(alpha[used])) + 1e-6:
        warn(
            "alpha does not follow the laws of conductor and dielectric loss here, so its split is unreliable"
        )
    conductor, dielectric, third = (shapes * sizes).T
    conductor = conductor + third if is_guide else conductor
    return LossSplit(f, conductor, dielectric, alpha - conductor - dielectric)


def split_by_runs(*, lossless: Propagation, dielectric_only: Propagation, lossy: Propagation) -> LossSplit:
    """The differences of three simulations [lai2009].

    The first has perfect metal and dielectric, so its α is all radiation. The second adds the dielectric's
    loss, and the third the metal's too.
    """
    f = lossy.frequency
    for run in (lossless, dielectric_only):
        if run.frequency.shape != f.shape or not np.allclose(run.frequency, f, rtol=1e-8, atol=0):
            raise InputError("the three runs must have the same frequencies")
    split = LossSplit(
        f, lossy.alpha - dielectric_only.alpha, dielectric_only.alpha - lossless.alpha, lossless.alpha
    )
    if min(np.median(split.conductor), np.median(split.dielectric)) < -1e-9:
        warn("a run with more causes of loss has less of it; check which run is which")
    return split


def _floored(sizes: Array) -> Array:
    return sizes + 0.1 * np.median(sizes) + 1e-12
