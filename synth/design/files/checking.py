"""From the plain tables of a design to checked ones, or to one message that says where they are wrong."""

from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from synth.components.tables import BadKey
from synth.components.values import Address, Scope, Variable, located, not_one_of
from synth.design.files.source import Source
from synth.design.files.stock import in_stock
from synth.design.files.tables import FORMAT_VERSION, DesignTable
from synth.design.files.wiring import check_names
from synth.errors import InputError, warn


def check_design(source: Source) -> tuple[DesignTable, dict[str, Variable]]:
    """The tables of a design, and its variables by name."""
    raw, path, fault = located(source.tables), source.path, source.fault
    version = raw.get("version", 1)
    if type(version) is not int or version < 1:
        raise fault(f"must be a whole number from 1 up, not {version!r}", ("version",))
    if version > FORMAT_VERSION:
        newer = f"this design has format version {version}, and this release reads up to {FORMAT_VERSION}"
        raise InputError(f"{newer}; upgrade rf-synth", path, source.line_of(("version",)))
    declared = raw.get("variables", {})
    scope = Scope(declared if isinstance(declared, dict) else {})
    try:
        table = DesignTable.model_validate(raw, context=scope)
    except ValidationError as error:
        raise _explained(error.errors()[0], source) from error
    check_names(table, source)
    for name in scope.declared:
        if name not in scope.found:
            warn(f'{path}: the variable {name} is not used; a block refers to it as "${name}"')
    found = {variable.address: variable for variable in scope.found.values()}
    variables = {found[address].name: found[address] for address in _addresses(raw) if address in found}
    return table, in_stock(table, variables, source)


def _addresses(value: Any, address: Address = ()) -> Iterator[Address]:
    """The address of everything in `value`, in the file's order."""
    yield address
    if isinstance(value, dict | list):
        for part, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _addresses(item, (*address, part))


def _explained(error: ErrorDetails, source: Source) -> InputError:
    # Pydantic puts the tag of a union's member, which is in angle brackets, among the keys.
    address = tuple(part for part in error["loc"] if not str(part).startswith("<"))
    fault = source.fault
    details, found = error.get("ctx", {}), error["input"]
    match error["type"]:
        case "value_error":
            cause = details["error"]
            return fault(str(cause), address, cause.key if isinstance(cause, BadKey) else None)
        case "missing" | "too_short" if address == ("block",):
            return fault("there is no [[block]]", ())
        case "missing" if address == ("sweep",):
            example = 'sweep = { start = "1GHz", stop = "12GHz", points = 221 }'
            return fault(f"the key 'sweep' is missing; above the first table, write {example}", ())
        case "missing":
            return fault(f"the key {address[-1]!r} is missing", address[:-1])
        case "union_tag_invalid" if isinstance(found, dict):
            types = [tag.strip("'<> ") for tag in details["expected_tags"].split(",")]
            known = [name for name in types if name not in ("open", "short")]
            return fault(not_one_of("type", found["type"], known), address, "type")
        case "union_tag_not_found" if isinstance(found, dict) and "type" not in found:
            return fault("the key 'type' is missing", address)
        case "union_tag_not_found" | "union_tag_invalid":
            words = "" if isinstance(address[-1], int) else '"open", "short", or '
            return fault(f"must be {words}a table with a known 'type'", address)
        case "list_type" if len(address) == 1:
            return fault(f"write each as [[{address[0]}]], with two brackets", address)
    return fault(f"{error['msg'].replace('Input should', 'must')}, not {found!r}", address)
