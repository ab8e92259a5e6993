"""What solvers and analysers keep in Touchstone comments: port impedances, names and the kind of wave."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from synth.arrays import Array
from synth.errors import InputError
from synth.reading.numbers import parse_numbers, quoted

_ROW = r"[-+.,\de \t]*+$"
_MORE_ROWS = rf"(?:\n[ \t]*![ \t]*[-+.]?\d{_ROW})*+"
_IMPEDANCES = re.compile(rf"![ \t]*port impedance[ \t]*([-+.]?\d{_ROW}{_MORE_ROWS})", re.I | re.M)
_CONTINUED = re.compile(_MORE_ROWS, re.I | re.M)
_PORT_NAME = re.compile(r"^\s*port ?\[? ?([0-9]{1,9}) ?\]? *[=:]+ *(\S.*)", re.I)
_WAVES = re.compile(r"S-parameter uses the (power|pseudo|traveling) definition")
_CONVERTED_PORT = re.compile(r"Port ?\d+: ?(\d{1,9}(?:\.\d+)?) ?([-+]) ?j ?(\d{1,9}(?:\.\d+)?)")
_MIXED_MODE = re.compile(r"S(?:dd|dc|cd|cc|sd|ds)\d\d", re.I)
# Xyce writes Freq; the specification's own example has freq.
_LIKE_XYCE = re.compile(
    r"^(?-i:Freq)\s+[a-z]*([YZ])(?:db)?11\w*\s+(?:Im|ang)(?:\1)11\b|\bXyce\b", re.I | re.M
)
_COLUMN = re.compile(r"S\[?([12]),?([12])", re.I)


@dataclass
class PortImpedances:
    """The `! Port Impedance` comments that HFSS writes after each frequency, gathered block by block."""

    count: int = 0
    parts: list[Array] = field(default_factory=list)
    line: int = 0
    may_continue: bool = False

    def gather(self, block: str, line: int) -> None:
        """Take those of `block`, which starts at `line`."""
        texts, end = [], -1
        if self.may_continue and (more := _CONTINUED.match("\n" + block)):
            texts, end = [more[0]], more.end() - 1
        for match in _IMPEDANCES.finditer(block):
            self.line = self.line or line + block.count("\n", 0, match.start())
            self.count += 1
            texts.append(match[1])
            end = match.end()
        self.may_continue = bool(texts) and end == len(block) - 1
        if not texts:
            return
        try:
            self.parts.append(parse_numbers(" ".join(texts).replace("!", " "), line).values)
        except InputError as error:
            raise InputError(f"in a Port Impedance comment, {error.cause}", line=self.line) from None

    def references(self, samples: int, ports: int, stated: Array, notes: list[str]) -> Array:
        """The reference impedances, of shape (samples, ports), where the option line has `stated` its own."""
        values = np.concatenate(self.parts)
        width = len(values) / self.count / 2
        if self.count != samples or width not in (ports, ports**2):
            if np.isin(values[values != 0], stated).all():
                return stated
            raise InputError(
                f"the Port Impedance comments must give a complex value for each of {ports} ports at each "
                f"of {samples} frequencies, but there are {len(values)} numbers in {self.count} of them",
                line=self.line,
            )
        z0 = values.view(complex).reshape(samples, -1)
        if width == ports:
            return z0
        diagonal = z0[:, :: ports + 1]
        if np.count_nonzero(z0) > np.count_nonzero(diagonal):
            notes.append(
                "the port impedances couple the terminals, and only their diagonal was used; "
                "for exact results, export the data renormalised"
            )
        return diagonal


def port_names(comments: str, ports: int) -> list[str]:
    """The names in comments such as `Port[1] = in`, if every port has one."""
    matches = filter(None, map(_PORT_NAME.match, comments.split("\n")))
    names = {int(match[1]): match[2].strip() for match in matches}
    return [names[port] for port in sorted(names)] if sorted(names) == list(range(1, ports + 1)) else []


def doubts(comments: str, z0: Array, matrices: Array, *, by_columns: bool) -> Iterator[str]:
    """Where the comments describe other data than the file's syntax does. The syntax is what counts."""
    for comment in comments.split("\n"):
        if comment.startswith("PortZ"):  # Keysight's ENA, with port impedance conversion switched on
            found = _CONVERTED_PORT.findall(comment)
            converted = [complex(f"{real}{sign}{imaginary}j") for real, sign, imaginary in found]
            if not np.isin(converted, z0).all():
                yield (
                    f"the analyser converted its ports to other impedances ({quoted(comment)}) than the "
                    "option line gives; if the data is in those, put them after R, like 'R 75 50'"
                )
        listed = list(dict.fromkeys(map("".join, _COLUMN.findall(comment))))
        swapped = by_columns and listed == ["11", "12", "21", "22"] and comment.lower().startswith("freq")
        if swapped and not np.allclose(matrices[:, 0, 1], matrices[:, 1, 0], rtol=0.1, atol=0.01):
            yield "a comment lists S12 before S21, but Touchstone has S21 first, and the file was read so"


def scale_doubt(comments: str, parameter: str, z0: Array) -> str:
    """A note for version 1 data whose comments are like those of Xyce, which does not normalise."""
    if parameter == "s" or (z0 == 1).all() or not _LIKE_XYCE.search(comments):
        return ""
    return (
        f"the {parameter.upper()} values were taken as normalised to {z0.flat[0].real:g} ohm, as "
        "Touchstone 1 has them, but the comments look like those of Xyce, which writes ohms and siemens; "
        "if these are, add --unnormalised"
    )


def names_mixed_modes(comments: str) -> bool:
    """Whether the comments name entries such as Sdd11, as analysers do for balanced measurements."""
    return bool(_MIXED_MODE.search(comments))


def wave_definition(comments: str, default: str) -> str:
    """The kind of wave that scikit-rf notes in a file with complex references."""
    match = _WAVES.search(comments)
    return match[1] if match else default
