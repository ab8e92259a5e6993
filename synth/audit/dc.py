"""A response at 0 Hz, against the data's point there or against where its first samples lead."""

from collections.abc import Callable, Iterator

import numpy as np

from synth.arrays import Array
from synth.audit import limits
from synth.audit.checks import Check
from synth.audit.evidence import Evidence, evidence_of
from synth.audit.measures import impedances
from synth.audit.samples import Errors
from synth.data.survey import Survey

# Of jf, in the term that leads to DC: skin loss, lumped parts; then what blocks, from a lossy core to C or L.
_POWERS = np.array([0.5, 2, -0.5, -0.6, -0.7, -0.8, -0.9, -1])
_Form = tuple[Callable[[Array], Array], Callable[[Array], Array]]
# Functions of an entry that are linear in a part's impedance or admittance, or in a line's γ; their inverses.
_OF_PATHS: tuple[_Form, ...] = (
    (lambda s: 1 / s, lambda w: 1 / w),
    (lambda s: -np.log(abs(s)) - 1j * np.unwrap(np.angle(s), axis=0), lambda w: np.exp(-w)),
)
_OF_REFLECTIONS: tuple[_Form, ...] = (
    (lambda s: 1 / (1 - s), lambda w: 1 - 1 / w),
    (lambda s: 1 / (1 + s), lambda w: 1 / w - 1),
)


def at_dc(found: Array, survey: Survey, errors: Errors) -> Iterator[Check]:
    data = evidence_of(survey)
    if survey.dc is not None:
        off = float((abs(found - survey.dc) / np.maximum(abs(survey.dc), 1)).max())
        yield Check("DC point", off, off / limits.WORST_ERROR)
    elif survey.trend is not None and len(data.f) >= 8:  # without a trend, `words` says that DC is not known
        yield from _spread(data, errors.found, found)
        yield from _resistance(data, found)


def _spread(data: Evidence, found: Array, dc: Array) -> Iterator[Check]:
    """How far `dc` is from the continuations that meet the first samples about as well as any does."""
    # An octave, or as many samples as it takes to average their scatter out.
    needed = np.clip(data.scatter[0].max() / limits.QUIET, 8, max(len(data.f) // 10, 8))
    count = int(max(needed, np.searchsorted(data.f, 2 * data.f[0])))
    first, eye = abs(data.s[:count]).min(axis=0), np.eye(len(dc), dtype=bool)
    paths = ~eye & (abs(data.s[0]) > limits.CALIBRATION) & (first > limits.SIGNIFICANT * data.scatter[0])
    ends = eye & ((first > limits.MATCHED) | (len(dc) == 1))
    for chosen, forms, size in ((paths, _OF_PATHS, abs), (ends, _OF_REFLECTIONS, np.real)):
        if not chosen.any():
            continue
        s = data.s[:count, chosen]
        with np.errstate(all="ignore"):
            misfits, values = _continuations(data.f[:count] / data.f[0], s, forms)
        own = np.sqrt(np.mean(abs(found[:count, chosen] - s) ** 2, axis=0))
        best, move = misfits.min(axis=0), abs(s - s[0]).max(axis=0)
        scatter = data.scatter[:count, chosen].mean(axis=0)
        as_good = (
            misfits**2 <= best**2 + np.maximum(16 * scatter**2 / count, 8 * (best**2 - scatter**2)) + 1e-20
        )
        # A law must follow the samples; and a response that meets them to the last digit knows better.
        as_good &= misfits < np.minimum(move / 50 + 2 * scatter, 100 * own)
        blocks = np.tile(_POWERS < 0, len(forms))
        as_good[blocks] &= ~as_good[~blocks].any(axis=0)  # any data could hide a corner far below it
        top = np.maximum(abs(s).max(axis=0), 1) * (np.inf if data.amplifies else 1)
        apart = np.where(as_good, abs(size(values).clip(-top, top) - size(dc[chosen])), 0).max(axis=0)
        apart /= np.maximum(abs(dc[chosen]), 1)
        entry = tuple(np.argwhere(chosen)[apart.argmax()].tolist())
        yield Check("DC spread", apart.max(), apart.max() / limits.DC_ERROR, data.f[0], entry, dc[entry])


def _continuations(x: Array, s: Array, forms: tuple[_Form, ...]) -> tuple[Array, Array]:
    """The RMS misfit and the value at DC of a + b·jx + c·(jx)ᵖ + jd, for each form and power of each column.

    d stands for whole turns of phase, and for an error of calibration. It would hide the lead of what blocks.
    """
    jx, blocks = 1j * x, _POWERS[:, None] < 0
    basis = np.stack(np.broadcast_arrays(1 + 0 * jx, jx, jx ** _POWERS[:, None], 1j * ~blocks), axis=2)
    inverse, misfits, values = np.linalg.pinv(np.hstack([basis.real, basis.imag])), [], []
    for forward, back in forms:
        w = np.nan_to_num(forward(s))
        constants = inverse @ np.vstack([w.real, w.imag])
        misfit = np.sqrt(np.mean(abs(back(basis @ constants) - s) ** 2, axis=1))
        shows = abs(back(w[0] - constants[:, 2] * 1j ** _POWERS[:, None]) - s[0]) > limits.CALIBRATION
        believed = ~blocks | (shows & (constants[:, 2] * np.sign(w[0].real + 1) > 0))
        misfits.append(np.where(believed & np.isfinite(misfit), misfit, np.inf))
        values.append(back(np.where(blocks, 1e30, constants[:, 0]) + 0j))
    return np.vstack(misfits), np.nan_to_num(np.vstack(values))


def _resistance(data: Evidence, dc: Array) -> Iterator[Check]:
    """Where the first samples show a conductor, DC has about their resistance, or less by the skin effect."""
    later = int(np.searchsorted(data.f, 1.9 * data.f[0]))
    if data.impedances is None or later >= len(data.impedances[1]):
        return
    (values, _, _, counts), unsure = data.impedances
    first, second, ratio = values[0], values[later], data.f[later] / data.f[0]
    conducts = (counts[0] > 0.5) & (abs(second) < 1) & (first.imag > 0) & (second.imag > first.imag)
    least = np.maximum(limits.SIGNIFICANT * unsure[0], first.imag / limits.HIGHEST_Q)
    conducts &= (first.real > least) & (second.imag < 1.2 * ratio * first.imag)
    if not conducts.any():
        return
    ends = first.real - (second - first).real / (ratio ** np.array([[0.5], [np.inf]]) - 1)
    room = limits.SIGNIFICANT * unsure[0] * np.array([[1 + 2 / (ratio**0.5 - 1)], [1]])
    found = impedances(dc[None] + 0j).values[0].real
    # A winding sees the resistance of the others, down to a corner that may lie below the sweep.
    alone = len(dc) == 1 or (len(dc) == 2 and dc[1, 0] > 0.5)
    off = np.maximum(((ends - room).min(axis=0) - found) * alone, found - (ends + room).max(axis=0))
    conducts[[1, 4] if len(dc) == 2 and not alone else []] = False
    off = np.where(conducts, off / (abs(first.real) + 1e-300), 0)
    view = int(off.argmax())
    size = found[view] / first.real[view]
    yield Check("DC resistance", size, off[view] / limits.DC_RESISTANCE, data.f[0], (view,))


def jump_at_dc(survey: Survey) -> float:
    """How far the data's point at 0 Hz is from where the sweep is heading, if it cannot be right."""
    f, s = survey.f, survey.s
    if survey.dc is None or len(f) < 4:
        return 0.0
    # The real part is even in frequency, so it is flat at DC, and the imaginary part shows how far off DC is.
    heading = s[0].real + (s[0].real - s[1].real) * min(1, f[0] ** 2 / (f[1] ** 2 - f[0] ** 2))
    room = abs(s[0].imag).max() + abs(np.diff(s[:4].real, axis=0)).max() * max(1, f[0] / (f[1] - f[0]))
    jump = float(abs(survey.dc - heading).max())
    return jump if jump > 3 * room + 1e-3 else 0.0
