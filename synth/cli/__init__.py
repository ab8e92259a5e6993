"""The `synth` command. Each subcommand is the function `command` in the module of its name."""

import atexit
import gc
import sys
import warnings
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import Annotated

import typer

from synth.cli.output import BAD_INPUT, show, tell
from synth.cli.patterns import expand_patterns
from synth.errors import SynthError, SynthWarning
from synth.files import provisional_folders
from synth.signals import unwinding

COMMANDS = (
    *("fit", "extract", "check", "export", "verify", "convert"),
    *("power", "study", "antenna"),
    *("line", "multiline", "filter", "match", "coupler", "cascade", "resonator"),
    "serve",
)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    if arguments is not None:
        return _run(arguments)
    _spare_the_collector()
    with unwinding():
        return _run(sys.argv[1:])


def _run(words: Sequence[str]) -> int:
    arguments = expand_patterns(words)
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_top_level)
    for name in [name for name in COMMANDS if [name] == arguments[:1]] or COMMANDS:
        app.command(name)(import_module(f"synth.cli.{name}").command)
    tell_once = cache(tell)
    with warnings.catch_warnings(), provisional_folders():
        warnings.simplefilter("always", SynthWarning)
        warnings.showwarning = lambda message, *_, **__: tell_once(f"warning: {message}")
        try:
            app(arguments, prog_name="synth")
        except SynthError as error:
            tell(f"error: {error}")
            return BAD_INPUT
        except MemoryError:
            tell("error: this machine has too little memory for so much data; use fewer samples or ports")
            return BAD_INPUT
        except SystemExit as stop:
            return int(stop.code or 0)
    return 0


def _spare_the_collector() -> None:
    """A fifth of a short run goes on searching the libraries' objects for cycles, at import and at exit."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        show(f"rf-synth {version('rf-synth')}")
        raise typer.Exit


def _top_level(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Passive circuit models and netlists from S-, Y- and Z-parameter data."""
