"""What a response does between the samples, where no error figure shows it."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import scipy.linalg

from synth.arrays import Array
from synth.audit import limits
from synth.audit.checks import Check, Response, response_at, running_mean
from synth.audit.evidence import Evidence, evidence_of
from synth.audit.measures import without_dips
from synth.audit.samples import Errors
from synth.conversion import convert_model
from synth.data.survey import Survey
from synth.errors import InputError
from synth.model import Model


def between_samples(response: Response, survey: Survey, errors: Errors) -> Iterator[Check]:
    if len(survey.f) < 3:
        return
    data = evidence_of(survey)
    scale = max(1, float(abs(data.s).max())) * limits.WORST_ERROR
    if missed := any(check.failed and check.topic == "error" for check in errors.checks):
        scale = max(scale, float(errors.worst.max()))  # no more than that would be news
    if (model := _as_s(response)) is None:
        size, frequency = _strays(response, survey, errors.worst)
        yield Check("strays", size, size / scale, frequency)
    else:
        size, frequency = max(_unconfirmed(model, survey, errors), default=(0.0, 0.0))
        yield Check("unconfirmed", size, size / scale, frequency)
    if len(data.f) == len(survey.f) and not missed:
        size, frequency = max(_skirts(data, data.s - errors.found, model), default=(0.0, 0.0))
        yield Check("skirts", size, size / scale, frequency)


def _unconfirmed(model: Model, survey: Survey, errors: Errors) -> Iterator[tuple[float, float]]:
    """How far, and where, a model of the same form could differ while it meets the samples as well.

    This is the posterior deviation of a linear model ([rasmussen2006], section 2.1), whose unknowns are
    changes of the residues and of the poles.
    """
    f, upper = survey.f, model.poles.imag >= 0
    poles, steps = model.poles[upper] / (2 * np.pi), np.diff(f)
    gaps = np.searchsorted(f[1:-1], poles.imag)
    sharp = (
        (-poles.real < limits.SHARP * steps[gaps])
        & (poles.imag > f[0])
        & (poles.imag < f[-1] + 2 * steps[-1])
    )
    if not (sharp.any() or model.delayed):
        return
    peaks = abs(np.array([model.residues, *(term.residues for term in model.delayed)])[:, upper])
    peaks = np.minimum(peaks / -model.poles.real[upper, None, None], max(1, abs(survey.s[-1]).max()))
    # Of a long sweep, only the samples near a sharp pole are all needed.
    near = running_mean(np.bincount(gaps[sharp], minlength=len(f)), limits.MANY_NEIGHBOURS) > 0
    near |= bool(model.delayed)
    used = near | (np.arange(len(f)) % (1 + len(f) // 1000) == 0)
    inside = sharp & (poles.imag < f[-1])
    between = np.concatenate([(f[:-1] + steps / 2)[near[:-1]], poles.imag[inside]])
    both = 1j * np.concatenate([f[used], between])[:, None]
    if not model.delayed:
        fractions = poles.real / (both - poles)
        columns = [fractions, fractions**2 * peaks[0].max(axis=(1, 2)), np.ones(both.shape)]
        sizes = _deviations(np.hstack(columns), errors.worst[used])
        # A hidden peak grows without bound as its damping goes, which the linear estimate does not see.
        at_peaks, heights = sizes[len(sizes) - inside.sum() :], peaks[0, inside].max(axis=(1, 2)) + 1e-300
        hidden = -poles.real[inside] < limits.HIDDEN * steps[gaps[inside]]
        at_peaks /= 1 - hidden * np.minimum(2 * at_peaks / heights, 0.9)
        yield min(sizes.max(), 2.0), between[sizes.argmax()]
        return
    delays = 2 * np.pi * np.array([0, *(term.delay for term in model.delayed)])
    for i, j in np.argwhere(np.triu(peaks.any(axis=(0, 1)), -model.ports * (not model.reciprocal))):
        term, pole = np.nonzero(peaks[:, :, i, j])
        # A sweep with many samples to each unknown, everywhere, leaves no room.
        if 4 * len(term) * steps.max() > f[-1] - f[0]:
            columns = [np.exp(-both * delays)[:, term], (poles.real / (both - poles))[:, pole]]
            own = abs(errors.found - survey.s)[:, i, j] if len(errors.found) == len(f) else errors.worst
            sizes = _deviations(columns[0] * columns[1] * peaks[term, pole, i, j], own)
            yield min(limits.WITH_DELAYS * sizes.max(), 2.0), between[sizes.argmax()]


def _as_s(response: Response) -> Model | None:
    """The response as poles of S, which are the resonances that the samples see, if it has that form."""
    with suppress(InputError):
        if isinstance(response, Model) and ((model := convert_model(response, "s")).poles.real < 0).all():
            return model
    return None


def _deviations(columns: Array, misses: Array) -> Array:
    """The worst error to expect at each row of `columns` that follows those of the samples."""
    level = np.sqrt(running_mean(misses**2, 2 * limits.NEIGHBOURS - 1).clip(1e-13))
    seen = columns[: len(misses)] / level[:, None]
    normal = scipy.linalg.blas.zherk(1.0, seen.T)
    normal[np.diag_indices(len(normal))] = normal.diagonal() * (1 + 1e-15 * len(normal)) + 1
    root = scipy.linalg.cholesky(normal, check_finite=False)
    spread = scipy.linalg.solve_triangular(root, columns[len(misses) :].T, trans="C", check_finite=False)
    return limits.SPREAD * np.linalg.norm(spread, axis=0)


def _skirts(data: Evidence, miss: Array, model: Model | None) -> Iterator[tuple[float, float]]:
    """The error and place of each narrow resonance that explains the `miss`, which shows only its skirts.

    A model may mimic those skirts with broader poles. So its poles there are first taken out again.
    """
    rows, count = miss.reshape(len(miss), -1), 8
    power = abs(rows).max(axis=1)
    stands_out = power > limits.SIGNIFICANT * -without_dips(-power, count // 2)
    poles = model.poles / (2j * np.pi) if model and not model.delayed else np.zeros(0, complex)
    gaps = np.searchsorted(data.f[1:-1], poles.real)
    sharp = (poles.imag < np.diff(data.f)[gaps]) & (poles.real > 0)
    stands_out |= running_mean(np.bincount(gaps[sharp], minlength=len(rows)), 5) > 0
    peaks = np.flatnonzero(stands_out & (power >= np.maximum(np.roll(power, 1), np.roll(power, -1))))
    for peak in peaks[np.argsort(-power[peaks])[:8]] if len(rows) >= 2 * count else ():
        near = np.arange(count) + np.clip(peak - count // 2, 0, len(rows) - count)
        entry, step = abs(rows[peak]).argmax(), np.ptp(data.f[near]) / (count - 1)
        x, own = (data.f[near] - data.f[peak]) / step, sharp & (abs(gaps - peak) < count)
        places = (poles[own] - data.f[peak]) / step
        residues = model.residues[own].reshape(-1, rows.shape[1])[:, entry] if model and own.any() else places
        y = rows[near, entry] + (1 / (x[:, None] - places)) @ residues / (2j * np.pi * step)
        # y·(x − p) is a parabola, if y is one pole beside a straight line.
        pole = np.linalg.lstsq(np.column_stack([y, np.vander(x, 3)]), x * y)[0][0]
        basis = np.column_stack([1 / (x - pole + 1e-12j), np.vander(x, 2)])
        constants = np.linalg.lstsq(basis, y)[0]
        left = max(abs(basis @ constants - y).max(), data.scatter[peak].flat[entry] / 2)
        skirts, shown = np.sort(abs(basis[:, 0] * constants[0])), limits.SIGNIFICANT * left
        if min(skirts[-3], power[peak] / 1.5) > shown and x[0] < pole.real < x[-1]:
            damping = max(abs(pole.imag) - left * abs(constants[0]) / skirts[-1] ** 2, 1e-12)  # at least
            mimicked = np.sum(residues / (pole.real - places)) / (2j * np.pi * step)
            error = abs(abs(constants[0]) / damping - abs(mimicked))
            yield min(error, 2.0) * (error > 2 * power[peak]), data.f[peak] + step * pole.real


def _strays(response: Response, survey: Survey, misses: Array) -> tuple[float, float]:
    """How far a response leaves the chord midway between samples, beyond the data's bends and its misses."""
    f, s = survey.f, survey.s
    middles = (f[1:] + f[:-1]) / 2
    off = abs(response_at(response, middles, survey.ports) - (s[1:] + s[:-1]) / 2).max(axis=(1, 2))
    room = np.pad(abs(np.diff(s, 2, axis=0)).max(axis=(1, 2)), 1, mode="edge") + misses
    off -= np.maximum(room[1:], room[:-1])
    return max(float(off.max()), 0.0), float(middles[off.argmax()])
