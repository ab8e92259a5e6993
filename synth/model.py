"""The pole-residue model, with or without delays, and its JSON form."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Array, Parameter, convert, frozen, transposed
from synth.decoding import text_blocks
from synth.errors import InputError
from synth.files import FilePath, write_files
from synth.limits import MAX_LINE_BYTES, MAX_ORDER
from synth.mistaken import MODEL, expecting
from synth.network.noise import Noise
from synth.printing import PrintsInNotebook
from synth.units import format_band, format_quantity

if TYPE_CHECKING:
    from skrf import Network

FORMAT = "rf-synth model"
FORMAT_VERSION = 2  # a model without delays is saved as version 1, which every release reads
_SHOWN_POLES = 12


@dataclass(frozen=True)
class Caution:
    """Something that may not hold in a simulation, with its cause and, if there is one, the remedy."""

    topic: str
    text: str

    def __str__(self) -> str:
        return f"{self.topic}: {self.text}"


@dataclass(frozen=True, kw_only=True)
class Origin:
    """Where a fitted model came from, and how well it did. Errors are of S, against the data."""

    source: str
    band: tuple[float, float]
    rms: float
    max_error: float
    gain_before: float  # the largest singular value of S before the repair
    gain: float  # and of the model as it is
    passive: bool
    proved: bool  # by Hamiltonian eigenvalues or, with delays, by bounds between points; not by a sweep alone
    notes: tuple[str, ...] = ()
    dc: str = ""  # what the model does at 0 Hz, and what that rests on
    accuracy: tuple[str, ...] = ()  # the error in the part's own terms, such as dB in a weak path
    cautions: tuple[Caution, ...] = ()  # empty if the verdict is clean
    # (Hz, gain) of the fit before its repair, if it needed one
    gain_curve_before: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    frequencies: tuple[float, ...] = field(default=(), repr=False)  # of the data, in Hz

    @property
    def verdict(self) -> str:
        """The passivity of the model, in words."""
        if not self.passive:
            return f"NOT passive (gain up to {self.gain:.7g})"
        return f"passive at all frequencies ({'proved' if self.proved else 'by a sweep'})"


@dataclass(frozen=True, eq=False, kw_only=True)
class Delayed:
    """exp(−s·delay) · (Σ residues[k] / (s − poles[k]) + d), on the poles of its model. `delay` is in seconds.

    The entries that nothing reaches after this delay are exactly zero.
    """

    delay: float
    residues: Array = field(repr=False)
    d: Array = field(default_factory=lambda: np.zeros(()), repr=False)

    def __post_init__(self) -> None:
        try:
            delay, residues = float(self.delay), frozen(self.residues, complex)
            d = frozen(np.broadcast_to(self.d, residues.shape[1:]), float)
        except (ValueError, TypeError) as error:
            raise InputError("a delayed term's delay, residues and d must be numbers that agree") from error
        if not 0 < delay < np.inf:
            raise InputError(f"a delay must be positive and finite, not {delay:g} s")
        if not (np.isfinite(residues).all() and np.isfinite(d).all()):
            raise InputError("a delayed term's residues and d must be finite")
        for name, value in (("delay", delay), ("residues", residues), ("d", d)):
            object.__setattr__(self, name, value)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Model(PrintsInNotebook):
    """H(s) = Σ residues[k] / (s − poles[k]) + d + s·e, where H is the S, Y or Z matrix.

    Poles are in rad/s, and list both members of each pair. Y is in siemens and Z in ohms. `z0` holds
    one real reference impedance for each port. `d`, `e` and `z0` may be given as single numbers,
    which fill every entry.

    An S model may add `delayed` terms. They share `poles`; `residues` and `d` are then the part that has
    no delay. A two-port may have the `noise` parameters of its data, which its netlist then has too.

    >>> model = Model(poles=[-1e9], residues=[[[5e8]]], d=0.25)
    >>> complex(model.s([0.0])[0, 0, 0])
    (0.75+0j)
    """

    poles: Array
    residues: Array
    d: Array = field(default_factory=lambda: np.zeros(()))
    e: Array = field(default_factory=lambda: np.zeros(()))
    z0: Array = field(default_factory=lambda: np.full((), 50.0))
    parameter: Parameter = "s"
    origin: Origin | None = None
    delayed: tuple[Delayed, ...] = ()
    noise: Noise | None = None

    def __post_init__(self) -> None:
        try:
            ports = np.shape(self.residues)[-1]
            arrays = {
                "poles": frozen(self.poles, complex),
                "residues": frozen(self.residues, complex),
                "d": frozen(np.broadcast_to(self.d, (ports, ports)), float),
                "e": frozen(np.broadcast_to(self.e, (ports, ports)), float),
                "z0": frozen(np.broadcast_to(self.z0, ports), float),
            }
        except (ValueError, TypeError, IndexError) as error:
            raise InputError("residues, d, e and z0 must be numbers, for one count of ports") from error
        for name, array in arrays.items():
            if not np.isfinite(array).all():
                raise InputError(f"the model's {name} must be finite")
            object.__setattr__(self, name, array)
        if not isinstance(self.delayed, tuple | list) or not all(type(t) is Delayed for t in self.delayed):
            raise InputError("delayed must be a list of synth.model.Delayed terms")
        object.__setattr__(self, "delayed", tuple(self.delayed))
        if isinstance(self.parameter, str):
            object.__setattr__(self, "parameter", self.parameter.lower())
        _validate(self)

    @property
    def order(self) -> int:
        """The number of poles."""
        return len(self.poles)

    @property
    def ports(self) -> int:
        """The number of ports."""
        return len(self.z0)

    @property
    def reciprocal(self) -> bool:
        """Whether the matrix is symmetric, to rounding."""
        terms = [self.e, *(matrix for part in _parts(self) for matrix in (*part.residues, part.d))]
        return all(abs(term - transposed(term)).max() <= 1e-12 * abs(term).max() for term in terms)

    def s(self, f: ArrayLike) -> Array:
        """The S matrix at each of `f` (Hz), as an array (len(f), ports, ports)."""
        return self._response(f, "s")

    def y(self, f: ArrayLike) -> Array:
        """The Y matrix in siemens; infinite where the network has none."""
        return self._response(f, "y")

    def z(self, f: ArrayLike) -> Array:
        """The Z matrix in ohms; infinite where the network has none."""
        return self._response(f, "z")

    def network(self, f: ArrayLike) -> "Network":
        """The S matrix at each of `f` (Hz, or a scikit-rf `Frequency`), as a scikit-rf `Network`."""
        from skrf import Network

        hertz = _hertz(f)
        return Network(f=hertz, f_unit="Hz", s=self.s(hertz), z0=np.tile(self.z0, (len(hertz), 1)))

    def save(self, path: FilePath) -> None:
        """Write the model as JSON. `load_model` gives it back to the last bit."""
        write_files({Path(path): to_json(self)})

    def __repr__(self) -> str:
        text = f"{self.ports}-port {self.parameter.upper()} model of order {self.order}"
        if count := len(self.delayed):
            text += f" with {count} delay{'s' * (count > 1)}"
        if self.origin:
            fit = self.origin
            text += f", {format_band(fit.band)}, RMS error {fit.rms:.2g}, {fit.verdict}"
        return f"<{text}>"

    def __str__(self) -> str:
        """The `repr`, then the slowest poles; a pair is one line."""
        upper = sorted(self.poles[self.poles.imag >= 0], key=abs)
        lines = [repr(self), *[f"{'frequency':>10}  {'Q':>8}  pole (rad/s)"] * bool(upper)]
        for pole in upper[:_SHOWN_POLES]:
            q = f"{-abs(pole) / (2 * pole.real):.4g}" if pole.real else "lossless"
            value = f"{pole.real:.5g} ± {pole.imag:.5g}j" if pole.imag else f"{pole.real:.5g}"
            hertz = format_quantity(abs(pole) / (2 * np.pi), "Hz")
            lines.append(
                f"{hertz:>10}  {q if pole.imag else 'real':>8}  {value}{'  UNSTABLE' * bool(pole.real > 0)}"
            )
        return "\n".join(lines + [f"and {len(upper) - _SHOWN_POLES} more"] * (len(upper) > _SHOWN_POLES))

    def _response(self, f: ArrayLike, target: Parameter) -> Array:
        s = 2j * np.pi * _hertz(f)[:, None]
        gaps = s - self.poles
        # On a lossless pole the response is infinite; a step of one rounding error gives its limit.
        gaps = np.where(gaps == 0, 1e-16 * abs(self.poles) + 1e-12, gaps)
        fractions = 1 / gaps

        def rational(part: Model | Delayed, used: Array | slice = slice(None)) -> Array:
            return (
                fractions @ part.residues.reshape(self.order, self.ports**2)[:, used] + part.d.ravel()[used]
            )

        flat = rational(self)
        for term in self.delayed:
            used = term.residues.any(axis=0).ravel() | (term.d.ravel() != 0)  # few entries have any one delay
            flat[:, used] += np.exp(-s * term.delay) * rational(term, used)
        if self.e.any():
            flat += s * self.e.ravel()
        return convert(flat.reshape(-1, self.ports, self.ports), self.parameter, target, self.z0)


def refuse_delays(model: Model, what: str) -> None:
    """Stop `what`, which works on poles and residues alone, from dropping the delays of `model`."""
    if model.delayed:
        raise InputError(f"{what} cannot take a model with delays; fit with --no-delays (delays=False)")


def _hertz(f: ArrayLike) -> Array:
    return np.asarray(getattr(f, "f", f), float).ravel()


def _parts(model: Model) -> list[Model | Delayed]:
    return [model, *model.delayed]


def _validate(model: Model) -> None:
    if model.parameter not in ("s", "y", "z"):
        raise InputError(f"the parameter must be s, y or z, not {model.parameter!r}")
    residues = [part.residues for part in _parts(model)]
    if model.poles.ndim != 1 or {r.shape for r in residues} != {(model.order, model.ports, model.ports)}:
        raise InputError("a model needs one square residue matrix for each pole")
    if model.ports == 0 or (model.z0 <= 0).any():
        raise InputError("a model needs a positive reference impedance for each port")
    if model.parameter == "s" and model.e.any():
        raise InputError("an S model cannot have an s·e term: it would grow without bound")
    if model.noise is not None and not (isinstance(model.noise, Noise) and model.ports == 2):
        raise InputError("only a two-port has noise parameters, which are those of another model")
    if model.delayed and model.parameter != "s":
        raise InputError("only an S model can have delays")
    mirrored = model.poles.conj()
    here, there = (np.lexsort((p.imag, p.real)) for p in (model.poles, mirrored))
    for values in (model.poles, *residues):
        size = abs(values[here]).max(axis=tuple(range(1, values.ndim)), keepdims=True, initial=0)
        if (abs(values[here] - values[there].conj()) > 1e-9 * size).any():
            raise InputError("poles and residues must be real or come in conjugate pairs")


def to_json(model: Model) -> str:
    """The saved form of `model`: one key a line, complex numbers as [real, imaginary]."""
    origin = asdict(model.origin) if model.origin else None
    if origin:
        origin = {key: None if value == np.inf else value for key, value in origin.items()}
    fields = {
        "format": FORMAT,
        "version": 2 if model.delayed else 1,
        "parameter": model.parameter,
        "origin": origin,
        "z0": model.z0.tolist(),
        "poles": _as_pairs(model.poles),
        "residues": _as_pairs(model.residues),
        "d": model.d.tolist(),
        "e": model.e.tolist(),
    }
    if model.delayed:
        fields["delayed"] = [
            {"delay": term.delay, "residues": _as_pairs(term.residues), "d": term.d.tolist()}
            for term in model.delayed
        ]
    if model.noise:
        fields["noise"] = {"f": model.noise.f.tolist(), "chain": _as_pairs(model.noise.chain)}
    return "{\n" + ",\n".join(f' "{key}": {json.dumps(value)}' for key, value in fields.items()) + "\n}\n"


def _as_pairs(values: Array) -> Any:
    return np.stack([values.real, values.imag], -1).tolist()


def load_model(path: FilePath) -> Model:
    """Read a model that `Model.save` or `synth fit --model` wrote."""
    with expecting(MODEL, path):
        return _loaded(path)


def _loaded(path: FilePath) -> Model:
    blocks, head = text_blocks(path, MAX_LINE_BYTES), ""
    while not head.strip() and (block := next(blocks, "")):
        head += block
    if not head.lstrip().startswith("{"):  # told by the first block, since data can be very large
        raise InputError("not a saved model, such as synth fit --model writes", path)
    try:
        fields = json.loads(head + "".join(blocks))
    except json.JSONDecodeError as error:
        raise InputError(f"not a saved model: broken JSON ({error.msg})", path, error.lineno) from error
    except (RecursionError, ValueError) as error:
        raise InputError("not a saved model: its JSON is out of all proportion", path) from error
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise InputError(f'not a saved model: it lacks "format": "{FORMAT}"', path)
    if type(fields.get("version")) is not int:
        raise InputError('the saved model is damaged: its "version" must be a whole number', path)
    if not 1 <= fields["version"] <= FORMAT_VERSION:
        found = f"this model has format version {fields.get('version')!r}"
        raise InputError(f"{found}, and this release reads 1 to {FORMAT_VERSION}; upgrade rf-synth", path)
    try:
        return _from_fields(fields)
    except InputError as error:
        raise InputError(error.cause, path) from error
    except KeyError as error:
        raise InputError(f"the saved model lacks the key {error}", path) from error
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"the saved model is damaged: {error}", path) from error


def _from_fields(fields: dict[str, Any]) -> Model:
    ports, order = len(fields["z0"]), len(fields["poles"])
    if order > MAX_ORDER:  # checking or exporting more would not end in useful time
        raise InputError(f"the order, {order}, is above the limit of {MAX_ORDER}")

    if fields["version"] == 1 and fields.get("delayed"):
        raise ValueError("version 1 has no delays")

    def array(key: str, *shape: int, part: dict[str, Any] = fields) -> Array:
        values = np.array(part[key], float)
        if values.shape != shape and (values.size or order):
            raise ValueError(f"{key!r} does not suit {ports} ports and {order} poles")
        return values.reshape(shape)

    def residues(part: dict[str, Any]) -> Array:
        return array("residues", order, ports, ports, 2, part=part).view(complex)[..., 0]

    return Model(
        poles=array("poles", order, 2).view(complex)[..., 0],
        residues=residues(fields),
        d=array("d", ports, ports),
        e=array("e", ports, ports),
        z0=array("z0", ports),
        parameter=fields["parameter"],
        origin=_origin_from(fields["origin"]) if fields["origin"] else None,
        delayed=tuple(
            Delayed(delay=term["delay"], residues=residues(term), d=array("d", ports, ports, part=term))
            for term in (fields["delayed"] if fields["version"] > 1 else ())
        ),
        noise=_noise_from(fields["noise"]) if fields.get("noise") else None,
    )


def _noise_from(fields: dict[str, Any]) -> Noise:
    f, chain = np.array(fields["f"], float), np.array(fields["chain"], float)
    if f.ndim != 1 or chain.shape != (len(f), 2, 2, 2) or not (np.diff(f) > 0).all():
        raise ValueError("the noise needs one 2×2 matrix for each of its rising frequencies")
    if not (abs(np.r_[f, chain.ravel()]) < 1e30).all() or f[0] < 0:
        raise ValueError("the noise must be finite")
    return Noise(f, chain.view(complex)[..., 0])


def _origin_from(fields: dict[str, Any]) -> Origin:
    low, high = fields["band"]
    figures = ("rms", "max_error", "gain_before", "gain")
    frequencies = tuple(map(float, fields.get("frequencies", ())))
    if not (np.diff([*frequencies, 1e30]) > 0).all() or min(frequencies, default=0) < 0:
        raise ValueError("the data's frequencies must rise from 0 Hz or more")
    return Origin(
        source=str(fields["source"]),
        band=(float(low), float(high)),
        passive=fields["passive"] is True,
        proved=fields["proved"] is True,
        notes=tuple(map(str, fields["notes"])),
        dc=str(fields.get("dc", "")),
        accuracy=tuple(map(str, fields.get("accuracy", ()))),
        cautions=tuple(Caution(str(item["topic"]), str(item["text"])) for item in fields.get("cautions", ())),
        gain_curve_before=tuple((float(f), float(gain)) for f, gain in fields.get("gain_curve_before", ())),
        frequencies=frequencies,
        **{name: np.inf if fields[name] is None else float(fields[name]) for name in figures},
    )
