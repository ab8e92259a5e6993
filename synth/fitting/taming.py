"""Poles that leave room for passivity.

A fit can be good in band and have large gain outside it. The repair cannot move poles, so it pays for that
gain with in-band error. Here the poles move instead: outside the band the model is drawn, ever more firmly,
to values like its own but passive.
"""

from dataclasses import replace

import numpy as np

from synth.arrays import Array
from synth.fitting import constants as c
from synth.fitting.least_squares import Fit, solve
from synth.fitting.poles import relocated
from synth.fitting.samples import Guards
from synth.fitting.weighting import Weighting
from synth.passivity.sweep import grid
from synth.rational import basis


def tamed(weighting: Weighting, fit: Fit) -> Array:
    """Poles near those of `fit`, for which it has next to no gain outside the band."""
    samples, problem, level, damping = fit.samples, weighting.problem, fit.level, fit.least_damping
    for firmness in np.geomspace(2, 30, 10 if fit.order < c.LARGE else 3) if problem.passive else ():
        omega = grid(fit.poles, 0.5)
        omega = omega[((omega > 1) & (omega < 1e6)) | ((omega > 0) & (omega < problem.omega[0]))]
        s = weighting.scattering(fit.coefficients @ basis(fit.poles, omega, samples.slope), samples)
        if not len(s) or not np.isfinite(s).all():
            break
        left, gains, right = np.linalg.svd(s)
        if gains.max() < c.TAME:
            break
        gains = np.minimum(gains, 1 - (c.OVERSHOOT * (gains - 1)).clip(1e-9, c.DEEPEST))
        values, lever = weighting.values(left * gains[:, None] @ right, samples)
        weight = firmness * level * lever * np.sqrt(samples.terms / problem.ports / len(omega))
        fit = solve(
            replace(samples, anchors=Guards(omega, values, weight / samples.reach[:, None])), fit.poles, level
        )
        trial = relocated(fit, damping)
        fit, damping = (trial, damping / 4) if trial.cost < fit.cost else (fit, damping * 20)
    return fit.poles
