"""A line of public_names.txt is a promise: add lines, and never take one away.

`python tests/test_public_names.py` prints the present list.
"""

import importlib
import inspect
from dataclasses import fields, is_dataclass
from pathlib import Path

import typer

import synth
from synth.cli import COMMANDS

PACKAGES = ("synth", *(f"synth.{name}" for name in synth._PACKAGES))
# Users read these results, and never make one.
RESULTS = """Analysis Band Body Component Eye FieldSolution FullWave LossSplit Mode Outcome PassBand
    PowerTally Propagation Quantity Resonance Study Waveform Yield"""
# The commands and reports need these members, but they are not promised.
INTERNAL = "cells fields figures free_as_written inventory label labels letter text_for"


def arguments(name, function):
    """A line for each argument; one that can be given by position has its place."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, parameter in enumerate(parameters):
        prefix = "" if parameter.kind is parameter.KEYWORD_ONLY else f"{place}:"
        yield f"{name}({prefix}{parameter.name}{'' if parameter.default is parameter.empty else '='})"


def members(name, kind):
    if is_dataclass(kind):
        yield from () if kind.__name__ in RESULTS.split() else arguments(name, kind)
        yield from (f"{name}.{field.name}" for field in fields(kind) if field.name[0] != "_")
    own = {key for base in kind.__mro__ if base.__module__.startswith("synth") for key in vars(base)}
    for key in sorted(key for key in own if key[0] != "_" and key not in INTERNAL.split()):
        yield f"{name}.{key}"
        if callable(member := getattr(kind, key, None)):
            yield from arguments(f"{name}.{key}", member)


def public_names():
    seen = set()
    for package in map(importlib.import_module, PACKAGES):
        for key in package.__all__:
            name, value = f"{package.__name__}.{key}", getattr(package, key)
            yield name
            if id(value) not in seen and inspect.isclass(value):
                yield from members(name, value)
            elif inspect.isfunction(value):
                yield from arguments(name, value)
            seen.add(id(value))
    for command in COMMANDS:
        app = typer.Typer(add_completion=False)
        app.command()(importlib.import_module(f"synth.cli.{command}").command)
        for option in typer.main.get_command(app).params:
            flags = [*option.opts, *option.secondary_opts]
            yield from (f"synth {command} {flag}" for flag in flags if flag.startswith("-"))


def test_the_public_names_are_the_promised_ones():
    promised = set(Path(__file__).with_name("public_names.txt").read_text().splitlines())
    present = set(public_names())
    assert not promised - present, "a promise is broken"
    assert not present - promised, "a new public name must be listed, or made private"


if __name__ == "__main__":
    print(*sorted(set(public_names())), sep="\n")
