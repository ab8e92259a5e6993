"""Y and Z have poles close to the axis, which are hard to find. S, converted, is a second candidate."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from synth.conversion import convert_model
from synth.data.survey import Survey
from synth.errors import InputError
from synth.fitting import constants as c
from synth.fitting.conclusion import Proved, proved, proved_in_s
from synth.fitting.problem import Problem
from synth.fitting.score import Progress
from synth.fitting.search import smallest_model
from synth.fitting.weighting import plain
from synth.passivity import check_passivity


def immittances(problem: Problem, survey: Survey, progress: Progress) -> Iterator[Proved]:
    """The direct fit, and then that of S if it has a usable Y or Z form."""
    _ = plain(problem).responses  # refuses at once a network that has no such matrix
    scattering = smallest_model(replace(problem, parameter="s"), survey.noise, progress)
    states = scattering.model.order * problem.ports
    most = min(problem.most, states + 2 * problem.ports + 2)
    yield proved(smallest_model(replace(problem, most=most), survey.noise, progress), survey, progress)
    found = proved(scattering, survey, progress)
    for loss in c.LOSSES if states <= problem.most else ():
        lossy = replace(found.model, residues=found.model.residues * (1 - loss), d=found.model.d * (1 - loss))
        with suppress(InputError):
            converted = convert_model(lossy, problem.parameter)
            clear = (-converted.poles.real > 1e-9 * abs(converted.poles)).all()
            if clear and (not problem.passive or check_passivity(converted).passive):
                yield proved_in_s(replace(found, model=converted))
                return
