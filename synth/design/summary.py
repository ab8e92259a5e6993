"""What the command and the report both say of a design."""

from typing import Any, NamedTuple

import numpy as np

from synth.arrays import Array
from synth.components.block import Component, quietly
from synth.design.design import Design
from synth.design.figures import (
    Analysis,
    analyze_path,
    impedance,
    insertion_loss,
    return_loss,
    two_port_figures,
)
from synth.network.stability import stability_text
from synth.units import format_quantity

Fields = list[tuple[str, str]]

_VERSION_1 = "ideal; version = 2 adds a board's open ends, steps, tees and vias, and its layout"
_NO_RADIATION = 0.02  # dB
_OPEN = 1e13  # ohms; more is rounding
_MOST_PATHS, _MOST_PORTS = 4, 8  # that are put into words


class Spot(NamedTuple):
    """A design at one `frequency`. `figures` are those of a two-port, by name."""

    frequency: float
    s: Array
    impedance: Array
    figures: dict[str, float]

    def summary(self) -> dict[str, Any]:
        """Plain values for JSON. A complex number is its real and its imaginary part."""
        s, z = (np.stack([value.real, value.imag], axis=-1) for value in (self.s, self.impedance))
        return {"frequency": self.frequency, "s": s, "impedance": z, **self.figures}


def fields_of(design: Design, analysis: Analysis) -> Fields:
    """Labelled lines of text."""
    fields = analysis.fields()
    if analysis.pass_bands:  # after the first band's loss
        fields[3:3] = radiation_fields(design, analysis.pass_bands[0].middle)
    if design._table.ports:
        numbered = [f"{n} {name}" for n, name in enumerate(design._table.ports, 1)]
        more = f", and {len(numbered) - _MOST_PORTS} more" * (len(numbered) > _MOST_PORTS)
        figures = fields[1:] if design._port_count == 2 else _of_ports(design, analysis)
        fields = [fields[0], ("ports", ", ".join(numbered[:_MOST_PORTS]) + more), *figures]
    if design._ends_in_load:
        best = design.f[[analysis.insertion_loss.argmin()]]
        with quietly():
            reflected, lost, accepted = (max(watts.sum(), 0) for watts in design._power(best))
        shares = f"{accepted:.3f} W into the load, {reflected:.3f} W reflected, {lost:.3f} W lost on the way"
        fields += [("power", f"of 1 W, at best: {shares}, at {format_quantity(best[0], 'Hz')}")]
    if design._is_active:
        fields += _of_amplifier(design, analysis)
    return fields + [("junctions", _VERSION_1)] * (design._table.version == 1 and not design._table.ports)


def radiation_of(design: Design, band: tuple[float, float]) -> float | None:
    """The dB that radiation may add to the loss in the middle of a pass `band`, if that is known."""
    return design._radiation(sum(band) / 2) if band[1] > 0 else None


def radiation_fields(design: Design, band: tuple[float, float]) -> Fields:
    """What the predicted loss of a board leaves out."""
    if not (design._is_all_copper and band[1] > 0):
        return []
    if (middle := radiation_of(design, band)) is None:
        return [("radiation", "not in the loss, and not estimated for this copper; --full-wave shows it")]
    most = max(design._radiation(f) or 0 for f in np.linspace(*band, 7) if f)
    if most < _NO_RADIATION:
        return [("radiation", f"under {_NO_RADIATION} dB in the band")]
    more = f"about {middle:.2f} dB more loss in the middle of the band, and up to {most:.2f} dB across it"
    return [("radiation", f"{more}, unless a housing holds it in")]


def spot_of(design: Design, block: Component, frequency: float) -> Spot:
    """The figures of `block`, which is the design's or stands in for it."""
    f, count = np.array([frequency]), design._port_count
    with design._blaming(()):
        s = block.s(f, z0=design.z0)
    with quietly():
        figures = two_port_figures(block, f, s, design.z0) if count == 2 else {}
    z = np.concatenate([impedance(s, design.z0, port) for port in range(count)])
    return Spot(frequency, s[0, :count, :count], z, {key: float(value[0]) for key, value in figures.items()})


def spot_fields(design: Design, spot: Spot) -> Fields:
    names, s, lines = design._table.port_names, spot.s[None], []
    if figures := spot.figures:
        noise = "not known" if np.isnan(figures["noise_figure"]) else f"{figures['noise_figure']:.3f} dB"
        factors = f"K {figures['k']:.3f}, mu {figures['mu']:.3f}".replace("nan", "undefined")
        lines += [f"gain {figures['gain']:.3f} dB, noise figure {noise}, {factors}"]
    for port, z in enumerate(spot.impedance[:_MOST_PORTS]):
        line = f"port {names[port]}: return loss {return_loss(s, [port])[0]:.2f} dB, {_ohms(z)}"
        if port:
            turn = np.angle(spot.s[port, 0], deg=True)
            line += f"; from {names[0]} {0.0 - insertion_loss(s, 0, port)[0]:.3f} dB at {turn:.1f} deg"
        lines.append(line)
    label = f"at {format_quantity(spot.frequency, 'Hz', 7)}"
    return [(label * (n == 0), line) for n, line in enumerate(lines)]


def _of_ports(design: Design, analysis: Analysis) -> Fields:
    """The impedance of a one-port, or the pass bands from the first port to each of the next few."""
    names, network, f = design._table.port_names, analysis.network, design.f
    if len(names) == 1:
        size, match = abs(impedance(network.s, design.z0, 0)), analysis.return_loss
        least, most = (
            f"{'open' if size[n] > _OPEN else format_quantity(size[n], 'Ω')} at {format_quantity(f[n], 'Hz')}"
            for n in (size.argmin(), size.argmax())
        )
        best = f"{match.max():.1f} dB at best, at {format_quantity(f[match.argmax()], 'Hz')}"
        return [("impedance", f"from {least} to {most}"), ("return loss", best)]
    fields = []
    for port in range(1, min(len(names), 1 + _MOST_PATHS)):
        path = analysis if port == 1 else analyze_path(design.cascade, network, 0, port)
        fields += [("path", f"from {names[0]} to {names[port]}")]
        fields += [(label and f"  {label}", text) for label, text in path.fields()[1:-2]]
    left_out = len(names) - 1 - _MOST_PATHS
    return fields + [("path", f"and {left_out} more from {names[0]}; -o writes them all")] * (left_out > 0)


def _of_amplifier(design: Design, analysis: Analysis) -> Fields:
    doubt = design._noise_doubt(design.f)
    if analysis.gain is None or analysis.noise_figure is None:
        return [("noise", f"not known: {doubt}")] * bool(doubt)
    known = analysis.noise_figure[~np.isnan(analysis.noise_figure)]
    noise = [_spread(known)] if len(known) else []
    noise += [f"not known{' everywhere' * bool(noise)}: {doubt}"] * bool(doubt)
    return [
        ("gain", _spread(analysis.gain)),
        ("noise figure", "; ".join(noise) or "none, since nothing is transmitted"),
        ("stability", stability_text(design.f, analysis.network.s)),
    ]


def _ohms(z: complex) -> str:
    if abs(z) > _OPEN:
        return "open"
    r, x = (part if abs(part) > 1e-9 * max(abs(z), 1e-3) else 0.0 for part in (z.real, z.imag))  # rounding
    return f"{format_quantity(r, 'Ω')} {'-' if x < 0 else '+'} j{format_quantity(abs(x), 'Ω')}"


def _spread(decibels: Array) -> str:
    return " to ".join(dict.fromkeys(f"{value:.2f}" for value in (decibels.min(), decibels.max()))) + " dB"
