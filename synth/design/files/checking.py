"""From the text of a design file to its checked tables, or to one message that says where it is wrong."""

import re
import tomllib
from collections.abc import Iterator
from typing import Any

import tomlkit
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from synth.components.values import Address, Scope, Variable, located, not_one_of, place
from synth.design.files.tables import FORMAT_VERSION, BadKey, DesignTable
from synth.errors import InputError, warn
from synth.files import FilePath

_DEEPEST = 32
_STRING_OR_COMMENT = re.compile(
    r"""#[^\n]*|"{3}(?:\\.|[^\\])*?(?:"{3,5}|\\?\Z)|'{3}.*?(?:'{3,5}|\Z)|"(?:\\[^\n]|[^"\\\n])*+"?|'[^'\n]*'?""",
    re.DOTALL,
)
_SLIPS = {
    "[“”„‘’]": 'use straight quotes, like "10mm"',
    r"[^\S \t]|[\u200b\ufeff]": "it holds a no-break or invisible space; type a plain one",
    r'"[^"]*\\': "write a path with / in place of a backslash",
    r"=\s*[-+]?\d+,\d": "write a decimal point, not a comma",
    r"=\s*[-+]?\.\d": "write a 0 before the decimal point",
    r"=\s*[-+]?[\d.]+\s*(?![eE][-+]?\d)[^\W\d_]": 'a quantity with a unit needs quotes, like "10mm"',
    r"=\s*(?!true|false|inf)[A-Za-z$]": 'a word needs quotes, like "line"',
}


def check_design(text: str, path: FilePath) -> tuple[DesignTable, dict[str, Variable]]:
    """The tables of a design, and its variables by name."""
    _refuse_deep_keys(text, path)
    try:
        raw = located(tomllib.loads(text))
    except (ValueError, RecursionError) as error:
        raise _broken(str(error), text, path) from error
    version = raw.get("version", 1)
    if type(version) is not int or version < 1:
        raise fault(f"must be a whole number from 1 up, not {version!r}", ("version",), text, path)
    if version > FORMAT_VERSION:
        newer = f"this design has format version {version}, and this release reads up to {FORMAT_VERSION}"
        raise InputError(f"{newer}; upgrade rf-synth", path, _line_of(("version",), text))
    declared = raw.get("variables", {})
    scope = Scope(declared if isinstance(declared, dict) else {})
    try:
        table = DesignTable.model_validate(raw, context=scope)
    except ValidationError as error:
        raise _explained(error.errors()[0], text, path) from error
    for name in scope.declared:
        if name not in scope.found:
            warn(f'{path}: the variable {name} is not used; a block refers to it as "${name}"')
    found = {variable.address: variable for variable in scope.found.values()}
    return table, {found[address].name: found[address] for address in _addresses(raw) if address in found}


def fault(cause: str, address: Address, text: str, path: FilePath, key: str | None = None) -> InputError:
    """The error for what is at `address`. Its line is that of `key` there, if one is given."""
    line = _line_of((*address, key) if key else address, text) if address or key else None
    return InputError(f"{place(address)}: {cause}" if address else cause, path, line)


def item_at(document: Any, address: Address) -> Any:
    """What `address` leads to."""
    for part in address:
        document = document[part]
    return document


def _refuse_deep_keys(text: str, path: FilePath) -> None:
    """The TOML parser's memory grows as the square of a dotted key's length, so it must see no long one."""
    bare = _STRING_OR_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    for key in re.finditer(r"[^=,\[\]{}\n]+", bare):
        if (dots := key[0].count(".")) >= _DEEPEST:
            line = bare.count("\n", 0, key.start()) + 1
            raise InputError(f"a key has {dots + 1:,} dotted levels, and a design has only a few", path, line)


def _addresses(value: Any, address: Address = ()) -> Iterator[Address]:
    """The address of everything in `value`, in the file's order."""
    yield address
    if isinstance(value, dict | list):
        for part, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _addresses(item, (*address, part))


def _broken(message: str, text: str, path: FilePath) -> InputError:
    """The error for text that is not TOML, with the slip that most likely made it so."""
    where = re.search(r" \(at line (\d+), column \d+\)$", message)
    if not where:
        return InputError(f"broken TOML: {message}", path)
    written = text.split("\n")[int(where[1]) - 1].partition("#")[0]
    hints = [f"; {hint}" for pattern, hint in _SLIPS.items() if re.search(pattern, written)]
    cause = f"broken TOML in {written.strip(' ')[:60]!r}: {message[: where.start()]}{''.join(hints[:1])}"
    return InputError(cause, path, int(where[1]))


def _explained(error: ErrorDetails, text: str, path: FilePath) -> InputError:
    # Pydantic puts the tag of a union's member, which is in angle brackets, among the keys.
    address = tuple(part for part in error["loc"] if not str(part).startswith("<"))
    details, found = error.get("ctx", {}), error["input"]
    match error["type"]:
        case "value_error":
            cause = details["error"]
            return fault(str(cause), address, text, path, cause.key if isinstance(cause, BadKey) else None)
        case "missing" | "too_short" if address == ("block",):
            return fault("there is no [[block]]", (), text, path)
        case "missing" if address == ("sweep",):
            example = 'sweep = { start = "1GHz", stop = "12GHz", points = 221 }'
            return fault(
                f"the key 'sweep' is missing; above the first table, write {example}", (), text, path
            )
        case "missing":
            return fault(f"the key {address[-1]!r} is missing", address[:-1], text, path)
        case "union_tag_invalid" if isinstance(found, dict):
            types = [tag.strip("'<> ") for tag in details["expected_tags"].split(",")]
            known = [name for name in types if name not in ("open", "short")]
            return fault(not_one_of("type", found["type"], known), address, text, path, "type")
        case "union_tag_not_found" if isinstance(found, dict) and "type" not in found:
            return fault("the key 'type' is missing", address, text, path)
        case "union_tag_not_found" | "union_tag_invalid":
            words = "" if isinstance(address[-1], int) else '"open", "short", or '
            return fault(f"must be {words}a table with a known 'type'", address, text, path)
        case "list_type" if len(address) == 1:
            return fault(f"write each as [[{address[0]}]], with two brackets", address, text, path)
    return fault(f"{error['msg'].replace('Input should', 'must')}, not {found!r}", address, text, path)


def _line_of(address: Address, text: str) -> int | None:
    """The line of a value, or of a table's first value. No parser keeps it, but tomlkit keeps the layout."""
    marker = "the place of the fault"
    try:
        document = tomlkit.parse(text)
        while isinstance(item := item_at(document, address), dict | list):
            address = (*address, next(iter(item)) if isinstance(item, dict) else 0)
        item_at(document, address[:-1])[address[-1]] = marker
    except (LookupError, RecursionError, StopIteration, ValueError):
        return None
    return document.as_string().partition(marker)[0].count("\n") + 1
