"""A model as Touchstone, for `fit` and `export`: data that is repaired, with a header that says how much."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from synth.errors import InputError, warn
from synth.files import check_ports_in_name, kind_of
from synth.limits import POOR_RMS
from synth.units import format_band, format_quantity, parse_quantity

if TYPE_CHECKING:
    from skrf import Network

    from synth.arrays import Array
    from synth.model import Model
    from synth.synthesis.netlist import NetlistOptions

_TITLE = "A model's response, written by rf-synth. It is computed, not measured"
_MOST_NUMBERS = 10_000_000  # frequencies × entries: 400 MB of text
_AT_ONCE = 2_000_000  # frequencies × poles

Grid = Annotated[
    str | None,
    typer.Option(
        "--grid",
        metavar="STEP[:TOP]",
        help="For -o FILE.sNp: an even grid from 0 Hz, as 10MHz or 10MHz:40GHz. Default: the data's.",
    ),
]


@dataclass(frozen=True)
class Repaired:
    text: str
    keys: dict[str, Any]  # for --json
    fields: list[tuple[str, str]]  # for people


def parse_grid(text: str | None) -> tuple[float, ...]:
    """The step in hertz, and the top if it is given; nothing without a grid."""
    if text is None:
        return ()
    values = tuple(parse_quantity(word, "Hz") for word in text.split(":"))
    if len(values) > 2 or not 0 < values[0] <= values[-1] <= 1e15:
        raise InputError(f"--grid takes a step, or a step and a top, such as 10MHz:40GHz, not {text!r}")
    return values


def wants_touchstone(
    output: Path | None, grid: tuple[float, ...], options: "NetlistOptions", symbol: Path | None
) -> bool:
    """Whether `output` is named as Touchstone. Options that do not go with its kind are refused."""
    if output is None or kind_of(output) != "Touchstone":
        if grid:
            raise InputError("--grid is for a Touchstone output, such as -o repaired.s2p")
        return False
    for flag, value in {"--dialect": options.dialect, "--name": options.name, "--symbol": symbol}.items():
        if value:
            raise InputError(f"{flag} is for a netlist, and this output is Touchstone", output)
    # `-o *.s2p` makes the first measurement the output.
    with suppress(OSError):
        if output.is_file() and output.stat().st_size:
            with output.open("rb") as file:
                if _TITLE.encode() not in file.read(200):
                    raise InputError("this output would replace data; choose another name", output)
    return True


def frequencies(own: "Array", top: float, grid: tuple[float, ...], ports: int, output: Path) -> "Array":
    """The frequencies to write: the data's `own`, or else the grid, by default up to `top`."""
    import numpy as np

    check_ports_in_name(output, ports)
    if not grid:
        if not len(own):
            raise InputError("this model has no record of its data's frequencies; give --grid STEP:TOP")
        return own
    step, top = grid[0], grid[1] if len(grid) > 1 else top
    if step > top:
        cause = f"the data ends at {format_quantity(top, 'Hz')}" if top else "the model has no band"
        raise InputError(f"--grid: {cause}, so give a top above the step, such as 10MHz:40GHz")
    if (count := top / step * (1 + 1e-12) + 1) * ports**2 > _MOST_NUMBERS:
        limit = f"the limit for a {ports}-port is {_MOST_NUMBERS // ports**2:,}"
        raise InputError(f"--grid asks for {count:.3g} frequencies, and {limit}; has the step its unit?")
    return step * np.arange(int(count))


def repaired(
    model: "Model", grid: tuple[float, ...], output: Path, data: "Network | None" = None
) -> Repaired:
    """The file `output`. With the model's `data`, its header says more."""
    import numpy as np

    from synth.data.quality import ieee370
    from synth.network.multiport import network
    from synth.network.noise import set_noise
    from synth.reading import touchstone_text

    fit = model.origin
    own = np.array(fit.frequencies if fit else ())
    f = frequencies(own, fit.band[1] if fit else 0.0, grid, model.ports, output)
    result = network(f, _response(model, f), model.z0)
    set_noise(result, model.noise)
    if grid:
        _doubt_step(model, f, result.s)
    if fit and f[-1] > fit.band[1] * (1 + 1e-9):
        warn(f"above {format_quantity(fit.band[1], 'Hz')}, where the data ends, {output} is extrapolated")
    quality = ieee370(result.s)
    sweep = f"{len(f)} samples from {format_band((f[0], f[-1]))}"
    comments = [_TITLE, *_record(model, f, data), f"Samples: {sweep}", f"IEEE 370, this file: {quality}"]
    text = touchstone_text(result, comments, version=2 if output.suffix.lower() == ".ts" else 1)
    keys = {"output": str(output), "samples": len(f), "ieee370": quality._asdict()}
    return Repaired(text, keys, [("Touchstone", f"{output}: {sweep}"), ("IEEE 370", str(quality))])


def _response(model: "Model", f: "Array") -> "Array":
    import numpy as np

    s = np.concatenate([model.s(part) for part in np.array_split(f, 1 + len(f) * model.order // _AT_ONCE)])
    s[f == 0] = s[f == 0].real  # conjugate poles cancel there, but for rounding
    return s


def _doubt_step(model: "Model", f: "Array", s: "Array") -> None:
    """A simulator knows only the samples, so they must fix what lies between them."""
    from synth.data.shaping.grids import interpolated

    midway = (f[1:] + f[:-1]) / 2
    errors = abs(interpolated(f, s, midway) - _response(model, midway)).max(axis=(1, 2))
    if errors.max() > POOR_RMS:
        warn(
            f"--grid is too coarse for this model: near {format_quantity(midway[errors.argmax()], 'Hz')}, "
            f"a curve through the samples misses it by {errors.max():.2g} in S; use a smaller step"
        )


def _record(model: "Model", f: "Array", data: "Network | None") -> Iterator[str]:
    from synth.passivity import check_passivity

    if not (fit := model.origin):
        yield f"Model: {repr(model).strip('<>')}; {check_passivity(model)}"
        return
    yield f"Source: {fit.source}, {format_band(fit.band)}"
    yield f"Model: order {model.order}, {fit.verdict}" + "; stable, and so causal" * fit.passive
    yield f"Changed: every sample. S moved by {fit.rms:.2e} RMS, and by {fit.max_error:.2e} at worst"
    yield from (f"Changed at worst: {text}" for text in fit.accuracy)
    if data is not None:
        yield from _comparison(model, data)
    yield f"Largest singular value: {fit.gain_before:.7g} as fitted, {fit.gain:.7g} in the final model"
    if f[0] < fit.band[0]:
        yield f"Extrapolated: below {format_quantity(fit.band[0], 'Hz')}. DC: {fit.dc}"
    if f[-1] > fit.band[1] * (1 + 1e-9):
        yield f"Extrapolated: above {format_quantity(fit.band[1], 'Hz')}"
    for note in fit.notes:
        if not any(caution.text in note for caution in fit.cautions):
            yield note if re.match(r"\w+: ", note) else f"Note: {note}"
    yield from (f"Caution: {caution}" for caution in fit.cautions)


def _comparison(model: "Model", data: "Network") -> Iterator[str]:
    import numpy as np

    from synth.data.quality import ieee370
    from synth.reading.entries import entry_name

    change = abs(_response(model, data.f) - data.s)
    at, row, column = map(int, np.unravel_index(change.argmax(), change.shape))
    place = f"{entry_name(('s', row + 1, column + 1))} at {format_quantity(data.f[at], 'Hz')}"
    yield f"Changed most, outliers included: {place}, by {change.max():.2e}"
    yield f"IEEE 370, the data: {ieee370(data.s)}"
    yield f"Largest singular value of the data: {np.linalg.norm(data.s, 2, axis=(1, 2)).max():.7g}"
