"""`synth extract`: data to a small circuit of named, positive parts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from synth.cli.batch import Batch, Force, Jobs, Row, Scheduler, run_files
from synth.cli.job import Outcome, Targets, netlist_target
from synth.cli.netlist_options import Dialect, Name, NoNoise, Pins, netlist_fields, netlist_options
from synth.cli.output import JsonFlag
from synth.cli.read_options import Reading, Shaping, read_shaped, shaping_fields, shaping_keys, with_flags
from synth.cli.report_options import Pictures, Plot, Report, Schematic
from synth.cli.symbol_options import Symbol, check_symbol, symbol_fields, symbol_files
from synth.errors import InputError, collected_warnings
from synth.units import format_band

if TYPE_CHECKING:
    from synth.data.shaping import request
    from synth.parts import NamedCircuit
    from synth.report.pages.page import Page
    from synth.synthesis.netlist import Netlist, NetlistOptions

_COLUMNS = {
    "circuit": lambda row: str(row["circuit"]),
    "value": lambda row: str(row["headline"]),
    "parts": lambda row: str(len(row["values"])),
    "band": lambda row: format_band(row["band"]),
    "RMS": lambda row: f"{row['rms']:.2e}",
}


@with_flags
def command(
    data: Annotated[
        list[Path], typer.Argument(help="Touchstone, CITIfile, MDIF or table; or many; or a folder.")
    ],
    *,
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="PATH", help="The netlist to write; for a batch, a folder."),
    ] = None,
    circuit: Annotated[
        str | None,
        typer.Option(
            help="resistor, inductor, capacitor, choke, crystal, transformer, line or filter. "
            "Default: as the data."
        ),
    ] = None,
    length: Annotated[
        str | None, typer.Option(help="The length of a line, such as 25mm, for R, L, G and C per length.")
    ] = None,
    order: Annotated[int | None, typer.Option(help="The number of a band-pass filter's resonators.")] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="End with status 1 if there is any caution.")
    ] = False,
    dialect: Dialect = None,
    name: Name = None,
    pins: Pins = "ground",
    no_noise: NoNoise = False,
    symbol: Symbol = None,
    report: Report = None,
    plot: Plot = None,
    schematic: Schematic = None,
    reading: Reading,
    shaping: Shaping,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    force: Force = False,
    as_json: JsonFlag = False,
) -> None:
    """Find the named circuit of a part, a transformer or a line; or the coupling matrix of a band-pass."""
    from synth.data.shaping.request import requested
    from synth.parts import checked_request

    circuit = circuit and circuit.lower()
    job = ExtractJob(
        reading=reading,
        shaping=requested(**shaping),
        circuit=circuit,
        length=checked_request(circuit, length, order),
        order=order,
        netlist=netlist_options("auto", dialect, name, pins, noise=not no_noise),
    )
    targets = Targets(
        netlist=netlist_target(output), symbol=symbol, report=report, plot=plot, schematic=schematic
    )
    batch = Batch(cores=jobs, scheduler=scheduler, force=force, columns=_COLUMNS, overall=_overall)
    raise typer.Exit(run_files(job, data, targets, batch, strict=strict, as_json=as_json))


def _overall(rows: list[Row]) -> Row:
    cautions = [{"file": row["file"]} | caution for row in rows for caution in row["cautions"]]
    return {"rms": max((row["rms"] for row in rows), default=None), "cautions": cautions}


@dataclass(frozen=True, kw_only=True)
class ExtractJob:
    """What to do with each file. `reading` has the keywords of `synth.read`."""

    reading: Mapping[str, Any]
    shaping: "request.Shaping"
    circuit: str | None
    length: float | None
    netlist: "NetlistOptions"
    order: int | None = None

    def run(self, path: Path, targets: Targets, progress: Callable[[str], None]) -> Outcome:
        from synth.parts import extracted

        pictures = Pictures(report=targets.report, plot=targets.plot, schematic=targets.schematic)
        if targets.netlist:
            self.netlist.resolve(targets.netlist)
        check_symbol(targets.symbol, targets.netlist, self.netlist)
        progress(f"extracting {path.name}")
        with collected_warnings(pass_on=True) as told:
            data = read_shaped(path, self.reading, self.shaping)
            try:
                whole = self.shaping.band is not None
                part = extracted(data, self.circuit, self.length, whole=whole, order=self.order)
            except InputError as error:
                raise InputError(error.cause, path) from None

        def page() -> "Page":
            from synth.report.pages.part import part_page

            progress("pictures")
            return part_page(data, part, shaping_fields(data))

        files = pictures.pages(page, [text.removeprefix(f"{path}: ") for text in told]) | pictures.drawing(
            part
        )
        summary = {"ports": data.nports} | part.summary() | shaping_keys(data)
        fields = shaping_fields(data) + part.fields()
        if not part.values:
            fields.append(("netlist", "not written, since the circuit does not describe the data"))
        elif targets.netlist:
            netlist = self._netlist(part, targets.netlist)
            files |= {targets.netlist: netlist.text} | symbol_files(targets.symbol, targets.netlist, netlist)
            summary |= {"output": str(targets.netlist)} | netlist.summary()
            fields += [field for field in netlist_fields(netlist, targets.netlist) if field[0] != "circuit"]
        else:
            fields.append(("netlist", "not written; -o FILE writes one"))
        fields += symbol_fields(targets.symbol if part.values else None) + pictures.fields
        return Outcome(files=files, summary=summary, fields=fields, circuit=None)

    def _netlist(self, part: "NamedCircuit", output: Path) -> "Netlist":
        from synth.dialects import export
        from synth.synthesis.netlist import Netlist

        (dialect, name), pins = self.netlist.resolve(output), self.netlist.pins
        part = part if self.netlist.noise else replace(part, silence="it was not asked for")
        text = export(part, dialect=dialect, name=name, pins=pins)
        return Netlist(text=text, circuit=part, dialect=dialect, name=name, pins=pins)
