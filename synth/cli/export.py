"""`synth export`: a saved model to a netlist."""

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
from synth.cli.report_options import Pictures, Schematic, check_schematic
from synth.cli.symbol_options import Symbol, check_symbol, symbol_fields, symbol_files
from synth.files import check_outputs, write_files


def command(
    path: Annotated[Path, typer.Argument(metavar="MODEL", help="A model that `synth fit --model` saved.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The netlist to write.")],
    topology: Topology = "auto",
    dialect: Dialect = None,
    name: Name = None,
    pins: Pins = "ground",
    no_noise: NoNoise = False,
    symbol: Symbol = None,
    schematic: Schematic = None,
    as_json: JsonFlag = False,
) -> None:
    """Write a saved model as a netlist."""
    from synth.model import load_model

    check_outputs([output, symbol, schematic], [path])
    options = netlist_options(topology, dialect, name, pins, output, noise=not no_noise)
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
