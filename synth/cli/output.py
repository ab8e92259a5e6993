"""What every command prints: results on standard output, everything else on standard error."""

import errno
import json
import math
import os
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from textwrap import wrap
from time import monotonic
from typing import Annotated, Any, TextIO

import typer

from synth.errors import InputError

FALLS_SHORT = 1
BAD_INPUT = 2
_PACE_SECONDS, _LONG_SECONDS = 3.0, 120.0
_TIMES = {"days": 86_400, "hours": 3600, "minutes": 60}
_SPELLED_OUT = {
    "Ω": "ohm",
    "≤": "<=",
    "−": "-",
    "′": "'",
    "‖": "||",
    "∞": "inf",
    "µ": "u",
    "μ": "u",
    "δ": "d",
    "°": " deg",
}

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object, in SI units.")]
# While `synth serve` runs a command, this is given its "progress", its "fields" and its report's "page".
WATCHER: ContextVar[Callable[[str, Any], None] | None] = ContextVar("watcher", default=None)


def show(text: str = "") -> None:
    """Print a line of the result."""
    _print(text, sys.stdout)


def tell(text: str) -> None:
    """Print a warning or an error."""
    with suppress(InputError):  # there is nowhere left to say it
        _print(text, sys.stderr)


def show_json(result: Mapping[str, Any]) -> None:
    """Print one JSON object. Arrays become lists, and infinity becomes null."""
    show(json.dumps(_plain(result), allow_nan=False))


def show_fields(fields: Iterable[tuple[str, str]]) -> None:
    """Print labelled values, one a line; on a terminal, long ones wrap under themselves."""
    rows = list(fields)
    if watcher := WATCHER.get():
        watcher("fields", rows)
    width = max(len(label) for label, _ in rows)
    room = max(40, shutil.get_terminal_size().columns - width - 3) if _is_terminal(sys.stdout) else math.inf
    for label, value in rows:
        lines = [value] if len(value) <= room else wrap(value, int(room), break_long_words=False)
        for index, line in enumerate(lines):
            show(f"{'' if index else label:{width}}  {line}")


def show_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print aligned columns. No cell is ever cut to fit the terminal."""
    lines = [header, *rows]
    widths = [max(len(cell) for cell in column) for column in zip(*lines, strict=True)]
    for line in lines:
        show("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


@contextmanager
def progress_bar(total: int | None = None) -> Iterator[Callable[..., None]]:
    """A bar on a terminal's standard error. Call what it yields with a description, and `advance=1`.

    Work that has a `total` and will be long says so early, also where there is no terminal.
    """
    if watcher := WATCHER.get():
        yield lambda description, advance=0: watcher("progress", description)
        return
    forecast = _Forecast(total or 0)
    with _bar(total) as draw:

        def step(description: str, advance: int = 0) -> None:
            draw(description, advance)
            forecast.advance(advance)

        yield step


@dataclass
class _Forecast:
    """The pace is timed from the end of the first step, which also does all the setting up."""

    left: int
    done: int = 0
    start: float | None = None

    def advance(self, steps: int) -> None:
        if not steps or self.left <= 0:
            return
        self.left -= steps
        if self.start is None:
            self.start = monotonic()
            return
        self.done, spent = self.done + steps, monotonic() - self.start
        if spent > _PACE_SECONDS and (rest := spent / self.done * self.left) > _LONG_SECONDS:
            unit, size = next((unit, size) for unit, size in _TIMES.items() if rest > 2 * size)
            tell(f"note: {self.left:,} steps remain, which will take about {rest / size:.0f} {unit}")
            self.left = 0


@contextmanager
def _bar(total: int | None) -> Iterator[Callable[..., None]]:
    if not _is_terminal(sys.stderr):
        yield lambda description, advance=0: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    text = TextColumn("{task.description}", markup=False)
    columns = (BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), text)
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=total)
        yield lambda description, advance=0: bar.update(
            task, description=_printable(description, sys.stderr.encoding), advance=advance
        )


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def _print(text: str, stream: TextIO | None) -> None:
    if stream is None:
        return
    try:
        print(_printable(text, stream.encoding), file=stream, flush=True)
    except OSError as error:
        # What is still in the buffer would fail again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        # A reader may stop when it likes. Windows calls that an invalid argument.
        if error.errno != errno.EPIPE and (error.errno, os.name) != (errno.EINVAL, "nt"):
            raise InputError(f"the result cannot be printed: {error.strerror}") from None


def _printable(text: str, encoding: str | None) -> str:
    """Text from a file must not steer the terminal, nor crash one that lacks a character."""

    def safe(c: str) -> str:
        if not c.isprintable():
            return repr(c)[1:-1]
        return c if c.encode(encoding or "utf-8", "ignore") else _SPELLED_OUT.get(c, "?")

    return text if text.isascii() and text.isprintable() else "".join(map(safe, text))


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
