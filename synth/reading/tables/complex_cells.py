"""Cells that hold both parts of a complex value, as LTspice, ADS, MATLAB and Python write them."""

import re
from itertools import zip_longest

_UNSIGNED = r"(?:\d++\.?+\d*+|\.\d++)(?:e[-+]?\d++)?+"
_SIGNED = rf"[-+]?{_UNSIGNED}"
_POINTED = r"[-+]?\d++\.\d++(?:e[-+]?\d++)?+"
# Each form, and what its two numbers are.
_FORMS = {
    re.compile(pattern, re.I): parts
    for pattern, parts in {
        rf"\(({_SIGNED})dB,({_SIGNED})[^\d\s)]{{1,2}}\)": ("dB", "deg"),  # any code page's degree sign
        rf"\(?({_SIGNED}) ?([-+] ?(?:[ij] ?{_UNSIGNED}|{_UNSIGNED} ?[ij]))\)?": ("real", "imag"),
        rf"({_POINTED}),({_POINTED})": ("real", "imag"),
        rf"({_SIGNED}) ?[/∠] ?({_SIGNED})°?": ("", ""),  # magnitude or dB: the cell does not say
    }.items()
}


def split_cells(cells: list[str]) -> list[str]:
    """`cells` with two numbers in place of each complex one."""
    return [number for cell in cells for number in _split(cell)[0]]


def split_names(names: list[str], cells: list[str]) -> list[str]:
    """The `names` of a header, with one for each part where the row of `cells` has a complex value."""
    pairs = zip_longest(names, cells[: len(names)], fillvalue="")
    return [f"{name} {part}".rstrip() for name, cell in pairs for part in _split(cell)[1]]


def _split(cell: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    for form, parts in _FORMS.items():
        if match := form.fullmatch(cell):
            return (match[1], re.sub("[ ijIJ]", "", match[2])), parts
    return (cell,), ("",)
