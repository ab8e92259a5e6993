"""`synth cascade`: a design file to its figures, and to Touchstone, a netlist or a board."""

import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from synth.cli.netlist_options import Dialect, Name, Pins, netlist_fields, netlist_options, show_branches
from synth.cli.output import FALLS_SHORT, JsonFlag, progress_bar, show_fields, show_json, tell
from synth.cli.report_options import Pictures, Plot, Report, Schematic
from synth.errors import InputError, collected_warnings
from synth.files import check_kind, check_outputs, write_files
from synth.limits import falls_short
from synth.units import parse_quantity

if TYPE_CHECKING:
    from skrf import Network

    from synth.cascade import Analysis, Design, Outcome, Yield
    from synth.components.block import Component
    from synth.design.netlist import DesignCircuit
    from synth.layout import FullWave
    from synth.report.pages.page import Page

_PANEL, _BOARD = "Tuning and yield", "The board"
_SNP = re.compile(r"\.s\d+p")
_LOG_INTERVAL = 30  # seconds between lines of progress, where there is no terminal


def command(
    path: Annotated[Path, typer.Argument(metavar="DESIGN", help="A TOML design file.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Touchstone (.sNp, .ts), or a netlist (.cir and more)."),
    ] = None,
    at: Annotated[
        str | None,
        typer.Option("--at", help="Also print the figures at this frequency, and draw its circles."),
    ] = None,
    tuned_path: Annotated[
        Path | None,
        typer.Option(
            "--tune",
            help="Tune the free values to the goals, write the design to this file, and go on with it.",
            rich_help_panel=_PANEL,
        ),
    ] = None,
    trials: Annotated[
        int | None,
        typer.Option(
            "--yield", help="Try the goals on this many boards within the tolerances.", rich_help_panel=_PANEL
        ),
    ] = None,
    seed: Annotated[
        int, typer.Option("--seed", min=0, help="The seed of tuning and yield.", rich_help_panel=_PANEL)
    ] = 0,
    layouts: Annotated[
        list[Path] | None,
        typer.Option(
            "--layout",
            help="Write the copper as .dxf, .gbr (Gerber), .kicad_mod or .svg; may repeat.",
            rich_help_panel=_BOARD,
        ),
    ] = None,
    solves: Annotated[
        bool,
        typer.Option(
            "--full-wave",
            help="Run the layout in openEMS. Goals, --tune, --yield and -o then go by its result.",
            rich_help_panel=_BOARD,
        ),
    ] = False,
    mesh: Annotated[
        float | None,
        typer.Option(
            "--mesh", help="Make openEMS's cells this many times smaller: 0.5 to 8.", rich_help_panel=_BOARD
        ),
    ] = None,
    tol: Annotated[
        float | None,
        typer.Option(
            "--tol",
            help="Fit one model to the whole design, to this RMS error of S.",
            rich_help_panel="Netlist",
        ),
    ] = None,
    topology: Annotated[
        str | None,
        typer.Option(
            "--topology",
            help="Fit one model to the whole design, as auto, state-space, rlcg or positive. "
            "By default the netlist keeps the design's parts.",
            rich_help_panel="Netlist",
        ),
    ] = None,
    dialect: Dialect = None,
    name: Name = None,
    pins: Pins = "ground",
    report: Report = None,
    plot: Plot = None,
    schematic: Schematic = None,
    as_json: JsonFlag = False,
) -> None:
    """Predict a network of lines, parts and data; tune it; write it as Touchstone, a netlist or copper."""
    from synth.cascade import load_design
    from synth.design.summary import fields_of, spot_fields, spot_of
    from synth.design.tolerance import check_trials
    from synth.layout.board import size_fields

    fits = _is_netlist(output, dialect)
    options = netlist_options(
        "auto" if topology is None else topology, dialect, name, pins, output if fits else None
    )
    if not fits and (tol is not None or options != type(options)()):
        raise InputError("--tol, --topology, --dialect, --name and --pins are for a netlist; add -o OUT.cir")
    if mesh is not None and not solves:
        raise InputError("--mesh is for openEMS; add --full-wave")
    frequency = None if at is None else _frequency(at)
    pictures, layouts = Pictures(report=report, plot=plot, schematic=schematic), layouts or []
    with collected_warnings(pass_on=True) as told:
        design = load_design(path)
        inputs = design.inputs
        check_outputs([output, tuned_path, *pictures.paths, *_layout_paths(design, layouts)], inputs)
        check_kind(tuned_path, "a design")
        _check_ports(design, None if fits else output)
        if frequency is not None:
            with collected_warnings():  # so that it cannot fail after a long tuning
                spot_of(design, design.cascade, frequency)
        if trials is not None:
            check_trials(design, trials)
        solved = _solved(design, mesh, tuned_path is not None, seed) if solves else None
        design = solved.design if solved else _tuned(design, seed) if tuned_path else design
        boards = None if trials is None else _tried(design, solved, trials, seed)
        analysis, outcomes = design.analyze(), design.check()
        block, network = (
            (solved.block, solved.analysis.network) if solved else (design.cascade, analysis.network)
        )
        spot = None if frequency is None else spot_of(design, block, frequency)
        whole = solves or tol is not None or topology is not None
        made = _circuit(design, block, network, options.topology if whole else None, tol) if fits else None
        netlist = options.written(made.circuit, output) if made and output else None
    poor = made is not None and falls_short(made.rms, tol)

    def page() -> "Page":
        from synth.report.pages.cascade import cascade_page

        title = (tuned_path or path).name
        return cascade_page(title, design, analysis, outcomes, boards, made, poor, solved, spot)

    result = _as_json(design, analysis, outcomes, boards, solved)
    result["at"] = spot and spot.summary()
    fields = fields_of(design, analysis) + size_fields(design) + (spot_fields(design, spot) if spot else [])
    fields += [("goal", str(outcome)) for outcome in outcomes]
    fields += _full_wave_fields(solved) if solved else []
    fields += boards.fields() if boards else []
    drawn = _layout_files(design, layouts)
    files = pictures.pages(page, told) | pictures.drawing(design) | drawn
    if tuned_path is not None:
        files[tuned_path] = design.text_for(tuned_path)
        stopped = {key: f", on its {bound}" for key, bound in result["on_bounds"].items()}
        fields += [
            (f"tuned {key}", text + stopped.get(key, "")) for key, text in design.free_as_written.items()
        ]
        fields += [("tuned design", str(tuned_path))]
    if output and made and netlist:
        files[output] = netlist.text
        result |= made.summary() | netlist.summary()
        fields += [*made.fields(), *netlist_fields(netlist, output)]
    elif output is not None:
        files[output] = _touchstone(network, output, tuned_path or path, "openEMS" if solved else "rf-synth")
        fields += [("touchstone", str(output))]
    write_files(files, inputs)
    removed = _removed_leftovers(design, layouts, [*inputs, *files])

    if as_json:
        written = {"output": output and str(output), "tuned": tuned_path and str(tuned_path)}
        show_json(result | written | {"layout": [*map(str, drawn)]})
    else:
        fields += [("layout", str(each)) for each in drawn]
        fields += [("removed", f"{each}, which was of an earlier board") for each in removed]
        show_fields(fields + pictures.fields)
        if netlist:
            show_branches(netlist.circuit)
    if poor or not all(outcome.met for outcome in (solved.outcomes if solved else outcomes)):
        raise typer.Exit(FALLS_SHORT)


def _is_netlist(output: Path | None, dialect: str | None) -> bool:
    """Whether `output` is to be a netlist, and not Touchstone."""
    from synth.dialects import DIALECTS

    if output is None:
        return False
    suffix = output.suffix.lower()
    if suffix == ".ts" or _SNP.fullmatch(suffix):
        return False
    if dialect is not None or any(suffix in known.extensions for known in DIALECTS.values()):
        return True
    if suffix:
        touchstone = "for Touchstone, name it .ts, or .sNp for N ports (.s1p if the chain ends in a one-port)"
        raise InputError(f"{touchstone}; for a netlist, .cir or give --dialect", output)
    return False


def _check_ports(design: "Design", touchstone: Path | None) -> None:
    ports, suffix = design._port_count, touchstone.suffix.lower() if touchstone else ""
    if _SNP.fullmatch(suffix) and suffix != f".s{ports}p":
        kind = "design" if design._table.ports else "chain"
        raise InputError(f"this {kind} is a {ports}-port; name it .s{ports}p", touchstone)


def _frequency(text: str) -> float:
    if (hertz := parse_quantity(text, "Hz")) < 0:
        raise InputError(f"--at takes a frequency of 0 Hz or more, not {text}")
    return hertz


def _layout_paths(design: "Design", paths: list[Path]) -> list[Path]:
    if not paths:
        return []
    from synth.layout.board import layout_of
    from synth.layout.writing import layout_paths

    return [each for path in paths for each in layout_paths(layout_of(design), path)]


def _layout_files(design: "Design", paths: list[Path]) -> dict[Path, str | bytes]:
    if not paths:
        return {}
    from synth.layout.board import layout_of
    from synth.layout.writing import layout_files

    return {name: text for path in paths for name, text in layout_files(layout_of(design), path).items()}


def _removed_leftovers(design: "Design", paths: list[Path], kept: list[Path]) -> list[Path]:
    if not paths:
        return []
    from synth.layout.board import layout_of
    from synth.layout.writing import remove_leftovers

    return [each for path in paths for each in remove_leftovers(layout_of(design), path, kept)]


def _tuned(design: "Design", seed: int) -> "Design":
    from synth.cascade import tune

    with progress_bar() as step:
        return tune(design, seed=seed, progress=lambda best: step(f"tuning: worst margin {best:+.3f}"))


def _solved(design: "Design", mesh: float | None, tunes: bool, seed: int) -> "FullWave":
    from synth.layout import full_wave

    with _long_progress() as step:
        return full_wave(design, mesh=1.0 if mesh is None else mesh, tune=tunes, seed=seed, progress=step)


@contextmanager
def _long_progress() -> Iterator[Callable[[str], None]]:
    """A bar on a terminal. A log gets a line now and then, since this work can take many minutes."""
    told = time.monotonic()

    def log(text: str) -> None:
        nonlocal told
        if time.monotonic() - told > _LOG_INTERVAL:
            told = time.monotonic()
            tell(text)

    with progress_bar() as step:
        yield step if sys.stderr and sys.stderr.isatty() else log


def _tried(design: "Design", solved: "FullWave | None", trials: int, seed: int) -> "Yield":
    from synth.design.tolerance import yield_of

    with progress_bar(trials) as step:
        model = solved._model if solved else design._varied
        return yield_of(design, model, trials, seed, lambda: step("yield", 1))


def _circuit(
    design: "Design", block: "Component", network: "Network", topology: str | None, tol: float | None
) -> "DesignCircuit":
    """One model of `network` in this `topology`; or without one, the design's own parts."""
    from synth.design.netlist import whole_circuit

    with progress_bar() as step:
        if topology is None:
            return design._circuit(step)
        return whole_circuit(block, network, design.z0, topology, tol, step)


def _touchstone(network: "Network", output: Path, source: Path, solver: str) -> str:
    from synth.reading import touchstone_text

    comments = [f"Computed by {solver} from the design {source.name}"]
    comments += [f"The ports, in order: {', '.join(network.port_names)}"] if network.port_names else []
    return touchstone_text(network, comments, version=2 if output.suffix.lower() == ".ts" else 1)


def _full_wave_fields(solved: "FullWave") -> list[tuple[str, str]]:
    figures = solved.analysis.fields()[1:] + [("goal", str(outcome)) for outcome in solved.outcomes]
    return [("openEMS", str(solved)), *((label and f"  {label}", text) for label, text in figures)]


def _as_json(
    design: "Design",
    analysis: "Analysis",
    outcomes: tuple["Outcome", ...],
    boards: "Yield | None",
    solved: "FullWave | None",
) -> dict[str, Any]:
    from synth.design.summary import radiation_of
    from synth.design.tuning import on_bounds
    from synth.layout.board import board_size

    figures, grid = ("trials", "share", "interval", "by_goal", "influence"), ("cells", "cell", "margins")
    return {
        "version": design._table.version,
        "z0": design.z0,
        "ports": design._table.port_names[: design._port_count],
        "frequency": design.f,
        **_response_json(analysis, outcomes),
        "power": design._power(design.f)._asdict() if design._ends_in_load else None,
        "radiation_loss": radiation_of(design, analysis.pass_bands[0].middle)
        if analysis.pass_bands
        else None,
        "board_size": board_size(design),
        "free": design.free,
        "on_bounds": on_bounds(design),
        "yield": boards and {figure: getattr(boards, figure) for figure in figures},
        "full_wave": solved
        and _response_json(solved.analysis, solved.outcomes) | {key: getattr(solved, key) for key in grid},
    }


def _response_json(analysis: "Analysis", outcomes: tuple["Outcome", ...]) -> dict[str, Any]:
    return {
        "insertion_loss": analysis.insertion_loss,
        "return_loss": analysis.return_loss,
        "group_delay": analysis.group_delay,
        "pass_bands": [asdict(band) for band in analysis.pass_bands],
        "under_3db": analysis.under_3db,
        "zeros": analysis.zeros,
        **{key: getattr(analysis, key) for key in ("gain", "noise_figure", "k", "mu")},
        "goals": [asdict(outcome) | {"met": outcome.met} for outcome in outcomes],
    }
