"""Where the power goes in an antenna's circuit: eqs 17 and 18 of [yousaf2016]."""

from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike
from skrf import Network

from synth.antennas.efficiency import Efficiency, efficiency_at, wheeler_efficiency
from synth.antennas.matching import check_vswr, find_bands, find_resonances
from synth.antennas.subject import Antenna, band_of, fitted, one_port, trial_fit
from synth.antennas.tally import LOSSLESS, PowerTally
from synth.arrays import Array, Parameter, frequencies
from synth.circuit import Circuit
from synth.errors import InputError, warn
from synth.model import Model
from synth.passivity import check_passivity
from synth.synthesis import synthesize
from synth.units import format_band

POINTS = 401
_TOPOLOGIES = ("auto", "rlcg", "positive")
_BALANCE = 3e-10  # watts by which rounding may part the tally from 1 − |S11|²
# Under a cap all that matters is how far |S11| stays below 1, which is often less than a usual tolerance.
_WHEELER_TOL = 1e-5
# An error of δ in S11 moves 1 − |S11|² by up to 2δ, which is a fifth of this many times δ.
_RESOLVED = 10


def tally_power(
    antenna: Antenna,
    *,
    efficiency: Efficiency | None = None,
    wheeler_cap: Antenna | None = None,
    frequency: ArrayLike | None = None,
    vswr: float = 5.0,
    topology: str = "auto",
    parameter: Parameter | None = None,
    order: int | None = None,
    tol: float | None = None,
) -> PowerTally:
    """The power in each resistor of a one-port's circuit, from the circuit's own nodal solve.

    `antenna` is a model, data, or the path of either; data is fitted with `parameter`, `order` and `tol`.
    `efficiency` is a number, a text such as "80%" or "-1dB", the path of a table, or a pair of arrays
    (Hz, efficiency). `wheeler_cap` is the same antenna under a conducting cap. With neither, the antenna
    is taken to be lossless. `frequency` is by default that of the data, or a sweep of the model's band.
    `topology` is "rlcg", "positive", or "auto": RLCG branches, unless rounding would spoil their sum.

    >>> monopole = Circuit.from_branches([{"r": 50, "l": 1e-8, "c": 1e-12}]).model()
    >>> tally = tally_power(monopole, efficiency=0.8, frequency=[1e10 / (2 * np.pi)])
    >>> round(float(tally.radiated[0]), 6)
    0.8
    """
    check_vswr(vswr)
    if (topology := topology.lower()) not in _TOPOLOGIES:
        raise InputError(
            f"use the topology rlcg or positive, not {topology!r}: only their resistors take all the power"
        )
    if efficiency is not None and wheeler_cap is not None:
        raise InputError("give an efficiency or a Wheeler-cap measurement, not both")
    subject = one_port(antenna)
    capped = None if wheeler_cap is None else one_port(wheeler_cap)
    if isinstance(subject, Model) and (parameter, order, tol) != (None, None, None):
        raise InputError("a parameter, order or tolerance is for fitting data, and this is a model already")
    f = _sweep(subject, frequency)
    share, source = (np.ones(len(f)), LOSSLESS) if efficiency is None else efficiency_at(efficiency, f)

    model = _model_of(subject, parameter, order, tol)
    if capped is not None:
        share = wheeler_efficiency(_closely(subject), _closely(capped), f)
        source = "from the Wheeler-cap measurement"
    circuit, resistors = _solved(model, topology, f)
    accepted = sum(resistors.values(), np.zeros(len(f)))
    if accepted.min() < -1e-6:
        warn("this one-port gives out power at some frequencies, so it is no passive antenna")
    elif model.origin and accepted.max() < _RESOLVED * model.origin.rms:
        warn(
            f"at most {accepted.max():.2g} W is accepted, which a fit with an RMS error of "
            f"{model.origin.rms:.2g} cannot resolve; use a smaller --tol, or data with less noise"
        )
    return PowerTally(
        frequency=f,
        resistors=resistors,
        accepted=accepted,
        efficiency=share,
        efficiency_source=source,
        radiated=accepted * share,
        resonances=find_resonances(model, f),
        bands=find_bands(model, f, vswr),
        vswr=vswr,
        model=model,
        circuit=circuit,
    )


def _model_of(
    subject: Network | Model, parameter: Parameter | None, order: int | None, tol: float | None
) -> Model:
    if isinstance(subject, Model):
        return subject
    if parameter is None:
        with suppress(InputError):  # Y gives C₀ and the plainest branches, but a short has none
            return fitted(subject, parameter="y", order=order, tol=tol)
    return fitted(subject, parameter=parameter or "s", order=order, tol=tol)


def _closely(subject: Network | Model) -> Model:
    """A model for slopes within the band. It becomes no circuit, so passivity need not bend it."""
    return subject if isinstance(subject, Model) else trial_fit(subject, tol=_WHEELER_TOL, passive=False)


def _solved(model: Model, topology: str, f: Array) -> tuple[Circuit, dict[str, Array]]:
    """The circuit and its resistors' powers. "auto" is RLCG branches, unless their powers cancel too far."""
    if topology == "auto" and check_passivity(model).passive:
        with suppress(InputError):
            circuit, resistors = _solved(model, "rlcg", f)
            if abs(sum(resistors.values()) - 1 + abs(circuit.s(f)[:, 0, 0]) ** 2).max() <= _BALANCE:
                return circuit, resistors
        return _solved(model, "positive", f)
    circuit = synthesize(model, topology="rlcg" if topology == "auto" else topology)
    return circuit, circuit.resistor_powers(f)


def _sweep(subject: Network | Model, frequency: ArrayLike | None) -> Array:
    band = band_of(subject)
    if frequency is None:
        if band is None:
            raise InputError("this model does not record its band; give the frequencies (--start and --stop)")
        return np.linspace(*band, POINTS) if isinstance(subject, Model) else np.unique(subject.f)
    f = frequencies(frequency).ravel()
    if not (len(f) and (np.diff(f) > 0).all()):
        raise InputError("there must be one or more frequencies, and they must be rising")
    if band and (f[0] < band[0] * (1 - 1e-9) or f[-1] > band[1] * (1 + 1e-9)):
        warn(f"the data covers {format_band(band)}; beyond that the power is the model's guess")
    return f
