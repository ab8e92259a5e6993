"""`fit`: from data to a stable, passive model."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Array, Parameter, transposed
from synth.conversion import convert_model
from synth.errors import InputError, warn
from synth.files import FilePath
from synth.fitting import request
from synth.fitting.candidate import Candidate
from synth.fitting.conclusion import concluded
from synth.fitting.dc import contradiction, replacement, with_dc
from synth.fitting.order import Progress
from synth.fitting.problem import Problem
from synth.fitting.relative import noise_level, sharpest_model
from synth.fitting.relocation import stabilised
from synth.fitting.search import best_fit, best_model, model_after, model_of_order
from synth.limits import DEFAULT_TOL, MAX_ORDER
from synth.model import Model
from synth.passivity import amplifies, check_passivity
from synth.rational import order_of
from synth.threads import one_thread

if TYPE_CHECKING:
    from skrf import Network

_USUAL_MOST_POLES = 900  # time grows as the cube of the order
_AMPLIFIER = "the data is an amplifier's, so the model is stable but left active; --passive overrides this"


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
) -> Model:
    """Return the smallest stable, passive model within `tol` of `data`, or the best that its noise allows.

    Parameters
    ----------
    data
        A network, or the path of a file that `synth.read` reads.
    parameter
        The matrix that gets the pole-residue form: "s", "y" or "z".
    tol
        The RMS of |S_model − S_data| to reach, whichever parameter is fitted. Left out, it is 1e-3, and a
        part with an extreme impedance or a high Q is fitted closer if its data is clean.
    order, max_order
        The exact number of poles, or a limit to it.
    passive
        Whether to make the model passive. By default yes, unless the data is an amplifier's.
    reciprocal
        Whether to make the model symmetric. By default yes, if that adds next to no error.
    dc
        "auto" holds the data's point at 0 Hz, if it has one, and "free" ignores it. Or state it: "open",
        "short", "through", ohms (to ground for one port, or between paired ports), "shunt:OHMS",
        or a real S matrix.
    weights, entry_weights
        Factors on the error, one for each frequency and one for each entry. `tol` then bounds the
        weighted error.
    starting_poles, iterations
        Classic vector fitting: poles in rad/s, which also set the order, and an exact number of steps.
    progress
        Called with a few words at each step.

    Examples
    --------
    >>> import skrf
    >>> f = np.linspace(0, 10e9, 101)
    >>> z = 1.1 + 2j * np.pi * f * 500e-12
    >>> model = fit(skrf.Network(f=f, f_unit="Hz", s=(z - 50) / (z + 50)))
    >>> model.order, round(float(model.z([0]).real.item()), 6)
    (1, 1.1)
    """
    request.check_options(parameter, tol, order, max_order, iterations)
    path = data if isinstance(data, str | os.PathLike) else None
    network: Network = _read(path) if path is not None else data
    progress = progress or (lambda text: None)
    try:
        with one_thread():
            f, s, z0 = request.arrays_of(network)
            notes = []
            if passive is None:
                passive = not amplifies(network)
                notes += [] if passive else [_AMPLIFIER]
            problem = _problem(f, s, z0, parameter, tol, passive, reciprocal, dc, weights, entry_weights)
            if problem.holds_dc:
                own = isinstance(dc, str) and dc == "auto"
                notes += filter(None, [contradiction(f, s) if own else replacement(f, s, problem.s[0])])
            if (order or 0) > _USUAL_MOST_POLES:
                warn(f"a fit with {order} poles can take many minutes")
            start = _start(problem, starting_poles, 2 * np.pi * f[-1], order, max_order, iterations)
            source = str(network.name or "unnamed data")
            conclude = partial(concluded, f=f, s=s, z0=z0, source=source, notes=notes, progress=progress)
            if start is not None and iterations is not None:
                model = conclude(problem, model_after(problem, start, iterations))
            elif start is not None:
                model = conclude(problem, model_of_order(problem, order_of(start), progress, start))
            elif order is not None:
                model = conclude(problem, model_of_order(problem, order, progress))
            else:
                sharpen = tol is None and weights is None and entry_weights is None
                model = _of_best_order(problem, max_order, sharpen, conclude, progress)
    except InputError as error:
        raise InputError(error.cause, path) from None
    for note in model.origin.notes if model.origin else ():
        warn(note)
    return model


def _of_best_order(
    problem: Problem,
    max_order: int | None,
    sharpen: bool,
    conclude: Callable[[Problem, Candidate], Model],
    progress: Progress,
) -> Model:
    def searched(problem: Problem, most: int) -> Model:
        plain = best_fit(problem, most, progress)
        if sharpen:
            return conclude(*sharpest_model(problem, plain, most, progress))
        return conclude(problem, best_model(problem, plain, most, progress))

    most = _USUAL_MOST_POLES if max_order is None else max_order
    model = searched(replace(problem, parameter="s"), most)
    if problem.parameter != "s":
        # Y and Z have poles close to the axis, which are hard to find. S, converted, is the one to beat.
        direct = searched(problem, min(most, (model.order + 2) * problem.ports + 2))
        model = _closer(direct, model, problem, most)
    if max_order is None and model.order == most:
        warn(f"the search stopped at {most} poles; a higher --max-order fits closer, and more slowly")
    return model


def _closer(direct: Model, scattering: Model, problem: Problem, most: int) -> Model:
    """`direct`, unless `scattering` is clearly closer to the data and has a usable Y or Z form."""
    assert direct.origin and scattering.origin
    if (
        direct.origin.rms > max(problem.tol, 1.1 * scattering.origin.rms)
        and scattering.order * problem.ports <= most
    ):
        for factor in (1, 1 - 1e-6):  # a trace of loss takes a lossless network's poles off the axis
            lossy = replace(scattering, residues=scattering.residues * factor, d=scattering.d * factor)
            with suppress(InputError):
                converted = convert_model(lossy, problem.parameter)
                clear = (-converted.poles.real > 1e-12 * abs(converted.poles)).all()
                if clear and (not problem.passive or check_passivity(converted).passive):
                    return _with_error(converted, problem)
    return direct


def _with_error(model: Model, problem: Problem) -> Model:
    assert model.origin
    misses = abs(model.s(problem.omega * model.origin.band[1]) - problem.s)
    rms, worst = float(np.sqrt(np.mean(misses**2))), float(misses.max())
    return replace(model, origin=replace(model.origin, rms=rms, max_error=worst))


def _read(path: FilePath) -> "Network":
    from synth.reading import read

    return read(path)


def _problem(
    f: Array,
    s: Array,
    z0: Array,
    parameter: Parameter,
    tol: float | None,
    passive: bool,
    reciprocal: bool | None,
    dc: "str | ArrayLike",
    weights: ArrayLike | None,
    entry_weights: ArrayLike | None,
) -> Problem:
    weight = request.weights_of(weights, f.shape, "frequency")
    entries = request.weights_of(entry_weights, s.shape[1:], "entry")
    used, s, holds_dc = with_dc(f, s, z0, dc, passive)
    tol = tol or DEFAULT_TOL
    reciprocal = _is_reciprocal(s, tol) if reciprocal is None else reciprocal
    if entries is not None:  # a far smaller weight would hide that entry's gain from the repair
        entries = np.maximum(np.maximum(entries, entries.T) if reciprocal else entries, 1e-4 * entries.max())
    return Problem(
        omega=used / f[-1],
        s=s,
        parameter=parameter,
        passive=passive,
        reciprocal=reciprocal,
        holds_dc=holds_dc,
        weight=np.ones(len(used)) if weight is None else np.interp(used, f, weight),
        entry_weights=entries,
        tol=tol,
    )


def _is_reciprocal(s: Array, tol: float) -> bool:
    """Whether the part of the data that is not symmetric is small beside the tolerance, or is noise."""
    lopsided = (s - transposed(s)) / 2
    size = np.sqrt(np.vdot(lopsided, lopsided).real / s.size)
    if size < tol / 3:
        # An isolator with 60 dB of loss is within any tolerance of symmetric, and is still one-way.
        transfer = s * (1 - np.eye(s.shape[-1]))
        return bool(size <= 1e-9 or size < 0.1 * np.sqrt(np.vdot(transfer, transfer).real / s.size))
    return bool(size < 1.3 * np.sqrt(np.mean(noise_level(lopsided) ** 2)) and size < 0.03)


def _start(
    problem: Problem,
    starting_poles: ArrayLike | None,
    scale: float,
    order: int | None,
    max_order: int | None,
    iterations: int | None,
) -> Array | None:
    """The poles to start from, if the caller chose classic vector fitting."""
    lowest = problem.responses.lowest
    if starting_poles is not None:
        start = stabilised(request.upper_poles(starting_poles) / scale, lowest)
        if order not in (None, order_of(start)) or order_of(start) > (max_order or MAX_ORDER):
            raise InputError(
                f"the starting poles make {order_of(start)} poles, which is not the order asked for"
            )
        order = order_of(start)
    elif iterations is not None:
        if order is None:
            raise InputError("a number of iterations needs an order or starting poles")
        pairs = (-0.01 + 1j) * np.linspace(lowest, 1, order // 2 + 2)[1:-1]
        start = np.concatenate([pairs, [-0.5] * (order % 2)])
    else:
        start = None
    if order is not None and order >= 2 * len(problem.omega):
        raise InputError(f"{len(problem.omega)} frequencies cannot determine {order} poles")
    return start
