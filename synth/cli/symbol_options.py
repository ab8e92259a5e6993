"""`--symbol`, for every command that writes a netlist."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from synth.errors import InputError, warn

if TYPE_CHECKING:
    from synth.synthesis.netlist import Netlist, NetlistOptions

Symbol = Annotated[
    Path | None,
    typer.Option(
        "--symbol",
        help="Write a symbol for the netlist: .asy (LTspice), .sym (xschem) or .kicad_sym (KiCad).",
        rich_help_panel="Netlist",
    ),
]


def symbol_extension(options: "NetlistOptions") -> str:
    """The extension for a symbol whose name the user did not give."""
    return ".asy" if options.dialect == "ltspice" else ".sym"


def check_symbol(symbol: Path | None, output: Path | None, options: "NetlistOptions") -> None:
    """Refuse a symbol that cannot serve the netlist `output`, before any long work."""
    if symbol is None:
        return
    from synth.dialects import symbols

    if output is None:
        raise InputError("a symbol names its netlist, so --symbol needs -o as well")
    symbols.check_symbol(symbol, output, options.resolve(output)[0])


def symbol_files(symbol: Path | None, output: Path, netlist: "Netlist") -> dict[Path, str | bytes]:
    """The symbol, if one is wanted, for `write_files`."""
    if symbol is None:
        return {}
    from synth.dialects import symbols

    if symbol.suffix.lower() == ".asy" and netlist.dialect != "ltspice":
        if "T" in netlist.circuit.counts:
            warn(f"the lines of {output} are written for ngspice; for LTspice, use --dialect ltspice")
        elif "L" in netlist.circuit.counts:
            warn(f"LTspice would add loss to the inductors of {output}; use --dialect ltspice")
    return {symbol: symbols.symbol(netlist.circuit, symbol, output, name=netlist.name, pins=netlist.pins)}


def symbol_fields(symbol: Path | None) -> list[tuple[str, str]]:
    """The line that says what was written, for `show_fields`."""
    return [("symbol", str(symbol))] if symbol else []
