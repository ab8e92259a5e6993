"""The one dimension in which the files of a family differ."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from synth.errors import InputError
from synth.units import parse_stated

_UNITS = ("m", "F", "H", "Ω", "Hz", "deg")
# A "p" may stand for the point, as in 2p8mm. A dash is a sign only after another separator.
_NUMBER = re.compile(r"((?:(?<=[_= ])-)?\d+(?:[.p]\d+)?)")


def parse_values(values: Sequence[str | float]) -> tuple[list[float], str]:
    """The values in SI units, and their unit, which is empty for bare numbers."""
    texts = [str(value).strip() for value in values]
    with suppress(ValueError):
        numbers = [float(text) for text in texts]
        if all(map(math.isfinite, numbers)):
            return numbers, ""
    for unit in _UNITS:
        with suppress(InputError):
            numbers = [parse_stated(text, unit) for text in texts]
            if any(number and text[-1].isdigit() for number, text in zip(numbers, texts, strict=True)):
                break  # in "1,2,3mm" the bare numbers would be metres
            return numbers, unit
    raise InputError(
        f"the values {', '.join(texts)} must all be bare numbers, or each have a unit of one kind"
    )


def values_in_names(names: Sequence[str]) -> tuple[list[float], str]:
    """The one number in which the file names differ, with its unit if one follows it."""
    pieces = [_NUMBER.split(re.sub(r"\.[A-Za-z]\w*$", "", Path(name).name)) for name in names]
    same_form = len({len(piece) for piece in pieces}) == 1
    places = range(1, len(pieces[0]), 2) if same_form else ()
    differing = [k for k in places if len({piece[k] for piece in pieces}) > 1]
    if len(differing) != 1:
        raise InputError(
            "the names do not differ in just one number; give the values, like --values 0mm,2.8mm"
        )
    (k,) = differing
    numbers = [piece[k].replace("p", ".") for piece in pieces]
    units = [re.split(r"[\W_]", piece[k + 1])[0] for piece in pieces]
    try:
        return parse_values([number + unit for number, unit in zip(numbers, units, strict=True)])
    except InputError:
        return parse_values(numbers)
