"""Where the power goes in an antenna's circuit: eqs 17 and 18 of [yousaf2016]."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from skrf import Network

from synth.antennas.efficiency import Efficiency, efficiency_at, wheeler_efficiency
from synth.antennas.matching import Band, Resonance, check_vswr, find_bands, find_resonances
from synth.antennas.tables import aligned, fact_cells, resistor_cells
from synth.arrays import Array, Parameter, frozen
from synth.circuit import Circuit
from synth.errors import InputError, warn
from synth.files import FilePath
from synth.fitting import fit
from synth.limits import DEFAULT_TOL
from synth.model import Model
from synth.passivity import check_passivity
from synth.printing import PrintsInNotebook
from synth.reading import read_data_or_model
from synth.synthesis import synthesize
from synth.units import format_band

Antenna: TypeAlias = FilePath | Network | Model

POINTS = 401
LOSSLESS = "100%: a lossless antenna was assumed"
_TOPOLOGIES = ("auto", "rlcg", "positive")
_BALANCE = 3e-10  # watts by which rounding may part the tally from 1 − |S11|²
# Under a cap all that matters is how far |S11| stays below 1, which is often less than a usual tolerance.
_WHEELER_TOL = 1e-5
# An error of δ in S11 moves 1 − |S11|² by up to 2δ, which is a fifth of this many times δ.
_RESOLVED = 10


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PowerTally(PrintsInNotebook):
    """Watts at each `frequency`, for 1 W available from a source of the model's reference impedance.

    `accepted` is the sum of `resistors`. `radiated` is `accepted` times `efficiency`, and NaN where that
    is unknown. `bands` are within the limit `vswr`.
    """

    frequency: Array
    resistors: Mapping[str, Array]
    accepted: Array
    efficiency: Array
    efficiency_source: str
    radiated: Array
    resonances: tuple[Resonance, ...]
    bands: tuple[Band, ...]
    vswr: float
    model: Model
    circuit: Circuit

    def __post_init__(self) -> None:
        for name in ("frequency", "accepted", "efficiency", "radiated"):
            object.__setattr__(self, name, frozen(getattr(self, name), float))
        powers = {name: frozen(power, float) for name, power in self.resistors.items()}
        object.__setattr__(self, "resistors", MappingProxyType(powers))

    @property
    def return_loss(self) -> Array:
        """In dB at each frequency, positive for a passive antenna."""
        with np.errstate(divide="ignore"):
            return -20 * np.log10(abs(self.model.s(self.frequency)[:, 0, 0]))

    def mean_over(self, band: Band) -> tuple[float, float]:
        """The mean accepted and radiated power in `band`."""
        f = band.low + band.width * (np.arange(200) + 0.5) / 200
        accepted = 1 - abs(self.model.s(f)[:, 0, 0]) ** 2
        radiated = accepted * np.interp(f, self.frequency, self.efficiency)
        return float(accepted.mean()), float(radiated.mean())

    def __repr__(self) -> str:
        span = format_band((self.frequency[0], self.frequency[-1]))
        return f"<power in {len(self.resistors)} resistors, {span}; efficiency {self.efficiency_source}>"

    def __str__(self) -> str:
        return f"{aligned(fact_cells(self))}\n\n{aligned(resistor_cells(self))}"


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
    if topology not in _TOPOLOGIES:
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


def one_port(antenna: Antenna, **read_options: Any) -> Network | Model:
    """The data or the model of `antenna`, which must have one port."""
    path = antenna if isinstance(antenna, str | os.PathLike) else None
    subject = antenna if path is None else read_data_or_model(path, **read_options)
    if not isinstance(subject, Model | Network):
        raise InputError(f"an antenna is a path, a Network or a Model, not a {type(subject).__name__}")
    if (ports := subject.ports if isinstance(subject, Model) else subject.nports) != 1:
        raise InputError(f"an antenna's power is tallied for one port, and this has {ports}", path)
    return subject


def band_of(subject: Network | Model) -> tuple[float, float] | None:
    """The frequencies that `subject` is known over, if it says."""
    if isinstance(subject, Model):
        return subject.origin.band if subject.origin else None
    return float(subject.f.min()), float(subject.f.max())


def _model_of(
    subject: Network | Model, parameter: Parameter | None, order: int | None, tol: float | None
) -> Model:
    if isinstance(subject, Model):
        return subject
    if parameter:
        return fitted(subject, parameter=parameter, order=order, tol=tol)
    # A fit of Y has C₀ and the plainest branches. A fit of S does better where a cable turns the phase.
    of_y = None
    with suppress(InputError):  # a short has no Y
        of_y = fitted(subject, parameter="y", order=order, tol=tol)
        if fit_error(of_y) <= (tol or DEFAULT_TOL):
            return of_y
    of_s = fitted(subject, order=order, tol=tol)
    return of_y if of_y and 0.9 * fit_error(of_y) <= fit_error(of_s) else of_s


def _closely(subject: Network | Model) -> Model:
    """A model for slopes within the band. It becomes no circuit, so passivity need not bend it."""
    return subject if isinstance(subject, Model) else fitted(subject, tol=_WHEELER_TOL, passive=False)


def fitted(data: Network, **options: Any) -> Model:
    """`synth.fit`, with the name of the data in a refusal."""
    try:
        return fit(data, **options)
    except InputError as error:
        raise InputError(error.cause, data.name or None) from None


def fit_error(model: Model) -> float:
    """The RMS error that `model` records; infinite if it records none."""
    return model.origin.rms if model.origin else np.inf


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
    try:
        f = np.array(frequency, float).ravel()
    except (TypeError, ValueError) as error:
        raise InputError("the frequencies must be numbers, in Hz") from error
    if not (len(f) and np.isfinite(f).all() and f[0] >= 0 and (np.diff(f) > 0).all()):
        raise InputError("the frequencies must be finite, not negative, and rising")
    if band and (f[0] < band[0] * (1 - 1e-9) or f[-1] > band[1] * (1 + 1e-9)):
        warn(f"the data covers {format_band(band)}; beyond that the power is the model's guess")
    return f
