"""Running a command as the terminal would, and taking down what it says."""

import io
import os
import re
import shlex
import subprocess
from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stderr, redirect_stdout
from typing import Any, NamedTuple

from synth.errors import InputError

Watcher = Callable[[str, Any], None]
Run = Callable[[Sequence[str], Watcher], int]  # `cli` hands this in, so that imports still run one way
Say = Callable[..., None]  # its keywords go to the browser

_BAD_INPUT = 2
_COLOURS_AND_BOXES = re.compile(r"\x1b\[[\d;]*m|[\u2500-\u257f]")


class Output(NamedTuple):
    text: str
    warnings: list[str]


def output_of(run: Run, arguments: Sequence[str], watcher: Watcher = lambda *_: None) -> Output:
    """What the command prints. If it refuses, its message is raised."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = run(arguments, watcher)
    told = err.getvalue()
    if status == _BAD_INPUT:
        own = re.search(r"^error: (.*)", told, re.M)
        # The parser of the flags draws a box around its message.
        usage = _COLOURS_AND_BOXES.sub("", told).partition("Error")[2].lstrip(":")
        raise InputError(own[1] if own else " ".join((usage or told).split()))
    return Output(out.getvalue(), re.findall(r"^warning: (.*)", told, re.M))


def flag_words(options: Mapping[str, str]) -> list[str]:
    """Flags with their values. One that might pass for a flag or a pattern is tied to its flag by `=`."""
    words = []
    for name, value in options.items():
        words += [f"--{name}={value}"] if re.search(r"^[-~]|[*?]", value) else [f"--{name}", value]
    return words


def file_word(name: str) -> str:
    return f"./{name}" if name.startswith("-") else name


def command_line(arguments: Sequence[str]) -> str:
    """The command as it is typed in this system's shell."""
    return (subprocess.list2cmdline if os.name == "nt" else shlex.join)(["synth", *arguments])
