"""What the header of a table's column says: `Freq (MHz)`, `re:Trc1_S21`, `dB(S(1,1))`, `X [ohm]`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from synth.reading.entries import Entry
from synth.reading.numbers import FREQUENCY_UNITS, PLAIN
from synth.reading.tables.equivalents import UNITS, Y, Z

FORMS = {"ri": ("real", "imaginary"), "ma": ("magnitude", "phase"), "db": ("db", "phase")}


@dataclass(frozen=True)
class Column:
    """One part of one matrix entry, or the frequency.

    The `part` is "frequency", "real", "imaginary", "magnitude", "db" or "phase", or "reference real" or
    "reference imaginary" for the reference impedance, or an equivalent value such as "Cp". Multiplying by
    `scale` gives SI units or degrees; it is None where the header should give a unit and does not.
    """

    part: str
    entry: Entry | None = None
    scale: float | None = 1.0
    is_fallback: bool = False  # used only if the table has nothing plainer: Cp, or a "gamma" that may be S11
    is_bare: bool = False  # a "Phase" whose entry is only that of its neighbour
    run: str = ""  # a solver's label, such as "Mesh Pass=2"

    @property
    def is_usable(self) -> bool:
        """Whether the column says enough: a bare "Phase" does not say of what."""
        return bool(self.entry) or self.part.startswith(("frequency", "reference"))


def _meaning(meaning: str, words: str) -> dict[str, str]:
    return dict.fromkeys(words.split(), meaning)


_PARTS = (
    _meaning("real", "re real realpart")
    | _meaning("imaginary", "im imag imaginary imagpart")
    | _meaning("magnitude", "mag magn magnitude abs amp amplitude mod modulus lin linear linmag mlin")
    | _meaning("db", "db logmag mlog")
    | _meaning("phase", "phase pha phs ph phz ang cang angle arg theta th phi θ φ")
)
_ANGLE_UNITS = dict.fromkeys(("deg", "degree", "degrees", "°"), 1.0)
_ANGLE_UNITS |= dict.fromkeys(("rad", "radian", "radians"), 57.29577951308232)
_PARAMETERS = _meaning("z", "z zin zs impedance") | _meaning("y", "y yin admittance")
_PARAMETERS |= _meaning("s", "gamma γ reflection refl")
_NAMED_PARTS = {
    word: (parameter, part)
    for parameter, part, words in [
        ("z", "real", "r rs rin resistance esr zreal zre"),
        ("z", "imaginary", "x xs xin reactance zimag zim"),
        ("z", "magnitude", "zmod zmag zabs"),
        ("z", "phase", "zphz zphase"),
        ("y", "real", "g gp conductance yreal"),
        ("y", "imaginary", "b bp susceptance yimag"),
    ]
    for word in words.split()
}
_FREQUENCY = {"f", "fre", "freq", "frequency", "frequencies", "frequenz", "fréquence", "stimulus"}
_FILLERS = {"in", "of", "part", "value", "data", "trace", "trc", "tr", "ch", "series", "input", "u", "unit"}
_FILLERS |= {"log", "unwrapped", "coefficient", "measured"}
# Words that make a column something other than the plain value of its entry.
_OTHER_QUANTITIES = {"norm", "normalized", "normalised", "mu", "%", "loss", "delay", "power", "squared"}
_OTHER_QUANTITIES |= {"std", "smith", "error", "err", "uncertainty", "inverse", "parallel", "shunt"}
_OTHER_QUANTITIES |= {"neg", "negative", "negated", "minus", "inverted", "conj", "conjugate", "lag"}
_OTHER_QUANTITIES |= {"np", "swr", "vswr"}
_LOGARITHMS = {"log", "ln", "lg"}
# What is left of a unit or a prefix that was not understood.
_STRAY_UNIT = re.compile(r"[kmgµμ]|[muµμ]s|(?:kilo|mega|giga|milli|micro)\w*|\w*(?:ohm|siemens)\w*")
_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "meg": 1e6, "G": 1e9, "m": 1e-3, "n": 1e-9, "p": 1e-12}
_PREFIXES |= dict.fromkeys("uµμ", 1e-6) | {"f": 1e-15}

_LONGEST_NAME = 1000
_ENTRY = re.compile(
    r"([syz])(?:[ _]?[(\[]? ?(\d{1,9}) ?[,_] ?(\d{1,9}) ?[)\]]?|[ _]?\(?(\d)(\d)\)?)(?!\d)", re.I
)
_OHMS = re.compile(r"(?<![^\W_])(meg|[kKGmuµμ]|M(?!OHM)|)(?:(?i:ohms?)|[Ω\u2126])(?![^\W_])")
_SIEMENS = re.compile(r"(?<=[(\[/_ ])([muµμnp]?)(?:S|(?i:siemens|mhos?|sie))(?![^\W_])")
_HERTZ = re.compile(r"[kmgt]?hz(?![a-z])", re.I)
_ARITHMETIC = re.compile(r"[*+^×²]|\d ?/|[-/] ?\d|\(-(?!\))|\bx ?\d|db ?10|z_?0", re.I)
_MULTIPLIER = re.compile(r"\d\d|\de[-+]?\d|\^", re.I)
_UNITS_AND_FUNCTIONS = re.compile(r"[(\[/][^()\[\]]*|\w+\(")
_REFERENCE = re.compile(
    r"(?:z_?0|zref|ref(?:\.|erence)? ?imp(?:\.|edance)?)\W*(?:re(?:al)?|(im(?:ag)?))?\W*(?:ohms?|Ω)?\W*", re.I
)
_VARIATION = re.compile(r" - \w+='.*")  # HFSS adds the values of its variables to a trace's name
_NAMED_PORTS = re.compile(r"\b([SYZ])t?\(((?!\d+,)[\w:.]+),([\w:.]+)\)")
_TRACE = re.compile(r"^(?:trace|trc?|ch) ?\d*:?\s+(?=-\S)", re.I)
_RUN = re.compile(r"(?<=\d,\d)(\d*)[ _]?\((?!z_?0|zref)(\d+|[^()=]+=[^()]*)\)", re.I)  # CST's, after S1,1
RECEIVER = re.compile(r'(?<![\w(\[,])(?:[A-DRa-b]\d?, ?\d"?|R\d) ?\((?:REAL|IMAG|DB|MAG|DEG)\)')  # of a PNA
_EQUIVALENT_NAMES = {name.lower(): name for name in UNITS} | {"df": "D"}
_WORD = re.compile(r"[^\W\d_]+|[°%]")


def parse_columns(cells: Sequence[str]) -> list[Column | None]:
    """The meaning of each cell of a header, or None where it has none that is certain."""
    cells = [_plain_name(cell) if len(cell) <= _LONGEST_NAME else "" for cell in cells]
    # Ports that have names have no order, which only a one-port can do without.
    if len({port for cell in cells for _, *ports in _NAMED_PORTS.findall(cell) for port in ports}) == 1:
        cells = [_NAMED_PORTS.sub(r"\1(1,1)", cell) for cell in cells]
    columns: list[Column | None] = []
    for cell in cells:
        column, before = _column(cell), columns[-1] if columns else None
        # A bare "Phase" or "Imaginary" completes the column before it.
        if column and not column.entry and before and before.entry:
            follows = {"phase": ("magnitude", "db"), "imaginary": ("real",)}.get(column.part, ())
            column = replace(column, entry=before.entry, is_bare=True) if before.part in follows else column
        columns.append(column)
    return _with_lone_phase(columns)


def _with_lone_phase(columns: list[Column | None]) -> list[Column | None]:
    """`columns`, where a table's only phase, if it does not say of what, goes with the magnitude."""
    phases = [column for column in columns if column and column.part == "phase"]
    if len(phases) != 1 or phases[0].entry:
        return columns
    sizes = {c.entry for c in columns if c and c.entry and c.part in ("magnitude", "db")}
    values = [c for c in columns if not (c and c.part in ("frequency", "real", "imaginary", *UNITS))]
    if sizes - {Y} == {Z}:  # impedance analysers give the phase of Z, even beside |Y|
        entry: Entry | None = Z
    elif phases[0] in values[:2]:
        entry = next((c.entry for c in values[:2] if c and c.entry in sizes), None)
    else:
        return columns
    return [replace(c, entry=entry, is_bare=True) if c and c.part == "phase" else c for c in columns]


def without_fallbacks(columns: list[Column | None]) -> list[Column | None]:
    """`columns` without those that are a last resort, if the others give both parts of an entry."""
    plain = {(column.entry, column.part) for column in columns if column and not column.is_fallback}
    if any(entry and {(entry, a), (entry, b)} <= plain for entry, _ in plain for a, b in FORMS.values()):
        return [None if column and column.is_fallback else column for column in columns]
    return columns


def _plain_name(cell: str) -> str:
    name = _VARIATION.sub("", cell.translate(PLAIN)).strip(' \t"#!%')
    name = name.replace("][", ",")  # Palace writes S[2][1]
    name = re.sub(r"\b([SYZ]\d+)\(1\)(,\d+)\(1\)", r"\1\2", name)  # and CST the first mode as S2(1),1(1)
    name = re.sub(r"^(Z'{1,2})\([ab]\)", r"\1", name)  # ZPlot names its parts a and b
    name = re.sub(r"(?i)^(?:neg\.|negative|minus) ", "-", name)
    name = re.sub(r"\((?:\*|\ufffd|Â°|º)\)", "(°)", name)  # what becomes of a degree sign
    return name.strip("'") if name.startswith("'") else name  # the prime of Z' is no quote


def _column(text: str) -> Column | None:
    if run := _RUN.search(text):
        column = _value_column(_RUN.sub(r"\1 ", text))
        return column and replace(column, run=run[2])
    if RECEIVER.search(text):
        return None
    if equivalent := _equivalent_column(text):
        return equivalent
    if reference := _REFERENCE.fullmatch(text):
        return Column("reference imaginary" if reference[1] else "reference real")
    hertz = _HERTZ.search(text)
    words = set(_WORD.findall(_HERTZ.sub(" ", text).lower()))
    if (words & _FREQUENCY or (hertz and not words)) and not _ENTRY.search(text):
        if _MULTIPLIER.search(text):
            return None
        if not hertz:
            return Column("frequency", scale=None) if words <= _FREQUENCY | _FILLERS else None
        scale = 1e-3 if hertz[0] == "mHz" else FREQUENCY_UNITS[hertz[0].lower()]
        is_other = words & {*_LOGARITHMS, "sqrt", "offset"} or any(map(_STRAY_UNIT.fullmatch, words))
        return None if is_other else Column("frequency", scale=scale)
    return _value_column(text)


def _equivalent_column(text: str) -> Column | None:
    """Such as `Cp (pF)`, `Trace Ls (H)` or `Q()-data`."""
    text = re.sub(r"(?i)tan[\W_]*(?:δ|delta|d\b)", "D", text).replace(" (X)", "")  # X for "times"
    words = [word for word in _WORD.findall(text) if word.lower() not in _FILLERS | {"impedance", "factor"}]
    name = _EQUIVALENT_NAMES.get(words[0].lower()) if 1 <= len(words) <= 2 else None
    if not name or _ARITHMETIC.search(text) or _MULTIPLIER.search(text) or text.startswith(("-", "|")):
        return None
    if len(words) == 1:
        return Column(name, Z, None if UNITS[name] in ("H", "F") else 1.0, is_fallback=True)
    pattern = _OHMS if name == "Rp" else re.compile(rf"([mµμf]|(?i:[unp])|)(?i:{UNITS[name]})")
    unit = pattern.fullmatch(words[1]) if UNITS[name] else None
    return unit and Column(name, Z, _PREFIXES.get(unit[1]) or _PREFIXES[unit[1].lower()], is_fallback=True)


def _value_column(text: str) -> Column | None:
    text = re.sub(r"(?i)log[ _]?mag\w*", " db ", text)
    text = re.sub(r"(?i)z(''|\"|″)", "z imag ", text)
    text = re.sub(r"(?i)z['′]", "z real ", text)
    text = re.sub(r"^([ri]) (?=[SYZ]\[)", lambda qucs: {"r": "real ", "i": "imag "}[qucs[1]], text)
    text = re.sub(r"^([SYZ]\d\d|[YZ]in)\([vi]\w*\)", r"\1", text)  # LTspice adds the source's name
    if (sign := _sign(text)) is None:
        return None
    entry, text = _take_entry(text.replace("(ω)", "(Ω)"))  # from a header put into lower case
    ohms, siemens = _OHMS.search(text), _SIEMENS.search(text)
    unit, scale = ohms or siemens, sign
    if unit:
        text, scale = text.replace(unit[0], " "), scale * _PREFIXES[unit[1]]
    words = _WORD.findall(text.lower())
    parameters = {_PARAMETERS[word] for word in words if word in _PARAMETERS}
    parameters |= {_NAMED_PARTS[word][0] for word in words if word in _NAMED_PARTS}
    parameters |= {"z" if ohms else "y"} if unit else set()
    parameters |= {entry[0]} if entry else set()
    parts = {_PARTS[word] for word in words if word in _PARTS}
    parts |= {_NAMED_PARTS[word][1] for word in words if word in _NAMED_PARTS}
    parts |= {"magnitude"} if "|" in text else set()
    angle = next((_ANGLE_UNITS[word] for word in reversed(words) if word in _ANGLE_UNITS), None)
    parts |= {"phase"} if angle else set()
    parts -= {"magnitude"} if "db" in parts else set()
    if not parts and unit and len(words) + bool(entry) > 0:
        parts = {"magnitude"}
    unknown = set(words).difference(_PARTS, _PARAMETERS, _NAMED_PARTS, _ANGLE_UNITS, _FILLERS)
    # Beside S21 an unknown word is the name of a trace, unless it stands where a unit or a function would.
    telling = _OTHER_QUANTITIES.union(_WORD.findall(" ".join(_UNITS_AND_FUNCTIONS.findall(text.lower()))))
    if len(parts) != 1 or len(parameters) > 1 or unknown & telling or (unknown and not entry):
        return None
    if _ARITHMETIC.search(text) or (scale not in (1, -1) and parts == {"db"}):
        return None
    if parts == {"magnitude"} and _LOGARITHMS & set(words):
        return None
    if parameters != {"s"} and any(map(_STRAY_UNIT.fullmatch, unknown)):
        return None
    is_gamma = not entry and {word for word in words if word in _PARAMETERS} in ({"gamma"}, {"γ"})
    entry = entry or ((parameters.pop(), 1, 1) if parameters else None)
    if parts == {"phase"}:
        return Column("phase", entry, angle and angle * scale, is_gamma) if angle or scale == 1 else None
    return Column(parts.pop(), entry, scale, is_gamma)


def _sign(text: str) -> float | None:
    """−1 for `-Im(Z)` or `Trace 1: -Z''`, and 1 for `S11-imag`. None if a dash may be a minus or not."""
    name = _TRACE.sub("", text)
    if re.search(r"[\s:]-[^\W\d]|^\(-\)", name):
        return None
    return -1.0 if name.startswith("-") else 1.0


def _take_entry(text: str) -> tuple[Entry | None, str]:
    """The one entry, such as S21, that `text` names, and the rest of `text`."""
    matches = [
        match
        for match in _ENTRY.finditer(text)
        if re.split(r"[\W\d_]", text[: match.start()])[-1].lower() in ("", *_PARTS)
    ]
    entries = {(match[1].lower(), int(match[2] or match[4]), int(match[3] or match[5])) for match in matches}
    if len(entries) != 1 or 0 in (entry := entries.pop()):
        return None, text
    for match in matches:
        text = text.replace(match[0], " ")
    return entry, text.strip()
