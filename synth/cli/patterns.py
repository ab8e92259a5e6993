"""Patterns such as `*.s1p`, which the shells of Windows hand over as they are."""

import glob
import os
from collections.abc import Iterable


def expand_patterns(arguments: Iterable[str]) -> list[str]:
    """The arguments as a Unix shell would give them. A pattern that matches no file stays."""
    return [name for argument in arguments for name in _matches(argument)]


def _matches(argument: str) -> list[str]:
    if argument.startswith(("~/", "~" + os.sep)):
        argument = os.path.expanduser(argument)  # noqa: PTH111 (Path would drop a closing slash)
    if not {"*", "?"} & set(argument) or os.path.lexists(argument):
        return [argument]
    # Brackets are ordinary in names on Windows, so they stand for themselves.
    return sorted(glob.glob(argument.replace("[", "[[]"))) or [argument]  # noqa: PTH207
