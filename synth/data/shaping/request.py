"""How the data is to be shaped: options as text or as Python values, checked and with their files read."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path
from typing import Any, TypeAlias

from skrf import Network

from synth.data.shaping.transmission import MOUNTINGS
from synth.errors import InputError
from synth.files import FilePath
from synth.reading import read
from synth.units import colon_band, parse_edges, parse_quantity, parse_stated

Source: TypeAlias = Network | FilePath
Pairs = str | Sequence[Sequence[int]]
Loads = Mapping[int, Source | float] | Sequence[str] | str
Delays = Mapping[int, float | str] | Sequence[str] | str

_LONGEST_DELAY = 1e-3  # seconds: 200 km of cable
_UNITS = ("Ω", "H", "F")
_IDEAL = {"short": "Ω", "open": "F"}  # each is zero of this unit


@dataclass(frozen=True)
class Element:
    """A resistor, an inductor or a capacitor to ground."""

    value: float
    unit: str


@dataclass(frozen=True, kw_only=True)
class Shaping:
    """The steps, in the order in which they are taken. Ports count from 1, as in the data."""

    band: tuple[float, float] | None = None
    delays: tuple[tuple[int, float], ...] = ()  # each port that is extended, and by how many seconds
    left: Network | None = None
    right: Network | None = None
    thru: Network | None = None
    open: Network | None = None
    short: Network | None = None
    loads: tuple[tuple[int, Element | Network], ...] = ()
    ports: tuple[int, ...] = ()
    pairs: tuple[tuple[int, ...], ...] = ()
    common: bool = False  # whether the pairs keep their common modes too
    from_s21: str | None = None  # how the part is mounted
    files: tuple[Path, ...] = ()  # those that were read for it

    def __bool__(self) -> bool:
        """Whether there is anything to do."""
        return any(
            value if isinstance(value, tuple | bool) else value is not None for value in vars(self).values()
        )

    @property
    def dummies(self) -> dict[str, Network]:
        given = {"open": self.open, "short": self.short}
        return {kind: dummy for kind, dummy in given.items() if dummy is not None}

    @property
    def pair_option(self) -> str:
        return "--mixed-mode" if self.common else "--differential"


def requested(
    *,
    band: str | Sequence[float | str] | None = None,
    extend: Delays | None = None,
    left: Source | None = None,
    right: Source | None = None,
    thru: Source | None = None,
    open: Source | None = None,
    short: Source | None = None,
    terminate: Loads | None = None,
    ports: str | Sequence[int] | None = None,
    differential: Pairs | None = None,
    mixed_mode: Pairs | None = None,
    from_s21: str | None = None,
) -> Shaping:
    """The keywords of `shape`, checked as far as they can be without the data."""
    if thru is not None and (left is not None or right is not None):
        raise InputError("--thru gives both fixtures, so leave out --left and --right")
    if differential is not None and mixed_mode is not None:
        raise InputError("give --differential or --mixed-mode, not both")
    if from_s21 is not None and str(from_s21).lower() not in MOUNTINGS:
        raise InputError(f"--from-s21 takes series or shunt, not {from_s21!r}")
    delays = _by_port(extend, "--extend takes one port and its delay, such as 1=1.5ns")
    ends = _by_port(terminate, "--terminate takes one port and its load, such as 4=short")
    loads = [(port, _load(load)) for port, load in ends]
    sources = [left, right, thru, open, short, *(load for _, load in loads)]
    pairs = differential if mixed_mode is None else mixed_mode
    shaping = Shaping(
        band=None if band is None else _band(band),
        delays=tuple((port, _delay(delay)) for port, delay in delays),
        left=None if left is None else network_of(left),
        right=None if right is None else network_of(right),
        thru=None if thru is None else network_of(thru),
        open=None if open is None else network_of(open),
        short=None if short is None else network_of(short),
        loads=tuple((port, load if isinstance(load, Element) else network_of(load)) for port, load in loads),
        ports=() if ports is None else _ports(ports, "--ports takes port numbers such as 4,2"),
        pairs=() if pairs is None else _pairs(pairs),
        common=mixed_mode is not None,
        from_s21=from_s21 and from_s21.lower(),
        files=tuple(Path(source) for source in sources if isinstance(source, str | os.PathLike)),
    )
    _check_uses(shaping)
    return shaping


def network_of(source: Source) -> Network:
    if isinstance(source, str | os.PathLike):
        return read(source)
    if not isinstance(source, Network):
        raise InputError(f"a Network or the path of a file is needed, not a {type(source).__name__}")
    if not len(source.f) or (source.f[1:] <= source.f[:-1]).any():
        raise InputError("a network needs samples, at rising frequencies")
    if (source.z0 != source.z0[0].real).any():
        raise InputError("a network needs one real reference impedance a port; renormalise it")
    return source


def port_uses(shaping: Shaping) -> dict[str, list[int]]:
    """The ports that each option names."""
    return {
        "--extend": [port for port, _ in shaping.delays],
        "--terminate": [port for port, _ in shaping.loads],
        "--ports": list(shaping.ports),
        shaping.pair_option: [port for pair in shaping.pairs for port in pair],
    }


def _check_uses(shaping: Shaping) -> None:
    uses = port_uses(shaping)
    for option, ports in uses.items():
        for port in ports:
            if ports.count(port) > 1:
                raise InputError(f"{option} names port {port} twice")
            if option not in ("--extend", "--terminate") and port in uses["--terminate"]:
                raise InputError(f"{option} names port {port}, which --terminate takes away")
            if option == shaping.pair_option and shaping.ports and port not in shaping.ports:
                raise InputError(f"{option} names port {port}, which --ports leaves out")


def _band(band: str | Sequence[float | str]) -> tuple[float, float]:
    edges = _items(colon_band(band) if isinstance(band, str) else band, ":")
    if len(edges) != 2 or edges == ["", ""]:
        raise InputError(f"--band takes two frequencies such as 1GHz:3GHz, not {band!r}")
    if edges[1] in ("", math.inf):
        low, high = parse_quantity(edges[0], "Hz"), math.inf
    else:
        low, high = parse_edges(edges[0] or 0, edges[1])
    if not 0 <= low <= high:
        raise InputError(f"--band must rise from 0 Hz or more, and {band!r} does not")
    return low, high


def _ports(given: Any, form: str) -> tuple[int, ...]:
    items = _items(given, ",")
    numbers = [int(n) if isinstance(n, str) and n.isdecimal() and len(n) < 10 else n for n in items]
    if not numbers or not all(isinstance(number, Integral) for number in numbers):
        raise InputError(f"{form}, not {given!r}")
    return tuple(map(int, numbers))


def _pairs(given: Pairs) -> tuple[tuple[int, ...], ...]:
    form = "pairs of ports are written like 1,3:2,4"
    with suppress(InputError):
        pairs = tuple(_ports(pair, form) for pair in _items(given, ":"))
        if {len(pair) for pair in pairs} == {2}:
            return pairs
    raise InputError(f"{form}, not {given!r}")


def _by_port(given: Loads | Delays | None, form: str) -> Iterable[tuple[int, Any]]:
    if isinstance(given, Mapping):
        entries = list(given.items())
    else:
        texts = [given] if isinstance(given, str) else _items(given or (), "")
        entries = [str(text).partition("=")[::2] for text in texts]  # type: ignore[misc]
    for port, load in entries:
        number, *more = _ports(port, form)
        if more or (isinstance(load, str) and not load):
            raise InputError(f"{form}, not {port!r}")
        yield number, load


def _delay(given: float | str) -> float:
    if abs(seconds := parse_quantity(given, "s")) > _LONGEST_DELAY:
        raise InputError(f"--extend: no cable has a delay of {seconds:g} s; give its unit, as in 1=1.5ns")
    return seconds


def _load(load: Any) -> Element | Source:
    if not isinstance(load, str | Real):
        return load
    text = str(load).strip()
    if text.lower() in _IDEAL:
        return Element(0.0, _IDEAL[text.lower()])
    for unit in _UNITS:
        with suppress(InputError):
            if (value := parse_stated(text, unit)) >= 0:
                return Element(value, unit)
    if not os.path.exists(text):  # noqa: PTH110 (never raises)
        raise InputError(f"a load is short, open, a value such as 10ohm, 1nH or 2pF, or a file, not {text!r}")
    return text


def _items(given: Any, separator: str) -> list[Any]:
    if isinstance(given, str):
        return [item.strip() for item in given.split(separator)]
    return list(given) if isinstance(given, Iterable) else [given]
