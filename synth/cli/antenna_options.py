"""What `synth power` and `synth study` share."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from synth.cli.output import FALLS_SHORT, tell
from synth.limits import rms_limit

if TYPE_CHECKING:
    from synth.antennas import PowerTally


Efficiency = Annotated[
    str | None,
    typer.Option(
        "--efficiency", help="Radiation efficiency: 0.8, 80%, -1dB, or a file with a table over frequency."
    ),
]
Vswr = Annotated[float, typer.Option("--vswr", help="The VSWR limit of a band.")]
Order = Annotated[int | None, typer.Option("--order", help="The number of poles to fit.")]
Tol = Annotated[float | None, typer.Option("--tol", help="The RMS error of S11 to fit to.")]
Csv = Annotated[Path | None, typer.Option("--output", "-o", "--csv", help="Write the whole table as CSV.")]


def summary(tally: "PowerTally") -> dict[str, Any]:
    """What JSON says of one antenna, apart from its sweep."""
    origin, table = tally.model.origin, tally.circuit.table
    resonances = [asdict(r) | {"impedance": [r.impedance.real, r.impedance.imag]} for r in tally.resonances]
    return {
        "order": tally.model.order,
        "rms": origin.rms if origin else None,
        "efficiency_source": tally.efficiency_source,
        "resonances": resonances,
        "bands": [[band.low, band.high] for band in tally.bands],
        "branches": table.rows() if table else None,
    }


def known(value: float) -> float | None:
    """None for NaN, which makes an empty cell."""
    return None if math.isnan(value) else value


def exit_if_poor(tallies: "dict[str, PowerTally]", tol: float | None) -> None:
    """Fall short if a model misses `tol`, or is too far from its data for its figures to mean much."""
    limit = rms_limit(tol)
    errors = {name: tally.model.origin.rms for name, tally in tallies.items() if tally.model.origin}
    poor = {name: rms for name, rms in errors.items() if rms > limit}
    for name, rms in poor.items():
        tell(f"{name}: the fit's RMS error is {rms:.2g}, above {limit:g}")
    if poor:
        raise typer.Exit(FALLS_SHORT)
