"""`fit`: from data to a stable, passive model."""

import os
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Array, Parameter
from synth.data.survey import Survey, surveyed
from synth.errors import InputError, warn
from synth.files import FilePath
from synth.fitting import request
from synth.fitting.candidates import Audited, best_model, judge
from synth.fitting.conclusion import concluded, proved
from synth.fitting.posing import posed
from synth.fitting.problem import Problem
from synth.fitting.relocation import stabilised
from synth.fitting.request import Request
from synth.fitting.score import Progress
from synth.fitting.search import model_after, model_of_order
from synth.fitting.verdict import judged
from synth.limits import MAX_ORDER, USUAL_MOST_POLES
from synth.model import Model
from synth.network.noise import noise_in
from synth.rational import order_of
from synth.threads import one_thread

if TYPE_CHECKING:
    from skrf import Network


def fit(
    data: "Network | FilePath",
    *,
    parameter: Parameter = "s",
    tol: float | None = None,
    order: int | None = None,
    max_order: int | None = None,
    passive: bool | None = None,
    reciprocal: bool | None = None,
    dc: "str | ArrayLike" = "auto",
    weights: ArrayLike | None = None,
    entry_weights: ArrayLike | None = None,
    starting_poles: ArrayLike | None = None,
    iterations: int | None = None,
    progress: Progress | None = None,
    delays: bool | None = None,
) -> Model:
    """Return the smallest stable, passive model that is as close to `data` as its quality allows.

    The model's `origin` has the verdict: the errors, what DC rests on, and any `cautions`.

    Parameters
    ----------
    data
        A network, or the path of a file that `synth.read` reads.
    parameter
        The matrix that gets the pole-residue form: "s", "y" or "z".
    tol
        The RMS of |S_model − S_data| to reach, whichever parameter is fitted. Left out, it is 1e-3, and
        weak paths, extreme impedances and high Q are fitted closer where the data is clean.
    order, max_order
        The exact number of poles, or a limit to it.
    passive
        Whether to make the model passive. By default yes, unless the data is an amplifier's.
    reciprocal
        Whether to make the model symmetric. By default yes, if that adds next to no error.
    dc
        "auto" holds the data's point at 0 Hz, or else follows its trend, and "free" ignores both. Or state
        it: "open", "short", "through", ohms (to ground for one port, or between paired ports),
        "shunt:OHMS", or a real S matrix.
    weights, entry_weights
        Factors on the error, one for each frequency and one for each entry. `tol` then bounds the
        weighted error.
    starting_poles, iterations
        Classic vector fitting: poles in rad/s, which also set the order, and an exact number of steps.
    progress
        Called with a few words at each step.
    delays
        Whether the model may have ideal delays. By default only where poles alone would fall short.

    Examples
    --------
    >>> import skrf
    >>> f = np.linspace(0, 10e9, 101)
    >>> z = 1.1 + 2j * np.pi * f * 500e-12
    >>> model = fit(skrf.Network(f=f, f_unit="Hz", s=(z - 50) / (z + 50)))
    >>> model.order, round(float(model.z([0]).real.item()), 6)
    (1, 1.1)
    """
    asked = Request(
        parameter=parameter,
        tol=tol,
        order=order,
        max_order=max_order,
        passive=passive,
        reciprocal=reciprocal,
        dc=dc,
        weights=weights,
        entry_weights=entry_weights,
        starting_poles=starting_poles,
        iterations=iterations,
        delays=delays,
    ).checked()
    # Once it has freed so large a block, glibc reuses smaller ones and does not fault each in anew.
    np.empty(2**24, np.uint8)
    path = data if isinstance(data, str | os.PathLike) else None
    network: Network = _read(path) if path is not None else data
    try:
        with one_thread():
            f, s, z0 = request.arrays_of(network)
            survey = surveyed(f, s, z0)
            problem = posed(survey, asked, f)
            best = _found(problem, survey, asked, progress or (lambda text: None))
            verdict = judged(best.found.model, best.audit, problem, asked, best.found.compromised)
            model = concluded(best.found, verdict, problem, survey, str(network.name or "unnamed data"))
    except InputError as error:
        raise InputError(error.cause, path) from None
    for note in model.origin.notes if model.origin else ():
        warn(note)
    return replace(model, noise=noise_in(network)) if hasattr(network, "noise") else model


def _found(problem: Problem, survey: Survey, asked: Request, progress: Progress) -> Audited:
    """The model, by the method that was asked for."""
    start = _start(problem, asked, 2 * np.pi * survey.f[-1])
    if (asked.order or 0) > USUAL_MOST_POLES:
        warn(f"a fit with {asked.order} poles can take many minutes")
    if start is not None and asked.iterations is not None:
        candidate = model_after(problem, start, asked.iterations)
    elif start is not None or asked.order is not None:
        candidate = model_of_order(
            problem, (asked.order or 0) if start is None else order_of(start), progress, start
        )
    else:
        return best_model(problem, survey, asked, progress)
    return judge(problem, proved(candidate, survey, progress), survey, asked)


def _read(path: FilePath) -> "Network":
    from synth.reading import read

    return read(path)


def _start(problem: Problem, asked: Request, scale: float) -> Array | None:
    """The poles to start from, if the caller chose classic vector fitting."""
    lowest, order = problem.omega[0], asked.order
    if asked.starting_poles is not None:
        start = stabilised(request.upper_poles(asked.starting_poles) / scale, lowest)
        if order not in (None, order_of(start)) or order_of(start) > (asked.max_order or MAX_ORDER):
            raise InputError(
                f"the starting poles make {order_of(start)} poles, which is not the order asked for"
            )
        order = order_of(start)
    elif asked.iterations is not None:
        if order is None:
            raise InputError("a number of iterations needs an order or starting poles")
        pairs = (-0.01 + 1j) * np.linspace(lowest, 1, order // 2 + 2)[1:-1]
        start = np.concatenate([pairs, [-0.5] * (order % 2)])
    else:
        start = None
    if order is not None and order >= 2 * (count := len(problem.omega) + problem.gap.held):
        raise InputError(f"{count} frequencies cannot determine {order} poles")
    return start
