"""The subcircuits of anyone's SPICE file, without anything in it that could act.

ngspice runs `.control` blocks, comments that start with `*#`, and some code models. So it never sees the
file: it sees a new deck, made of the kinds of statement that are known to describe a circuit.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from synth.decoding import read_text
from synth.errors import InputError, warn
from synth.files import FilePath
from synth.mistaken import NETLIST, expecting

_DEFINITIONS = {".subckt", ".ends", ".param", ".func", ".global", ".if", ".elseif", ".else", ".endif"}
_MODEL = re.compile(
    r"\.model \S+ (r|res|c|cap|l|ind|d|npn|pnp|[np]mos|[np]jf|[np]mf|vdmos|sw|csw|ltra|txl|cpl|urc|s_xfer)\b"
)
_MAX_FILES = 100
_DELAY = re.compile(r" td ?= ?((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)([fpnum]?)s?( |$)")
_SUFFIXES = {"f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "": 1.0}


@dataclass(frozen=True)
class Deck:
    """The statements that define the subcircuit `name`."""

    name: str
    pins: int
    statements: tuple[str, ...]

    @property
    def shortest_delay(self) -> float:
        """Of its ideal lines, as far as they give it in plain numbers; infinite if there are none."""
        found = (_DELAY.search(line) for line in self.statements if line.startswith("t"))
        return min((float(m[1]) * _SUFFIXES[m[2]] for m in found if m), default=math.inf)


def read_deck(path: FilePath, name: str | None = None) -> Deck:
    """The subcircuit called `name`, or else the only one that no other uses."""
    with expecting(NETLIST, path):
        return _deck(path, name)


def _deck(path: FilePath, name: str | None) -> Deck:
    kept: list[str] = []
    pins: dict[str, int] = {}
    used, left_out, depth = set(), set(), 0
    for statement in _statements(Path(path), Path(path).resolve().parent, []):
        without_parameters = re.sub(r"( params:| \S+ ?=).*", "", re.sub(r"[(),]", " ", statement))
        keyword, *words = without_parameters.split() or [""]
        if keyword == ".subckt" and words:
            if not depth:
                pins[words[0]] = len(words) - 1
            depth += 1
        elif keyword == ".ends":
            depth -= 1
        elif keyword.startswith("x") and depth:
            used.update(words[-1:])
        if keyword in _DEFINITIONS or _MODEL.match(statement):
            kept.append(statement)
        elif depth and "a" <= statement[0] <= "z":
            kept.append(_for_ngspice(statement))
        elif keyword == ".control" or (depth and keyword.startswith(".")):
            left_out.add(keyword)
    if not pins:
        raise InputError("there is no .subckt here; only SPICE subcircuits can be verified", path)
    if depth:
        raise InputError("each .subckt needs one .ends; is the file cut short?", path)
    if left_out:
        warn(f"{path}: left out, and not run: {', '.join(sorted(left_out))}")
    chosen = _choose(pins, used, name, path)
    return Deck(chosen, pins[chosen], tuple(kept))


def _for_ngspice(element: str) -> str:
    """Without LTspice's way to say what ngspice assumes, and without a line's breakpoints.

    Those multiply between mismatched ports, and are not needed while each step is within the delay.
    """
    calm = element.startswith("t") and _DELAY.search(element) and not re.search(" rel ?=", element)
    return element + " rel=2" if calm else re.sub(r" r(ser|par)=0(?= |$)", "", element)


def _choose(pins: dict[str, int], used: set[str], name: str | None, path: FilePath) -> str:
    candidates = [key for key in pins if (key == name.lower() if name else key not in used)]
    if len(candidates) == 1:
        return candidates[0]
    listed = ", ".join([*pins][:12]) + (", ..." if len(pins) > 12 else "")
    cause = f"there is no subcircuit {name!r}" if name else "there are several subcircuits"
    raise InputError(f"{cause}; choose one with --name: {listed}", path)


def _statements(path: Path, folder: Path, opened: list[Path]) -> Iterator[str]:
    """Whole statements in lower case, with included files in place and each `.control` block emptied."""
    opened.append(path)
    in_control = False
    for number, line in _joined_lines(read_text(path)):
        keyword, _, rest = line.partition(" ")
        keyword = keyword.lower()
        if in_control:
            in_control = not keyword.startswith(".endc")
        elif keyword.startswith(".control"):
            in_control = True
            yield ".control"
        elif keyword in (".inc", ".include", ".lib") and rest:
            target = (path.parent / rest.strip("\"'")).resolve()
            if not target.is_relative_to(folder) or not target.is_file():
                warn(
                    f"{path}, line {number}: {keyword} is left out: it names no file in the netlist's folder"
                )
            elif len(opened) > _MAX_FILES:
                raise InputError("files include each other without end", path, number)
            else:
                yield from _statements(target, folder, opened)
        elif "`" not in line:
            yield line.lower()
        elif not keyword.startswith("`"):
            raise InputError("a backquote could run a command, and has no place in a circuit", path, number)


def _joined_lines(text: str) -> Iterator[tuple[int, str]]:
    start, parts = 0, list[str]()
    for number, raw in enumerate(text.split("\n"), 1):
        printable = raw if raw.isprintable() else "".join(c if c.isprintable() else " " for c in raw)
        line = " ".join(re.split(r";|(?:^|\s)(?:\$|//)", printable.replace("µ", "u"), maxsplit=1)[0].split())
        if not line or line.startswith("*"):
            continue
        if parts and (line.startswith("+") or parts[-1].endswith("\\")):
            parts[-1:] = parts[-1].rstrip("\\ "), line.lstrip("+ ")
            continue
        if parts:
            yield start, " ".join(parts)
        start, parts = number, [line]
    if parts:
        yield start, " ".join(parts)
