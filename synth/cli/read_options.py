"""The flags of every command that reads data, as two groups that are written once.

A command under `@with_flags` that has the parameter `reading: Reading` gets every flag of that group, and
receives their values as the keywords of `synth.read`. `shaping: Shaping` does the same for `synth.shape`.
"""

import inspect
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from synth.errors import InputError, collected_warnings

if TYPE_CHECKING:
    from skrf import Network

    from synth.data.shaping import request

Keywords = dict[str, Any]


class _Group:
    def __init__(self, *flags: inspect.Parameter) -> None:
        self.flags = flags


def _flag(panel: str, name: str, kind: Any, text: str, metavar: str | None = None) -> inspect.Parameter:
    option = typer.Option(f"--{name.replace('_', '-')}", help=text, metavar=metavar, rich_help_panel=panel)
    annotation, default = (
        (Annotated[bool, option], False) if kind is bool else (Annotated[kind | None, option], None)
    )
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default)


def _reading(name: str, kind: Any, text: str) -> inspect.Parameter:
    return _flag("Reading the data", name, kind, text)


def _shaping(name: str, kind: Any, metavar: str, text: str) -> inspect.Parameter:
    return _flag(
        "Shaping the data: in this order, with ports numbered as in the file", name, kind, text, metavar
    )


_READING = (
    _reading(
        "columns", str, 'What the columns of a table are, such as "freq MHz, S11 dB, S11 deg"; "-" skips one.'
    ),
    _reading("frequency_unit", str, "Hz, kHz, MHz, GHz or THz, for a file that does not say."),
    _reading(
        "reference",
        str,
        "Reference impedance, such as 75 or 50,75. Data that states another is renormalised.",
    ),
    _reading(
        "assume_symmetry", bool, "Take S12 = S21 and S22 = S11, for a network driven from one end only."
    ),
    _reading("conjugate", bool, "Reverse the sign of every phase, for data in the exp(-iwt) convention."),
    _reading("unnormalised", bool, "Version 1 Y, Z, H or G data is in ohms and siemens, as Xyce writes it."),
    _reading("waves", str, "power, pseudo or traveling: the definition of S, for complex references."),
)
_SHAPING = (
    _shaping("band", str, "LOW:HIGH", "Keep these samples, ends included: 1GHz:3GHz, or :20GHz."),
    _shaping(
        "extend", list[str], "PORT=DELAY", "Remove a matched line's one-way delay: 1=1.5ns. May repeat."
    ),
    _shaping("left", Path, "FILE", "Remove this fixture from the left: its port 1 is the data's."),
    _shaping("right", Path, "FILE", "Remove this fixture from the right: its port 2 is the data's."),
    _shaping("thru", Path, "FILE", "Split this 2x-thru, as IEEE 370 does, and remove both halves."),
    _shaping("open", Path, "FILE", "De-embed by this open dummy: pads, or with --short a one-port's cable."),
    _shaping("short", Path, "FILE", "De-embed by this short dummy: the leads behind the pads."),
    _shaping(
        "terminate",
        list[str],
        "PORT=LOAD",
        "End a port: 4=short, open, 10ohm, 1nH, 2pF or a file. May repeat.",
    ),
    _shaping("ports", str, "LIST", "Keep these ports, in this order: 4,2. The rest are matched."),
    _shaping("differential", str, "PAIRS", "Keep the differential ports of these pairs: 1,3:2,4."),
    _shaping("mixed_mode", str, "PAIRS", "Keep the differential ports of these pairs, then the common ones."),
    _shaping(
        "from_s21", str, "series|shunt", "Keep the part that is mounted so, as a one-port from S21 alone."
    ),
)

Reading = Annotated[Keywords, _Group(*_READING)]
OnePortReading = Annotated[Keywords, _Group(*(flag for flag in _READING if flag.name != "assume_symmetry"))]
Shaping = Annotated[Keywords, _Group(*_SHAPING)]


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """`command` with each group's flags in place of its parameter, which must come after a `*`."""
    own = inspect.signature(command).parameters
    groups = {
        name: mark.flags
        for name, parameter in own.items()
        for mark in getattr(parameter.annotation, "__metadata__", ())
        if isinstance(mark, _Group)
    }

    @wraps(command)
    def gathered(**values: Any) -> None:
        keywords = {
            name: {flag.name: values.pop(flag.name) for flag in flags} for name, flags in groups.items()
        }
        command(**values, **keywords)

    spread = [flag for name, parameter in own.items() for flag in groups.get(name, [parameter])]
    gathered.__signature__ = inspect.Signature(spread)  # type: ignore[attr-defined]
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in spread}
    return gathered


def read_shaped(path: Path, reading: Mapping[str, Any], shaping: "request.Shaping") -> "Network":
    """The data at `path`, as both groups ask. `request.requested(**shaping)` checks the flags beforehand."""
    from synth.reading import read

    return shaped_from(path, read(path, **reading_for(path, reading, shaping)), shaping)


def reading_for(path: Path, reading: Mapping[str, Any], shaping: "request.Shaping") -> Mapping[str, Any]:
    """A lone part in series or in shunt is symmetric, so its file may lack what symmetry can fill in."""
    from synth.reading import read

    if shaping.from_s21 and os.path.isfile(path):  # noqa: PTH113 (never raises)
        with suppress(InputError), collected_warnings():
            read(path, **(symmetric := {**reading, "assume_symmetry": True}))
            return symmetric
    return reading


def shaped_from(path: Path, data: "Network", shaping: "request.Shaping") -> "Network":
    from synth.data.shaping import shaped

    try:
        return shaped(data, shaping)
    except InputError as error:
        raise InputError(error.cause, path) from None


def shaping_fields(data: "Network") -> list[tuple[str, str]]:
    """The lines that say how `data` was shaped, for `show_fields`."""
    from synth.data.shaping import steps_of

    return [("shaped", step) for step in steps_of(data)]


def shaping_keys(data: "Network") -> Keywords:
    """The same for --json."""
    from synth.data.shaping import steps_of

    return {"shaping": list(steps_of(data)), "port_names": data.port_names}
