"""A model's error in the terms of the part: decibels in weak paths, percent in impedance and in Q."""

from dataclasses import dataclass

import numpy as np

from synth.arrays import Array, transposed
from synth.data.survey import Survey
from synth.fitting.allowance import HIGHEST_Q, WEAKEST_PATH, impedances, lumpedness, path_sizes
from synth.reading.entries import entry_name
from synth.units import format_quantity

_WEAK = 0.1  # −20 dB; above it the error in S says enough
_WEAKEST_DELAYED = 1e-3
_LINEAR = 0.003  # a relative error whose square is lost even beside the resistance of a Q of 100
_CLEAN = 8  # times its noise, the error that would be told; so the peaks of the noise stay well below it
# What a designer would notice. The fit aims several times closer.
_DECIBELS, _IMPEDANCE, _LOSS = 1.5, 0.05, 0.15


@dataclass(frozen=True, kw_only=True)
class Figure:
    """The worst error of one kind. `summary` gives its size, and `place` says where it is."""

    topic: str
    summary: str
    place: str
    frequency: float
    missed: bool


def figures(found: Array, survey: Survey, delayed: bool) -> list[Figure]:
    """For a model that has the matrices `found` at the samples. Noisy values are left out."""
    # Two measurements of one path differ by their error, unless the network is one-way.
    apart = abs(survey.s - transposed(survey.s)) * (abs(found - transposed(found)).max() < 1e-9)
    noise = np.maximum(survey.noise, apart / 4)
    if delayed:  # a line is no part, and each decade more of a faded path would cost thousands of elements
        return _weak_paths(found, survey, noise, _WEAKEST_DELAYED)
    return [*_weak_paths(found, survey, noise, WEAKEST_PATH), *_impedances(found, survey, noise)]


def _weak_paths(found: Array, survey: Survey, noise: Array, weakest: float) -> list[Figure]:
    size = abs(survey.s)
    seen = (
        (size < _WEAK)
        & (size > np.maximum(_CLEAN / (10 ** (_DECIBELS / 20) - 1) * noise, weakest))
        & ~np.eye(survey.ports, dtype=bool)
    )
    if not seen.any() or not (seen := seen & (size > 0.7 * path_sizes(survey.s))).any():
        return []
    errors = abs(20 * np.log10(abs(found[seen]) / size[seen] + 1e-15))
    sample, row, column = np.argwhere(seen)[errors.argmax()].tolist()
    name, level = entry_name(("s", row + 1, column + 1)), 20 * np.log10(size[sample, row, column])
    lowest = 20 * np.log10(size[seen].min())
    return [
        Figure(
            topic="weak path",
            summary=f"{_two_digits(errors.max())} dB in paths down to {lowest:.0f} dB",
            place=f"{name} is off by {errors.max():.1f} dB {_at(survey, sample)}, where it is {level:.0f} dB",
            frequency=survey.f[sample],
            missed=bool(errors.max() > _DECIBELS),
        )
    ]


def _impedances(found: Array, survey: Survey, noise: Array) -> list[Figure]:
    lumped = int(np.count_nonzero(lumpedness(survey.s) > 0.5))
    if not lumped:
        return []
    wanted, left, right, counts = impedances(survey.s[:lumped], survey.noise[:lumped])
    size, off = abs(wanted), np.einsum("kvi,kvi->kv", left @ (found - survey.s)[:lumped], right)
    values, large = wanted + off, np.flatnonzero((abs(off) > _LINEAR * size).any(axis=1))
    values[large] = impedances(found[large], survey.noise[large]).values if len(large) else 0
    unsure = _CLEAN * np.sqrt((abs(left) ** 2 @ noise[:lumped] ** 2 * abs(right) ** 2).sum(2))
    reactive = (wanted.real > size / HIGHEST_Q) & (wanted.real < abs(wanted.imag))
    kinds = (
        ("impedance", "impedance", values, wanted, True, _IMPEDANCE),
        ("Q", "Q and ESR", values.real, wanted.real, reactive, _LOSS),
    )
    result = []
    for topic, name, model, data, applies, limit in kinds:
        seen = (counts > 0.5) & applies & (limit * abs(data) > unsure)
        if not seen.any():
            continue
        errors = abs(model[seen] / data[seen] - 1)
        sample, view = np.argwhere(seen)[errors.argmax()].tolist()
        percent = f"{_two_digits(100 * errors.max())}%"
        what = _view_name(view, survey.ports, "impedance" if topic == "impedance" else "resistance")
        end = f" up to {format_quantity(survey.f[lumped - 1], 'Hz', 3)}" * (lumped < len(survey.f))
        place = f"{what} is off by {percent} {_at(survey, sample)}"
        missed = bool(errors.max() > limit)
        result.append(
            Figure(
                topic=topic,
                summary=f"{percent} in {name}{end}",
                place=place,
                frequency=survey.f[sample],
                missed=missed,
            )
        )
    return result


def _view_name(view: int, ports: int, noun: str) -> str:
    opened, port = divmod(view, 3 if ports == 2 else ports)
    if ports == 1:
        return f"the {noun}"
    if ports == 2 and port == 1:
        return f"the {'shunt' if opened else 'series'} {noun}"
    others = "the other port" if ports == 2 else "the others"
    return f"the {noun} at port {min(port + 1, ports)}, with {others} {'open' if opened else 'shorted'},"


def _at(survey: Survey, sample: int) -> str:
    return f"at {format_quantity(survey.f[sample], 'Hz')}"


def _two_digits(value: float) -> str:
    return "under 0.01" if value < 0.01 else np.format_float_positional(value, 2, fractional=False, trim="-")
