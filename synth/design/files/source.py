"""What a design is made from: plain tables, and the TOML text that they were read from, if any."""

import os
import re
import tomllib
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any

import numpy as np
import tomlkit

from synth.components.values import Address, place
from synth.errors import InputError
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


@dataclass(frozen=True)
class Source:
    """`changes` are values that `tables` has and `text` has not. `comments` go into a new text."""

    tables: dict[str, Any]
    path: FilePath
    text: str | None = None
    changes: Mapping[Address, Any] = field(default_factory=dict)
    comments: Mapping[Address, str] = field(default_factory=dict)

    @classmethod
    def parsed(cls, text: str, path: FilePath) -> "Source":
        _refuse_deep_keys(text, path)
        try:
            return cls(tomllib.loads(text), path, text)
        except (ValueError, RecursionError) as error:
            raise _broken(str(error), text, path) from error

    @classmethod
    def of(cls, tables: Mapping[str, Any], path: FilePath, comments: Mapping[Address, str]) -> "Source":
        """A copy of tables that were made in Python. A key whose value is None is left out."""
        if not isinstance(tables, Mapping):
            raise InputError(f"a design is made from TOML text or a dict, not a {type(tables).__name__}")
        return cls(_plain(tables), path, comments=dict(comments))

    def changed(self, changes: Mapping[Address, Any]) -> "Source":
        tables = _with_changes(deepcopy(self.tables), changes)
        return replace(self, tables=tables, changes={**self.changes, **changes})

    def written(self) -> str:
        """The TOML text: as it was read but for the changed values, or else newly laid out."""
        if self.text is None:
            return _laid_out(self.tables, self.comments)
        return (
            _with_changes(tomlkit.parse(self.text), self.changes).as_string() if self.changes else self.text
        )

    def fault(self, cause: str, address: Address, key: str | None = None) -> InputError:
        """The error for what is at `address`. Its line is that of `key` there, if one is given."""
        line = self.line_of((*address, key) if key else address) if address or key else None
        return InputError(f"{place(address)}: {cause}" if address else cause, self.path, line)

    def line_of(self, address: Address) -> int | None:
        return None if self.text is None else _line_of(address, self.text)


def item_at(document: Any, address: Address) -> Any:
    """What `address` leads to."""
    for part in address:
        document = document[part]
    return document


def _with_changes(document: Any, changes: Mapping[Address, Any]) -> Any:
    for address, value in changes.items():
        item_at(document, address[:-1])[address[-1]] = value
    return document


def _plain(value: Any) -> Any:
    """A copy in the types that TOML has."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, str | os.PathLike):
        return str(value)
    raise InputError(f"a design holds numbers, words, lists and dicts, not a {type(value).__name__}")


def _laid_out(tables: dict[str, Any], comments: Mapping[Address, str]) -> str:
    def remarks(address: Address) -> list[str]:
        lines = comments.get(address, "").splitlines()
        return ["# " + "".join(c if c.isprintable() else " " for c in line) for line in lines]

    def keys(table: Mapping[str, Any], address: Address) -> list[str]:
        return ["  ".join([_pair(key, value), *remarks((*address, key))]) for key, value in table.items()]

    top = {key: value for key, value in tables.items() if key not in ("variables", "block", "goal")}
    groups = [remarks(()), keys(top, ())]
    if tables.get("variables"):
        groups.append(["[variables]", *keys(tables["variables"], ("variables",))])
    for name in ("block", "goal"):
        for n, table in enumerate(tables.get(name, ())):
            groups.append([*remarks((name, n)), f"[[{name}]]", *keys(table, (name, n))])
    return "\n\n".join("\n".join(lines) for lines in groups if lines) + "\n"


def _pair(key: str, value: Any) -> str:
    return f"{tomlkit.key(key).as_string()} = {_inline(value)}"


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_pair(*item) for item in value.items())} }}"
    return (
        f"[{', '.join(map(_inline, value))}]" if isinstance(value, list) else tomlkit.item(value).as_string()
    )


def _refuse_deep_keys(text: str, path: FilePath) -> None:
    """The TOML parser's memory grows as the square of a dotted key's length, so it must see no long one."""
    bare = _STRING_OR_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    for key in re.finditer(r"[^=,\[\]{}\n]+", bare):
        if (dots := key[0].count(".")) >= _DEEPEST:
            line = bare.count("\n", 0, key.start()) + 1
            raise InputError(f"a key has {dots + 1:,} dotted levels, and a design has only a few", path, line)


def _broken(message: str, text: str, path: FilePath) -> InputError:
    """The error for text that is not TOML, with the slip that most likely made it so."""
    where = re.search(r" \(at line (\d+), column \d+\)$", message)
    if not where:
        return InputError(f"broken TOML: {message}", path)
    written = text.split("\n")[int(where[1]) - 1].partition("#")[0]
    hints = [f"; {hint}" for pattern, hint in _SLIPS.items() if re.search(pattern, written)]
    cause = f"broken TOML in {written.strip(' ')[:60]!r}: {message[: where.start()]}{''.join(hints[:1])}"
    return InputError(cause, path, int(where[1]))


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
