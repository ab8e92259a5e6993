"""The package's exceptions, and its one kind of warning."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from os import PathLike

# Each list that collects warnings, the innermost first, and whether it passes them on.
_COLLECTORS: ContextVar[tuple[tuple[list[str], bool], ...]] = ContextVar("collectors", default=())


class SynthError(Exception):
    """The base of every error that the package raises on purpose."""


class InputError(SynthError):
    """A file, value or option that cannot be used. The message reads `file, line N: cause`."""

    def __init__(self, cause: str, path: str | PathLike[str] | None = None, line: int | None = None) -> None:
        super().__init__(cause, path, line)
        self.cause, self.path, self.line = cause, path, line

    def __str__(self) -> str:
        place = [str(self.path)] if self.path is not None else []
        place += [f"line {self.line}"] if self.line is not None else []
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class SynthWarning(UserWarning):
    """Something was assumed, changed or out of range, and the user should know."""


def warn(message: str) -> None:
    """Tell the user: a `SynthWarning` in Python, a line on standard error in a command."""
    for notes, passes_on in _COLLECTORS.get():
        if message not in notes:
            notes.append(message)
        if not passes_on:
            return
    warnings.warn(message, SynthWarning, stacklevel=3)


@contextmanager
def collected_warnings(*, pass_on: bool = False) -> Iterator[list[str]]:
    """A list that takes what `warn` is given inside, once each. Only with `pass_on` is it also told.

    It sees its own thread only, and leaves other threads alone, which `warnings.catch_warnings` does not.
    """
    notes: list[str] = []
    token = _COLLECTORS.set(((notes, pass_on), *_COLLECTORS.get()))
    try:
        yield notes
    finally:
        _COLLECTORS.reset(token)
