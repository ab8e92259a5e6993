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
from synth.files import check_outputs, write_files


def command(
    path: Annotated[Path, typer.Argument(metavar="MODEL", help="A model that `synth fit --model` saved.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The netlist to write.")],
    topology: Topology = "auto",
    dialect: Dialect = None,
    name: Name = None,
    pins: Pins = "ground",
    no_noise: NoNoise = False,
    schematic: Schematic = None,
    as_json: JsonFlag = False,
) -> None:
    """Write a saved model as a netlist."""
    from synth.model import load_model

    check_outputs([output, schematic], [path])
    options = netlist_options(topology, dialect, name, pins, output, noise=not no_noise)
    pictures = Pictures(schematic=schematic)
    check_schematic(schematic, options.topology)
    model = load_model(path)
    netlist = options.netlist(model, output)
    write_files({output: netlist.text, **pictures.drawing(netlist.circuit)}, [path])
    if as_json:
        show_json({"output": str(output), "ports": model.ports, "order": model.order} | netlist.summary())
        return
    show_fields([("model", repr(model).strip("<>")), *netlist_fields(netlist, output), *pictures.fields])
    show_branches(netlist.circuit)
