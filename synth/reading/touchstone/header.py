"""The option line and the keywords of a Touchstone file."""

import re
from dataclasses import dataclass, field

from synth.errors import InputError
from synth.limits import check_ports, check_samples
from synth.reading.numbers import FREQUENCY_UNITS, PLAIN, parse_numbers, quoted, whole_number
from synth.reading.waves import Mode

_CHOICES = {"unit": FREQUENCY_UNITS, "parameter": ("s", "y", "z", "h", "g"), "form": ("ri", "ma", "db")}
_KEYWORD = re.compile(r"\[([^\]]*)\](.*)")
_ENTRY_LETTER = re.compile(r"s(?=[12]{2})")  # some write S21_S12
_MODE = re.compile(r"(s)([0-9]{1,9})|([dc])([0-9]{1,9}),([0-9]{1,9})")


@dataclass(frozen=True)
class OptionLine:
    """The line that starts with #. What it leaves out is empty."""

    unit: str = ""
    parameter: str = ""
    form: str = ""
    references: tuple[complex, ...] = ()
    bare_r: bool = False  # an R with no value, which leaves the references to comments


def parse_option_line(text: str, line: int | None = None) -> OptionLine:
    """The options of `text`, in any order and case."""
    plain = re.sub(r"(?<=\d),(?=\d)", ".", text.translate(PLAIN).lower())
    plain = re.sub(r"(?<![a-z])r(?=[\d(])|(?<=\d)(?=ohm|ω)", r"\g<0> ", plain)
    chosen: dict[str, str] = {}
    references: list[complex] = []
    after_r = False
    for word in re.findall(r"[^\s#,;=]+", plain):
        kind = next((kind for kind, choices in _CHOICES.items() if word in choices), None)
        if kind and chosen.setdefault(kind, word) != word:
            raise InputError(
                f"the option line says both {chosen[kind].upper()} and {word.upper()}", line=line
            )
        if kind or word in ("r", "ohm", "ohms", "ω"):
            after_r = word == "r"
        elif after_r and (reference := _impedance(word)) is not None:
            references.append(reference)
        else:
            example = "an option line is like '# GHz S MA R 50'"
            raise InputError(f"{quoted(word)} is not a Touchstone option; {example}", line=line)
    _check_references(references, line)
    return OptionLine(references=tuple(references), bare_r=after_r and not references, **chosen)


@dataclass
class Header:
    """What the file has declared so far, and which of its sections is being read."""

    options: OptionLine | None = None
    version: int | None = None
    ports: int | None = None
    samples: int | None = None
    two_port_order: str = ""
    matrix_format: str = "full"
    references: list[complex] = field(default_factory=list)
    modes: list[Mode] = field(default_factory=list)
    section: str = "network data"
    lines: dict[str, int] = field(default_factory=dict)  # where each keyword stands

    @property
    def wants_arguments(self) -> bool:
        """Whether the next line continues the list of the last keyword."""
        given = {"reference": len(self.references), "mixed-mode order": len(self.modes)}
        return self.section in given and given[self.section] < (self.ports or 1)

    def take_keyword(self, text: str, line: int) -> None:
        """Read a line that starts with a bracket."""
        match = _KEYWORD.match(text.translate(PLAIN).lower())
        name = " ".join(match[1].replace("_", " ").split()) if match else ""
        if self.section == "begin information":
            self.section = "network data" if name == "end information" else self.section
            return
        argument = match[2].strip(" \t,;") if match else ""
        if name in self.lines and name != "begin information":
            raise InputError(f"{quoted(text)} comes twice; a file holds one network", line=line)
        self.lines[name], self.section = line, name
        match name:
            case "version":
                self.version = _version(argument, line)
            case "number of ports":
                self.ports = whole_number(argument, "[Number of Ports]", line)
                check_ports(self.ports, line)
            case "number of frequencies":
                self.samples = whole_number(argument, "[Number of Frequencies]", line)
                check_samples(self.samples, line)
            case "two-port data order":
                self.two_port_order = _one_of(_ENTRY_LETTER.sub("", argument), ("12_21", "21_12"), line)
            case "matrix format":
                self.matrix_format = _one_of(argument, ("full", "lower", "upper"), line)
            case "reference" | "mixed-mode order":
                self.take_arguments(argument, line)
            case "network data" if argument:
                raise InputError("the data must start on the line after [Network Data]", line=line)
            case "network data" | "noise data" | "number of noise frequencies" | "begin information" | "end":
                pass
            case _:
                raise InputError(f"{quoted(text)} is not a keyword of Touchstone 2.1", line=line)

    def take_arguments(self, text: str, line: int) -> None:
        """Read more of the list of references or of modes."""
        if self.section == "reference":
            self.references += parse_numbers(re.sub(r",(?!\d)|;", " ", text), line).values.tolist()
            _check_references(self.references, line)
        else:
            self.modes += [_mode(word, line) for word in re.sub(r", +", ",", text.lower()).split()]

    def port_references(self, ports: int) -> list[complex]:
        """The reference impedance of each single-ended port."""
        given = self.references or list(self.options.references if self.options else ()) or [50.0]
        if len(given) not in (1, ports):
            line = self.lines.get("reference") or self.lines.get("#")
            raise InputError(f"there are {len(given)} reference impedances for {ports} ports", line=line)
        references = given * (ports // len(given))
        if self.modes:
            self._check_modes(references)
        return references

    def _check_modes(self, references: list[complex]) -> None:
        line = self.lines["mixed-mode order"]
        spans = {kind: sorted(sorted(p) for k, p in self.modes if k == kind) for kind in "sdc"}
        covered = sorted(port for ports in spans["s"] + spans["d"] for port in ports)
        if spans["d"] != spans["c"] or covered != list(range(len(references))):
            cause = "[Mixed-Mode Order] must give each port one S entry, or one D and one C entry"
            raise InputError(cause, line=line)
        if any(references[plus] != references[minus] for plus, minus in spans["d"]):
            raise InputError("the two ports of a differential pair need the same reference", line=line)


def _impedance(word: str) -> complex | None:
    try:
        return None if "_" in word else complex(word.replace("d", "e"))
    except ValueError:
        return None


def _check_references(references: list[complex], line: int | None) -> None:
    if not all(z.real > 0 and z.real + abs(z.imag) < 1e30 for z in references):
        raise InputError("a reference impedance must be a positive number", line=line)


def _version(text: str, line: int) -> int:
    if not re.fullmatch(r"[12]([.,][01]0*)?", text):
        raise InputError(f"Touchstone version {quoted(text)} is unknown; 1.0 to 2.1 can be read", line=line)
    return int(text[0])


def _one_of(text: str, choices: tuple[str, ...], line: int) -> str:
    if text not in choices:
        raise InputError(f"{quoted(text)} must be {' or '.join(choices)}", line=line)
    return text


def _mode(word: str, line: int) -> Mode:
    match = _MODE.fullmatch(word)
    if not match:
        raise InputError(f"{quoted(word)} is not a mode like S3, D1,2 or C1,2", line=line)
    kind, *ports = filter(None, match.groups())
    return kind, tuple(int(port) - 1 for port in ports)
