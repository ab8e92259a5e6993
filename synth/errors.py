"""The package's exceptions, and its one kind of warning."""

import warnings
from os import PathLike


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
    warnings.warn(message, SynthWarning, stacklevel=3)
