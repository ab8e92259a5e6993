"""`synth export`: a saved model to a netlist, or to Touchstone."""

from pathlib import Path
from typing import Annotated

import typer

from synth.cli.netlist_options import (
    Dialect,
    Name,
    NoNoise,
    Pins,
    Topology,
    netlist_fields,
    netlist_options,
    show_branches,
)
from synth.cli.output import JsonFlag, show_fields, show_json
from synth.cli.repaired import Grid, parse_grid, repaired, wants_touchstone
from synth.cli.report_options import Pictures, Schematic, check_schematic
from synth.cli.symbol_options import Symbol, check_symbol, symbol_fields, symbol_files
from synth.errors import InputError
from synth.files import check_outputs, write_files


def command(
    path: Annotated[Path, typer.Argument(metavar="MODEL", help="A model that `synth fit --model` saved.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The netlist to write, or Touchstone: .sNp or .ts.")
    ],
    grid: Grid = None,
    topology: Topology = "auto",
    dialect: Dialect = None,
    name: Name = None,
    pins: Pins = "ground",
    no_noise: NoNoise = False,
    symbol: Symbol = None,
    schematic: Schematic = None,
    as_json: JsonFlag = False,
) -> None:
    """Write a saved model as a netlist, or as Touchstone."""
    from synth.model import load_model

    check_outputs([output, symbol, schematic], [path])
    options = netlist_options(topology, dialect, name, pins, noise=not no_noise)
    if wants_touchstone(output, steps := parse_grid(grid), options, symbol):
        if schematic:
            raise InputError("--schematic is for a netlist, and this output is Touchstone", output)
        model = load_model(path)
        file = repaired(model, steps, output)
        write_files({output: file.text}, [path])
        if as_json:
            show_json({"ports": model.ports, "order": model.order} | file.keys)
        else:
            show_fields([("model", repr(model).strip("<>")), *file.fields])
        return
    options.resolve(output)
    check_symbol(symbol, output, options)
    pictures = Pictures(schematic=schematic)
    check_schematic(schematic, options.topology)
    model = load_model(path)
    netlist = options.netlist(model, output)
    drawn = symbol_files(symbol, output, netlist) | pictures.drawing(netlist.circuit)
    write_files({output: netlist.text, **drawn}, [path])
    if as_json:
        show_json({"output": str(output), "ports": model.ports, "order": model.order} | netlist.summary())
        return
    written = [*netlist_fields(netlist, output), *symbol_fields(symbol), *pictures.fields]
    show_fields([("model", repr(model).strip("<>")), *written])
    show_branches(netlist.circuit)
