"""From the text of a design file to its checked tables, or to one message that says where it is wrong."""

import tomllib
from typing import Any

import tomlkit
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from synth.cascade.files.tables import FORMAT_VERSION, BadKey, DesignTable
from synth.cascade.files.values import Address, Scope, Variable, located, not_one_of, place
from synth.errors import InputError, warn
from synth.files import FilePath


def check_design(text: str, path: FilePath) -> tuple[DesignTable, dict[str, Variable]]:
    """The tables of a design, and its variables by name."""
    try:
        raw = located(tomllib.loads(text))
    except (ValueError, RecursionError) as error:
        hint = '; a quantity with a unit needs quotes, like "10mm"' if _lacks_quotes(str(error)) else ""
        raise InputError(f"not a design file: broken TOML: {error}{hint}", path) from error
    version = raw.get("version", FORMAT_VERSION)
    if type(version) is not int or version < 1:
        raise fault(f"must be a whole number from 1 up, not {version!r}", ("version",), text, path)
    if version > FORMAT_VERSION:
        found = f"this design has format version {version}, and this release reads up to {FORMAT_VERSION}"
        raise InputError(f"{found}; upgrade rf-synth", path, _line_of(("version",), text))
    declared = raw.get("variables", {})
    scope = Scope(declared if isinstance(declared, dict) else {})
    try:
        table = DesignTable.model_validate(raw, context=scope)
    except ValidationError as error:
        raise _explained(error.errors()[0], text, path) from error
    for name in scope.declared:
        if name not in scope.found:
            warn(f'{path}: the variable {name} is not used; a block refers to it as "${name}"')
    order = {name: index for index, name in enumerate(scope.declared)}
    return table, dict(sorted(scope.found.items(), key=lambda item: order.get(item[0], len(order))))


def fault(cause: str, address: Address, text: str, path: FilePath, key: str | None = None) -> InputError:
    """The error for what is at `address`. Its line is that of `key` there, if one is given."""
    line = _line_of((*address, key) if key else address, text) if address or key else None
    return InputError(f"{place(address)}: {cause}" if address else cause, path, line)


def item_at(document: Any, address: Address) -> Any:
    """What `address` leads to."""
    for part in address:
        document = document[part]
    return document


def _lacks_quotes(message: str) -> bool:
    return message.startswith(("Expected newline", "Unclosed"))


def _explained(error: ErrorDetails, text: str, path: FilePath) -> InputError:
    # Pydantic puts the tag of a union's member, which is in angle brackets, among the keys.
    address = tuple(part for part in error["loc"] if not str(part).startswith("<"))
    details, found = error.get("ctx", {}), error["input"]
    match error["type"]:
        case "value_error":
            cause = details["error"]
            return fault(str(cause), address, text, path, cause.key if isinstance(cause, BadKey) else None)
        case "missing":
            return fault(f"the key {address[-1]!r} is missing", address[:-1], text, path)
        case "union_tag_invalid" if isinstance(found, dict):
            types = [tag.strip("'<> ") for tag in details["expected_tags"].split(",")]
            known = [name for name in types if name not in ("open", "short")]
            return fault(not_one_of("type", found["type"], known), address, text, path, "type")
        case "union_tag_not_found" | "union_tag_invalid":
            words = "" if isinstance(address[-1], int) else '"open", "short", or '
            return fault(f"must be {words}a table with a known 'type'", address, text, path)
        case "list_type" if len(address) == 1:
            return fault(f"write each as [[{address[0]}]], with two brackets", address, text, path)
    return fault(f"{error['msg'].replace('Input should', 'must')}, not {found!r}", address, text, path)


def _line_of(address: Address, text: str) -> int | None:
    """The line of a value, or of a table's first value. TOML parsers keep none, but tomlkit keeps the layout."""
    marker = "the place of the fault"
    try:
        document = tomlkit.parse(text)
        while isinstance(item := item_at(document, address), dict | list):
            address = (*address, next(iter(item)) if isinstance(item, dict) else 0)
        item_at(document, address[:-1])[address[-1]] = marker
    except (LookupError, StopIteration, ValueError):
        return None
    return document.as_string().partition(marker)[0].count("\n") + 1
