"""A passive one-port as a ladder of positive R, L and C, and tapped coils."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from synth.arrays import Array
from synth.circuit import Circuit, Port
from synth.errors import InputError
from synth.model import Model
from synth.passivity import check_passivity
from synth.synthesis.positive.brune import brune_ladder
from synth.synthesis.positive.ladder import simplified
from synth.synthesis.positive.wiring import PORT, ladder_elements
from synth.synthesis.probes import revealing_frequencies
from synth.units import format_quantity

# Changes of S: a gain above 1 that counts as rounding, what dropping parts may cost, and the limit of all.
ROUNDING_GAIN, NEGLIGIBLE, AGREEMENT = 1e-6, 5e-7, 1e-5
MAX_ORDER = 200  # the work grows as the fourth power of the order
_INSTEAD = "use --topology state-space, which serves any model"


def positive_circuit(model: Model) -> Circuit:
    """Brune's ladder for `model`, checked against it by a nodal solve."""
    _check(model)
    f, z0 = _probes(model), float(model.z0[0])
    for effort in (1, 2, 4, 12):  # few digits are quick and nearly always enough
        with suppress(ArithmeticError):
            ladder = brune_ladder(model, digits=effort * (70 + model.order // 2))
            elements = ladder_elements(simplified(ladder, f, z0, NEGLIGIBLE), z0)
            circuit = Circuit(elements=elements, ports=[Port(PORT, z0)], topology="positive")
            change = _change(circuit, model, f)
            if change <= AGREEMENT:
                return replace(circuit, notes=_notes(circuit, model, f, change))
    raise InputError(
        f"no positive ladder was found that agrees with this model; fit a lower order, or {_INSTEAD}"
    )


def rounded(circuit: Circuit, digits: int) -> Circuit:
    """`circuit` with each value rounded to this many significant digits."""
    elements = [replace(e, value=float(f"{e.value:.{digits}g}")) for e in circuit.elements]
    return replace(circuit, elements=elements)


def _change(circuit: Circuit, model: Model, f: Array) -> float:
    return float(abs(circuit.s(f) - model.s(f)).max())


def _notes(circuit: Circuit, model: Model, f: Array, change: float) -> list[str]:
    """No rounding costs passivity, but a sharp resonance needs its digits, so the user is told how many."""
    low, high = model.origin.band if model.origin else (f.min(), f.max())
    in_band = np.concatenate([[low, high], f[(f > low) & (f < high)]])
    return [
        f"Positive parts only, so passive however rounded. S is within {change:.1e} of the model,",
        f"and in band within {_change(rounded(circuit, 4), model, in_band):.1e} with values of four digits.",
    ]


def _check(model: Model) -> None:
    if model.ports != 1:
        raise InputError(f"a positive ladder has one port, and this model has {model.ports}; {_INSTEAD}")
    if model.order > MAX_ORDER:
        raise InputError(
            f"a positive ladder has order {MAX_ORDER} at most; fit with --max-order, or {_INSTEAD}"
        )
    verdict = check_passivity(model)
    if not verdict.stable or verdict.worst > 1 + ROUNDING_GAIN:
        gain = f"has a gain of {verdict.worst:.7g} at {format_quantity(verdict.worst_frequency, 'Hz')}"
        raise InputError(
            f"positive parts give out no power, and this model {gain if verdict.stable else 'is unstable'}; "
            f"fit a passive model, or for an active part {_INSTEAD}"
        )


def _probes(model: Model) -> Array:
    """Up to ten times the top of the band: what a fit does beyond that is not worth a part."""
    f = revealing_frequencies(model, 0.4)
    if not model.origin:
        return f
    low, high = model.origin.band
    across = np.geomspace(max(low, 1e-9 * high) / 10, 10 * high, 60) if high > 0 else f[:1]
    return np.concatenate([f[f < across[-1]], across])
