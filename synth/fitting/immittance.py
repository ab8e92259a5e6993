"""Y and Z have poles close to the axis, which are hard to find. S, converted, is the model to beat."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from synth.conversion import convert_model
from synth.data.survey import Survey
from synth.errors import InputError
from synth.fitting.conclusion import Proved, proved, proved_in_s
from synth.fitting.problem import Problem
from synth.fitting.score import Progress
from synth.fitting.search import smallest_model
from synth.fitting.weighting import plain
from synth.passivity import check_passivity


def smallest_immittance(problem: Problem, survey: Survey, most: int, progress: Progress) -> Proved:
    """The direct fit, unless that of S is clearly closer to the data and has a usable Y or Z form."""
    _ = plain(problem).responses  # refuses at once a network that has no such matrix
    as_s = replace(problem, parameter="s")
    scattering = smallest_model(as_s, survey.noise, most, progress)
    states = scattering.model.order * problem.ports
    direct = smallest_model(problem, survey.noise, min(most, states + 2 * problem.ports + 2), progress)
    outside = [np.maximum(found.quality.ratios, 1).max(initial=1) for found in (direct, scattering)]
    farther = (
        direct.quality.rms > max(problem.tol, 1.1 * scattering.quality.rms) or outside[0] > 4 * outside[1]
    )
    if farther and states <= most:
        found = proved(scattering, survey, progress)
        # A trace of loss takes a lossless network's poles off the axis. How much it takes hangs on rounding.
        for factor in 1 - np.array([0, 1e-6, 1e-5, 1e-4]):
            lossy = replace(found.model, residues=found.model.residues * factor, d=found.model.d * factor)
            with suppress(InputError):
                converted = convert_model(lossy, problem.parameter)
                clear = (-converted.poles.real > 1e-9 * abs(converted.poles)).all()
                if clear and (not problem.passive or check_passivity(converted).passive):
                    return proved_in_s(replace(found, model=converted))
    return proved(direct, survey, progress)
