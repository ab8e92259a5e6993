"""The error at the samples: in S, in the decibels of weak paths, and in impedance and Q."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from synth.arrays import Array
from synth.audit import limits
from synth.audit.checks import Check, Response, response_at, running_mean
from synth.audit.evidence import Evidence, evidence_of
from synth.audit.measures import impedances
from synth.data.survey import Survey


class Errors(NamedTuple):
    rms: float
    worst: Array  # of the entries, at each of the survey's samples
    found: Array  # the response at the samples of the evidence
    checks: tuple[Check, ...]


def at_samples(response: Response, survey: Survey) -> Errors:
    data = evidence_of(survey)
    found = response_at(response, data.f, survey.ports)
    miss = found - data.s
    size, scale = abs(miss), np.maximum(abs(data.s).max(axis=0), 1)
    squares, worst = np.vdot(size, size), size.max(axis=(1, 2))
    local = np.sqrt(running_mean(size**2, limits.NEIGHBOURS).clip(0))
    real = local > limits.SIGNIFICANT * np.maximum(data.scatter, np.median(data.scatter[::8], axis=0))
    # Scatter averages out, and an error of the response does not.
    mean = abs(running_mean(miss, limits.MANY_NEIGHBOURS)) * (len(size) >= limits.MANY_NEIGHBOURS)
    proven = np.maximum(size * real, mean * (mean > data.scatter)) / scale
    sample, *entry = _worst(proven)
    excess, frequency = proven.max() / limits.WORST_ERROR, data.f[sample]
    if len(data.f) < len(survey.f):  # the samples that were not chosen must hold too
        squares, worst = _of_all(response, survey)
        rest = (
            worst * (worst > 2 * limits.SIGNIFICANT * data.scatter.max()) / scale.max() / limits.WORST_ERROR
        )
        if rest.max() > excess:
            excess, frequency, entry = rest.max(), survey.f[rest.argmax()], []
    rms = float(np.sqrt(squares / survey.s.size))
    beyond = np.sqrt(max(np.mean((size**2 - (2 * data.scatter) ** 2) / scale**2), 0))
    checks = (
        Check("rms", rms, beyond / limits.RMS_ERROR),
        Check("worst error", float(worst.max()), excess, frequency, tuple(entry)),
        *_weak_paths(data, found, local),
        *_impedances(data, found),
    )
    return Errors(rms, worst, found, checks)


def outside_the_band(response: Response, survey: Survey) -> Iterator[Check]:
    """An amplifier that reflects more there than 1, and than its data, may oscillate between resistors."""
    if not survey.amplifies:
        return
    resonances = abs(getattr(response, "poles", np.zeros(0)).imag) / (2 * np.pi)
    f = np.concatenate([np.geomspace(survey.f[0] / 1e3, survey.f[-1] * 1e3, 400), resonances])
    f = f[(f < survey.f[0]) | (f > survey.f[-1])]
    found = abs(np.einsum("kii->ki", response_at(response, f, survey.ports)))
    most = abs(np.einsum("kii->ki", survey.s)).max(axis=0)
    sample, port = _worst(excess := found / np.maximum(most, 1) / limits.REFLECTION)
    yield Check("reflection", found[sample, port], excess.max(), f[sample], (port, port), most[port])


def _of_all(response: Response, survey: Survey) -> tuple[float, Array]:
    squares, worst = 0.0, np.empty(len(survey.f))
    for part in np.array_split(np.arange(len(worst)), min(len(worst), 1 + survey.s.size // 200_000)):
        size = abs(response.s(survey.f[part]) - survey.s[part])
        squares, worst[part] = squares + np.vdot(size, size), size.max(axis=(1, 2))
    return squares, worst


def _weak_paths(data: Evidence, found: Array, local: Array) -> Iterator[Check]:
    if not (at := data.weak).any():
        return
    size, unsure = abs(data.s[at]), limits.SIGNIFICANT * data.scatter[at] + data.asymmetry[at]
    errors = abs(20 * np.log10(abs(found[at]) / size + 1e-15))
    proven = errors * (np.minimum(local[at], abs(abs(found[at]) - size)) > unsure)
    stated = np.where(unsure < (10 ** (limits.DECIBELS / 20) - 1) * size, errors, proven)
    if (judged := stated > 0).any():
        worst = stated.argmax()
        sample, *entry = np.argwhere(at)[worst].tolist()
        level, lowest = 20 * np.log10([size[worst], size[judged].min()])
        excess = proven.max() / limits.DECIBELS
        yield Check("weak path", stated[worst], excess, data.f[sample], tuple(entry), level, lowest)


def _impedances(data: Evidence, found: Array) -> Iterator[Check]:
    if data.impedances is None:
        return
    (wanted, left, right, counts), unsure = data.impedances
    count, size = len(wanted), abs(wanted)
    values = wanted + np.einsum("kvi,kvi->kv", left @ (found - data.s)[:count], right)
    # That step is linear, and its square is lost only where it is far below the resistance of a high Q.
    if len(far := np.flatnonzero((abs(values - wanted) > size / limits.HIGHEST_Q / 3).any(axis=1))):
        values[far] = impedances(found[far]).values
    reactive = (wanted.real > size / limits.HIGHEST_Q) & (wanted.real < abs(wanted.imag))
    kinds: tuple[tuple[str, Array, Array, Array, float], ...] = (
        ("impedance", values, wanted, counts > 0.5, limits.IMPEDANCE),
        ("Q", values.real, wanted.real, (counts > 0.5) & reactive, limits.LOSS),
    )
    for name, model, own, applies, limit in kinds:
        errors = abs(model - own) / (abs(own) + 1e-300)
        room = limits.SIGNIFICANT * unsure / (abs(own) + 1e-300)
        lasting = running_mean(np.minimum(errors / (room + 1e-300), 3) ** 2, limits.NEIGHBOURS) > 1
        proven = errors * (applies & (room < 1) & (errors > limit + room) & lasting)
        fixed = applies & (room < limit)
        stated = np.where(fixed, errors, proven)
        if stated.any():
            sample, view = _worst(stated)
            # A figure from a few clean samples would pass for that of the whole part.
            whole = proven.any() or (2 * fixed.sum(axis=0) >= applies.sum(axis=0)).all()
            reach = data.f[count - 1] if whole else None
            yield Check(name, stated.max(), proven.max() / limit, data.f[sample], (view,), reach=reach)


def _worst(values: Array) -> list[int]:
    return [int(index) for index in np.unravel_index(values.argmax(), values.shape)]
