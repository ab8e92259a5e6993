"""Networks and tables as text. Text from elsewhere stays a comment, or a plain cell."""

import csv
import io
from collections.abc import Iterable, Sequence

import numpy as np
from skrf import Network

from synth.arrays import transposed
from synth.errors import InputError
from synth.network.noise import noise_in

_PAIRS_A_LINE = 4
_FORMULA_STARTS = ("=", "+", "-", "@")


def touchstone_text(network: Network, comments: Iterable[str] = (), *, version: int | None = None) -> str:
    """`network` as Touchstone S-parameters in hertz, which read back to the last bit.

    The `version` is 1 by default, and 2 where the ports differ in reference impedance. A two-port keeps its
    noise parameters.
    """
    ports, z0 = network.nports, network.z0[0].real
    if (network.z0 != z0).any():
        raise InputError("Touchstone needs one real reference impedance a port; renormalise the network")
    if not np.isfinite(network.s).all():
        raise InputError("the S-parameters are not finite at every frequency, so they cannot be written")
    noise = noise_in(network)
    # In version 1, only a frequency that does not rise shows where the noise parameters start.
    keywords = version == 2 or (z0 != z0[0]).any() or bool(noise and noise.f[0] >= network.f[-1])
    lines = [f"! {_comment(comment)}".rstrip() for comment in comments]
    lines += ["[Version] 2.0"] if keywords else []
    lines += [f"# Hz S RI R {_number(z0[0])}"]
    if keywords:
        lines += [f"[Number of Ports] {ports}"]
        lines += ["[Two-Port Data Order] 21_12"] if ports == 2 else []
        lines += [f"[Number of Frequencies] {len(network.f)}"]
        lines += [f"[Number of Noise Frequencies] {len(noise.f)}"] if noise else []
        lines += ["[Reference] " + " ".join(map(_number, z0)), "[Network Data]"]
    s = np.ascontiguousarray(transposed(network.s) if ports == 2 else network.s, complex)
    record = _record_template(ports)
    for f, values in zip(network.f, s.reshape(len(s), -1).view(float), strict=True):
        lines.append(record % (_number(f), *values.tolist()))
    if noise:
        least, best, rn = noise.parameters(z0[0])
        columns = least, abs(best), np.angle(best, deg=True), rn if keywords else rn / z0[0]
        lines += (
            ["[Noise Data]"] if keywords else ["! Noise: NFmin in dB, the best source's reflection, Rn/R"]
        )
        for f, *row in zip(noise.f, *columns, strict=True):
            lines.append(" ".join([_number(f), *(f"{value:.12g}" for value in row)]))
    return "\n".join([*lines, *(["[End]"] if keywords else []), ""])


def csv_text(header: Sequence[object], rows: Iterable[Iterable[object]]) -> str:
    """A CSV table. Numbers keep every digit, None is an empty cell, and no text can run as a formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in (header, *rows))
    return text.getvalue()


def _record_template(ports: int) -> str:
    """The format of one frequency: up to two ports on one line, and otherwise a row at a time."""
    if ports <= 2:
        return "%s" + " %r %r" * ports**2
    row = [" %r %r" * min(_PAIRS_A_LINE, ports - start) for start in range(0, ports, _PAIRS_A_LINE)]
    return "%s" + "\n".join(row * ports)


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _comment(text: str) -> str:
    """One line of ASCII, which no reader takes for the port data that HFSS keeps in comments."""
    plain = _one_line(text).encode("ascii", "backslashreplace").decode().replace("!", "")
    return f"({plain})" if plain.lstrip('" ').lower().startswith(("port", "gamma")) else plain


def _one_line(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float | np.integer | np.floating | np.bool_):
        return str(value)
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
    parts = _one_line(str(value)).split(";")
    return ";".join(f"'{part}" if part.lstrip(' "').startswith(_FORMULA_STARTS) else part for part in parts)
