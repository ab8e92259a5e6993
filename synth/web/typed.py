"""From what is typed in a field to the text of its flag. A bare number is in the field's own unit."""

import re
from contextlib import suppress
from typing import TYPE_CHECKING

from synth.errors import InputError
from synth.units import colon_band, is_number, parse_number, parse_quantity, suffix_of

if TYPE_CHECKING:
    from synth.web.forms import Field

_USUAL = re.compile(r"[a-z ]+(?=[,:]|$)")  # a hint's word for an empty field, as in "all, or 4,2"
_COUNT = re.compile(r"(\d{1,9})\s*(?:boards?|poles?|parts?)?")


def flag_texts(field: "Field", typed: str) -> list[str]:
    """One text for each time that the flag is given, and none if it is left out."""
    usual = _USUAL.match(field.hint)
    texts = [text.strip() for text in (typed.split(";") if field.repeats else [typed])]
    texts = [text for text in texts if text and not (usual and text.lower() == usual[0])]
    if field.is_required and not texts:
        raise InputError(f"--{field.name} is needed")
    try:
        return [_flag_text(field, text) for text in texts]
    except InputError as error:
        raise InputError(f"--{field.name}: {error}") from error


def in_unit(text: str, unit: str) -> str:
    """`text`, with `unit` if it is a bare number."""
    return text.strip() + unit * is_number(text)


def _flag_text(field: "Field", text: str) -> str:
    match field.kind:
        case "count":
            if not (count := _COUNT.fullmatch(text)):
                raise InputError(f"{text!r} is not a whole number")
            return count[1]
        case "number":
            with suppress(ValueError):
                float(text)
                return text
            return repr(parse_number(text))
        case "band":
            loss, at, band = text.rpartition("@")  # a rejection has its loss in front
            return loss + at + _band(band, field.unit)
    # Commands take a bare impedance in ohms too, and `50,75` must stay a list of two.
    return text if field.unit == "Ω" else in_unit(text, field.unit)


def _band(text: str, unit: str) -> str:
    """A bare edge is in the unit of the other edge, or else in `unit`."""
    edges = [edge.strip() for edge in colon_band(text).split(":")]
    stated = [edge for edge in edges if edge and not is_number(edge)]
    for edge in stated:
        parse_quantity(edge, "Hz")
    return ":".join(in_unit(edge, suffix_of(stated[0]) if stated else unit) for edge in edges)
