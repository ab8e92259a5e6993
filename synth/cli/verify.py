"""`synth verify`: a SPICE subcircuit in ngspice, against data or alone."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from synth.cli.output import FALLS_SHORT, JsonFlag, progress_bar, show_fields, show_json
from synth.cli.read_options import Keywords, Reading, Shaping, read_shaped, shaping_fields, with_flags
from synth.errors import InputError
from synth.limits import POOR_RMS
from synth.units import format_band, format_quantity

_SHOWN_BANDS = 4
_KEYS = ("name", "pins", "rms", "max_error", "passive", "gain", "gain_frequency", "bounded", "transient")


@with_flags
def command(
    netlist: Annotated[
        Path, typer.Argument(metavar="NETLIST", help="A SPICE file with a .subckt, from any tool.")
    ],
    path: Annotated[
        Path | None,
        typer.Argument(metavar="DATA", help="The network that it should match, if there is one."),
    ] = None,
    name: Annotated[str | None, typer.Option(help="The subcircuit, if the file has several.")] = None,
    pins: Annotated[
        str | None,
        typer.Option(help="ground, reference or pairs. By default as suits the data, or else ground."),
    ] = None,
    tol: Annotated[
        float, typer.Option(help="The largest RMS error of S, and error of a step, that pass.")
    ] = POOR_RMS,
    timeout: Annotated[float, typer.Option(help="The seconds that each run of ngspice may take.")] = 600.0,
    *,
    reading: Reading,
    shaping: Shaping,
    as_json: JsonFlag = False,
) -> None:
    """Run a subcircuit in ngspice: its gain, any growth in time, and its S and step against any data."""
    from synth.data.shaping.request import requested
    from synth.passivity import amplifies
    from synth.verify import verify

    if not (tol > 0 and 0 < timeout < 1e6):
        raise InputError("--tol must be positive, and --timeout between 0 and a million seconds")
    if path is None:
        raise typer.Exit(_alone(netlist, name, pins, timeout, reading | shaping, as_json))
    data = read_shaped(path, reading, requested(**shaping))
    active = amplifies(data)
    with progress_bar() as progress:
        result = verify(
            netlist, data, name=name, pins=pins, mismatch=not active, timeout=timeout, progress=progress
        )
    checks = {"error": result.rms <= tol, "gain": result.passive or active, "transient": result.bounded}
    checks["step"] = not result.step or result.step.error <= tol
    faults = [check for check, holds in checks.items() if not holds]
    if as_json:
        figures = {key: getattr(result, key) for key in _KEYS}
        step = result.step and asdict(result.step)
        figures |= {"accuracy": result.accuracy, "cautions": [asdict(each) for each in result.cautions]}
        show_json(figures | {"samples": len(result.frequency), "step": step, "faults": faults})
    else:
        samples = f"{len(result.frequency)} of {len(data.f)} samples, {format_band((data.f[0], data.f[-1]))}"
        passivity = (
            "passive, by a sweep" if result.passive else "active, as the data is" if active else "NOT passive"
        )
        topics = ", ".join(caution.topic for caution in result.cautions)
        passes = f"passes, with cautions: {topics}" if topics else "passes"
        unfit = "the data has too few samples near DC" if result.bounded else "a transient has failed"
        show_fields(
            [
                ("verdict", f"FALLS SHORT in {' and '.join(faults)}" if faults else passes),
                ("subcircuit", f"{result.name}, with {result.pins} pins"),
                *shaping_fields(data),
                ("error", f"RMS {result.rms:.3g}, worst {result.max_error:.3g} ({samples})"),
                *[("at worst", ", ".join(result.accuracy))] * bool(result.accuracy),
                ("gain", f"{result.gain:.9g} at {format_quantity(result.gain_frequency, 'Hz')}: {passivity}"),
                ("transient", result.transient),
                ("step", str(result.step or f"not compared: {unfit}")),
                *(("caution", str(caution)) for caution in result.cautions),
            ]
        )
    if faults:
        raise typer.Exit(FALLS_SHORT)


def _alone(
    netlist: Path, name: str | None, pins: str | None, timeout: float, flags: Keywords, as_json: bool
) -> int:
    from synth.reading.formats import parse_references
    from synth.verify.alone import BAND, verify_alone

    for flag in (flag for flag, value in flags.items() if value and flag != "reference"):
        raise InputError(f"--{flag.replace('_', '-')} is for data, and none was given")
    reference = parse_references(flags["reference"] or 50)
    with progress_bar() as progress:
        result = verify_alone(
            netlist, name=name, pins=pins, reference=reference, timeout=timeout, progress=progress
        )
    faults = ["gain"] * (not result.passive) + ["transient"] * (not result.bounded)
    if as_json:
        absent = dict.fromkeys(("rms", "max_error", "step")) | {"samples": 0, "accuracy": [], "cautions": []}
        show_json(asdict(result) | absent | {"passive": result.passive, "faults": faults})
    else:
        passivity = (
            f"passive, by a sweep from {format_band((0, BAND[1]))}" if result.passive else "NOT passive"
        )
        bands = ", ".join(map(format_band, result.bands[:_SHOWN_BANDS]))
        bands += " and more" * (len(result.bands) > _SHOWN_BANDS)
        ohms = ", ".join(f"{z:g}" for z in reference)
        show_fields(
            [
                ("verdict", f"FALLS SHORT in {' and '.join(faults)}" if faults else "passes, without data"),
                (
                    "subcircuit",
                    f"{result.name}, as a {result.ports}-port with {result.pins} pins, at {ohms} ohm",
                ),
                ("gain", f"{result.gain:.9g} at {format_quantity(result.gain_frequency, 'Hz')}: {passivity}"),
                *[("above 1", bands)] * bool(bands),
                ("transient", result.transient),
            ]
        )
    return FALLS_SHORT if faults else 0
