"""`synth power` for a design: the power through a chain, to the antenna that ends it."""

from pathlib import Path
from typing import TYPE_CHECKING

from synth.cli.antenna_options import known
from synth.cli.output import show, show_fields, show_json, show_table
from synth.errors import InputError, warn
from synth.files import check_kind, check_outputs, write_files
from synth.units import format_quantity

if TYPE_CHECKING:
    from synth.arrays import Array

_ROWS = 21


def show_chain_power(
    path: Path, efficiency: str | None, output: Path | None, as_json: bool, unused: dict[str, object]
) -> None:
    """Tally the design over its own sweep. `unused` has the flags that only an antenna's own file takes."""
    import numpy as np

    from synth.antennas.efficiency import efficiency_at, is_file
    from synth.antennas.tally import LOSSLESS
    from synth.cascade import load_design
    from synth.reading import csv_text

    for flag in (flag for flag, value in unused.items() if value):
        raise InputError(f"{flag} is for an antenna's own file; a design takes --efficiency, -o and --json")
    design = load_design(path)
    inputs, f = [*design.inputs, efficiency if is_file(efficiency) else None], design.f
    check_outputs([output], inputs)
    check_kind(output, "a CSV table")
    reflected, lost, accepted = design._power(f)
    share, source = (np.ones(len(f)), LOSSLESS) if efficiency is None else efficiency_at(efficiency, f)
    blocks = {f"block {number}": watts for number, watts in enumerate(lost, 1)}
    ends = {"accepted": accepted, "radiated": accepted * share}
    with np.errstate(divide="ignore"):
        return_loss = -10 * np.log10(reflected.clip(0))

    if output:
        table = {"frequency (Hz)": f, "return loss (dB)": return_loss, "efficiency": share}
        table |= {f"{name} (W)": watts for name, watts in ({"reflected": reflected} | blocks | ends).items()}
        rows = (map(known, row) for row in zip(*table.values(), strict=True))
        write_files({output: csv_text(list(table), rows)}, inputs)
    if efficiency is None and (as_json or output):
        warn("a lossless antenna was assumed; give --efficiency for the radiated power")
    if as_json:
        sweep = {"frequency": f, "return_loss": return_loss, "reflected": reflected, "lost": lost, **ends}
        show_json(sweep | {"efficiency": share, "efficiency_source": source})
    else:
        _show(f, reflected, blocks, ends, source)


def _show(
    f: "Array", reflected: "Array", blocks: dict[str, "Array"], ends: dict[str, "Array"], source: str
) -> None:
    import numpy as np

    def watts(power: float) -> str:
        return "unknown" if np.isnan(power) else f"{round(power, 4) + 0:.4f}"

    best = np.nan_to_num(ends["radiated"], nan=-1).argmax()
    fields = [
        ("radiated", f"up to {ends['radiated'][best]:.3g} W of 1 W, at {format_quantity(f[best], 'Hz')}")
    ]
    fields += [("efficiency", source), ("reflected", f"{watts(reflected[best])} W there")]
    fields += [(name, f"{watts(lost[best])} W lost") for name, lost in blocks.items()]
    show_fields([*fields, ("antenna", f"{watts(ends['accepted'][best])} W accepted")])
    show()
    if len(f) > _ROWS:
        show(f"{_ROWS} of {len(f)} frequencies; -o FILE.csv and --json give all")
    columns = {"reflected": reflected, "lost on the way": sum(blocks.values(), np.zeros(len(f))), **ends}
    rows = np.linspace(0, len(f) - 1, min(_ROWS, len(f))).round().astype(int).tolist()
    show_table(
        ["frequency", *(f"{name} (W)" for name in columns)],
        ([format_quantity(f[n], "Hz", 6), *(watts(column[n]) for column in columns.values())] for n in rows),
    )
