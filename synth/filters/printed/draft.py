"""A filter's first dimensions, and the text of its design file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from textwrap import wrap
from typing import Any, NamedTuple

import tomlkit

from synth.filters.printed.specification import Specification
from synth.lines.substrate import COPPER

Table = Mapping[str, Any]


class Size(NamedTuple):
    """A free dimension, in metres. One that is `held` is not needed to shape the response."""

    meaning: str
    value: float
    least: float
    most: float
    held: bool = False


@dataclass(frozen=True)
class Draft:
    """The blocks of a design, and the sizes that they name as "$name"."""

    description: str
    sizes: Mapping[str, Size]
    blocks: Sequence[Table]


def around(meaning: str, value: float, ratio: float, smallest: float, *, held: bool = False) -> Size:
    """A size that may grow or shrink by `ratio`, but not below `smallest`."""
    value = max(value, smallest)
    return Size(meaning, value, max(value / ratio, smallest), value * ratio, held)


def mm(metres: float) -> str:
    """A length as a design file has it."""
    return f"{metres * 1e3:.5g}mm"


def ghz(hertz: float, digits: int = 10) -> str:
    """A frequency as a design file has it."""
    return f"{float(f'{hertz / 1e9:.{digits}g}'):.10g}GHz"


def design_text(
    draft: Draft, wanted: Specification, sweep: tuple[float, float], goals: Sequence[Table]
) -> str:
    """The design file."""
    order, ripple = wanted.prototype.order, wanted.prototype.ripple
    response = (
        f"Chebyshev, order {order}, {ripple:g} dB of ripple" if ripple else f"Butterworth, order {order}"
    )
    heading = f"{response}, {' to '.join(map(ghz, wanted.band))}. {draft.description}"
    top = {
        "version": 2,
        "z0": wanted.z0,
        "sweep": {"start": ghz(sweep[0], 4), "stop": ghz(sweep[1], 4), "points": 301},
        "substrate": _substrate(wanted),
    }
    lines = [*(f"# {line}" for line in wrap(heading, 100)), "", *_keys(top), "", "[variables]"]
    for name, size in draft.sizes.items():
        table = {"value": mm(size.value), "min": mm(size.least), "max": mm(size.most)}
        lines.append(f"{name} = {_value(table)}  # {size.meaning}")
    for kind, tables in (("block", draft.blocks), ("goal", goals)):
        for each in tables:
            lines += ["", f"[[{kind}]]", *_keys(each)]
    return "\n".join([*lines, ""])


def _substrate(wanted: Specification) -> Table:
    board = wanted.substrate
    table: dict[str, Any] = {"height": mm(board.height), "er": board.er}
    if board.tand:
        # A permittivity that is given for every frequency is the one to use in the band.
        stated = board.er_frequency if board.causal else wanted.centre or wanted.band[1]
        table |= {"tand": board.tand, "er_frequency": ghz(stated)}
    if board.conductivity != COPPER:
        table["conductivity"] = board.conductivity
    return table | {key: mm(getattr(board, key)) for key in ("thickness", "roughness") if getattr(board, key)}


def _keys(table: Table) -> list[str]:
    return [f"{key} = {_value(value)}" for key, value in table.items()]


def _value(value: Any) -> str:
    return (
        f"{{ {', '.join(_keys(value))} }}" if isinstance(value, Mapping) else tomlkit.item(value).as_string()
    )
