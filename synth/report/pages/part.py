"""The report of a named circuit."""

from functools import partial

from skrf import Network

from synth.parts import NamedCircuit
from synth.parts.named import figure_fields, value_fields, verdict_fields
from synth.report.pages.page import Fields, Figure, Item, Page, Schematic, Table, Verdict
from synth.report.plots import named
from synth.report.text import counted
from synth.units import format_band

_WOUND = (named.inductance, named.quality, named.impedance, named.magnitude)
_PLOTS = {
    "inductor": _WOUND,
    "transformer": _WOUND,
    "choke": (named.impedance, named.inductance, named.quality, named.magnitude),
    "capacitor": (named.impedance, named.capacitance, named.quality, named.magnitude),
    "crystal": (named.impedance, named.magnitude, named.phase),
    "resistor": (named.impedance, named.magnitude, named.phase),
    "line": (named.magnitude, named.phase),
    "filter": (named.magnitude, named.phase),
}


def part_page(data: Network, circuit: NamedCircuit, facts: Fields = ()) -> Page:
    """`facts` are further lines for the head of the page."""
    part = named.sampled(data, circuit)
    plots = [partial(view, part=part) for view in (*_PLOTS[circuit.kind], named.error)]
    shaded = "The shaded frequencies lie above the circuit's band." * bool(circuit.beyond)
    figures: list[Item] = [Figure(plot, shaded * (not k)) for k, plot in enumerate(plots)]
    values = Table([("part", "value, and its standard uncertainty"), *value_fields(circuit)], most=100)
    tuning = [field for field in circuit.fields() if field[0] == "tuning"]
    return Page(
        kind="named circuit",
        title=data.name or circuit.kind,
        verdict=_verdict(circuit),
        facts=[*facts, *verdict_fields(circuit), *figure_fields(circuit), *tuning],
        sections=[("Circuit and data", figures), ("Circuit", [Schematic(circuit), values])],
        overview=[*plots[:-1][:3], plots[-1]],
    )


def _verdict(circuit: NamedCircuit) -> Verdict:
    """Red where the exit status is 1, amber with any caution, and otherwise green."""
    reason = f"The RMS error of S is {circuit.rms:.2e}, from {format_band(circuit.band)}."
    cautions = tuple(map(str, circuit.cautions))
    if circuit.falls_short:
        return Verdict("bad", f"The data does not suit the {circuit.kind}'s circuit", reason, cautions)
    if cautions:
        topics = ", ".join(caution.topic for caution in circuit.cautions)
        return Verdict("caution", f"{counted(len(cautions), 'caution')}: {topics}", reason, cautions)
    return Verdict("good", "Passive, and close to the data", reason)
