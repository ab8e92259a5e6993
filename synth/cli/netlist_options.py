"""The options of every command that writes a netlist, and what it prints about one."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from synth.cli.output import show, show_table

if TYPE_CHECKING:
    from synth.circuit import Circuit
    from synth.synthesis.netlist import Netlist, NetlistOptions

MAX_SHOWN_BRANCHES = 60
_PANEL = "Netlist"

Topology = Annotated[
    str,
    typer.Option(
        "--topology",
        help="auto or state-space (any model), rlcg (readable branches), or positive (buildable, 1 port).",
        rich_help_panel=_PANEL,
    ),
]
Dialect = Annotated[
    str | None,
    typer.Option(
        "--dialect",
        help="spice, hspice, ltspice, ads, spectre or verilog-a. "
        "Default: by extension (.cir .hsp .sub .ads .scs .va).",
        rich_help_panel=_PANEL,
    ),
]
Name = Annotated[
    str | None,
    typer.Option("--name", help="The subcircuit's name. By default the output's.", rich_help_panel=_PANEL),
]
Pins = Annotated[
    str,
    typer.Option(
        "--pins",
        help="ground (one a port, against node 0), reference (and one common pin), or pairs (two a port).",
        rich_help_panel=_PANEL,
    ),
]
NoNoise = Annotated[
    bool,
    typer.Option(
        "--no-noise", help="Leave out the thermal noise: a smaller, silent netlist.", rich_help_panel=_PANEL
    ),
]


def netlist_options(
    topology: str,
    dialect: str | None,
    name: str | None,
    pins: str,
    output: Path | None = None,
    *,
    noise: bool = True,
) -> "NetlistOptions":
    """The options, checked. Their `.netlist(model, output)` gives `.text`, `.circuit` and `.summary()`."""
    from synth.synthesis.netlist import NetlistOptions

    options = NetlistOptions(topology=topology, dialect=dialect, name=name, pins=pins, noise=noise)
    if output is not None:
        options.resolve(output)
    return options


def netlist_fields(netlist: "Netlist", output: Path) -> list[tuple[str, str]]:
    """The lines about a netlist, for `show_fields`."""
    from synth.dialects.spice import XYCE_LINES

    circuit = netlist.circuit
    none_negative = ", none negative" if circuit.table and not circuit.negative else ""
    has_lines = netlist.dialect == "spice" and "T" in circuit.counts
    lines = [("lines", "written for ngspice; for HSPICE, PSpice or Xyce, use --dialect hspice")] * has_lines
    lines += [("lines", XYCE_LINES)] * (netlist.dialect in ("spice", "hspice") and "T" in circuit.counts)
    return [
        ("circuit", f"{circuit.topology}: {circuit.inventory}{none_negative}"),
        ("noise", netlist.noise),
        ("netlist", f"{output} ({netlist.dialect}, subcircuit {netlist.name})"),
        *lines,
    ]


def show_branches(circuit: "Circuit") -> None:
    """Print the branch table, if the circuit has one."""
    if not circuit.table:
        return
    header, *rows = circuit.table.cells()
    show()
    if circuit.table.parameter == "y":
        show("Branches in parallel; each is R and L in series with (C parallel to R').")
    else:
        show("Branches in series; each is C parallel to R', parallel to (R and L in series).")
    show_table(header, rows[:MAX_SHOWN_BRANCHES])
    if len(rows) > MAX_SHOWN_BRANCHES:
        show(f"and {len(rows) - MAX_SHOWN_BRANCHES} more branches, which --json lists")
