"""A match in words, for the terminal and for its report."""

import math
from itertools import groupby

import numpy as np

from synth.arrays import Array
from synth.design.tolerance import Yield
from synth.matching.request import MOST_PARTS
from synth.matching.result import Candidate, Match
from synth.network.stability import stability_text
from synth.units import format_band, format_quantity

Fields = list[tuple[str, str]]

_RESISTIVE = 1e-6  # a Q below this is rounding
_PERFECT = 1e-5  # a reflection below this is the rounding of the values


def fields_of(match: Match, boards: Yield | None) -> Fields:
    """Labelled lines: the request, the parts with their losses, the figures, and the yield."""
    subject = match.request.subject
    bands = (format_band((a, b)) if a < b else format_quantity(a, "Hz") for a, b in match.request.bands)
    return [
        ("two-port" if subject.is_two_port else "load", subject.name),
        ("band", ", ".join(bands)),
        ("parts", _supply(match)),
        *_network(match),
        *(_amplifier(match) if subject.is_two_port else _load(match)),
        *(("goal", str(outcome)) for outcome in match.outcomes),
        *(boards.fields()[:1] if boards else []),
    ]


def other_fields(match: Match) -> Fields:
    """A line for each of the other networks."""
    fields = []
    for other in match.others:
        count = f"{len(other.parts)} part{'s' * (len(other.parts) > 1)}"
        fields.append((f"or {count}", f"{figure(match, other)}: {_listed(match, other)}"))
    return fields


def figure(match: Match, candidate: Candidate) -> str:
    """What it is judged by, at the worst frequency."""
    share = match.efficiency(candidate)
    if not match.request.subject.is_two_port:
        return f"{share:.3f}"
    gain, noise = f"{10 * math.log10(share):.2f} dB of gain", candidate.noise_figure(match.f).max()
    return f"{gain} and {noise:.2f} dB of noise figure" if np.isfinite(noise) else gain


def remedy(match: Match) -> str:
    """What stands in the way of a missed goal: the load itself, the loss in the parts, or their number."""
    (reflected, lost), request = match.losses, match.request
    if match.bound and match.bound.share < 10 ** (-request.loss / 10):
        return "it is beyond the Bode-Fano bound, so narrow the band"
    if sum(lost) > reflected and not request.subject.is_two_port:
        return f"the parts lose {sum(lost):.2f} dB, so use better ones"
    return f"try {'more --parts, ' * (request.most < MOST_PARTS)}a narrower band, or a larger --loss"


def _supply(match: Match) -> str:
    request, parts = match.request, match.request.parts
    rest = f"±{100 * parts.tolerance:g}%" + ", and microstrip" * bool(request.substrate)
    if request.library:
        return f"from {request.library}, {rest}"
    named = (("inductors", parts.q), ("capacitors", parts.capacitor_q))
    qs = " and ".join(f"{name} of Q {q:g}" if q else f"lossless {name}" for name, q in named)
    loss = f"{qs} at {format_quantity(parts.frequency or 0, 'Hz')}" if parts.is_lossy else "lossless"
    return f"{loss}, of {parts.values.upper() if parts.values else 'any value'}, {rest}"


def _network(match: Match) -> Fields:
    if not (parts := match.best.parts):
        return [("network", "none does better than a direct connection")]
    losses = zip(parts, match.losses[1], strict=True)
    rows = [(part.block, part.name, f"{part}; loses {loss:.3f} dB") for part, loss in losses]
    rows += [(match.best.subject.start, "", "the two-port")] * match.request.subject.is_two_port
    heading = f"from the source on, with losses at {format_quantity(match.worst_frequency, 'Hz')}"
    return [
        ("network", heading),
        *((f"  {name}", text) for _, name, text in sorted(rows, key=lambda r: r[0])),
    ]


def _listed(match: Match, candidate: Candidate) -> str:
    """Two parts side by side are joined by ‖, and two in series by +."""
    texts = {candidate.subject.start: "the two-port"} if match.request.subject.is_two_port else {}
    for block, group in groupby(candidate.parts, lambda part: part.block):
        first, *rest = group
        sizes = (" ‖ " if first.place == "series" else " + ").join(part.size for part in (first, *rest))
        texts[block] = f"{first.kind if first.width else first.place} {sizes}"
    return "; ".join(texts[block] for block in sorted(texts))


def _load(match: Match) -> Fields:
    after, before = figure(match, match.best), figure(match, match.bare)
    least = _return_loss(match.best.s(match.f)[:, 0, 0])
    return [
        (
            "efficiency",
            f"{after} of the available power reaches the load at worst; {before} without the network",
        ),
        ("reflection", f"loses {match.losses[0]:.3f} dB there; the return loss is {least} or more"),
        ("Bode-Fano", _bound(match)),
    ]


def _bound(match: Match) -> str:
    if (bound := match.bound) is None or math.isnan(bound.q):
        return "no bound at a single frequency"
    if bound.q < _RESISTIVE:
        return "no bound for a resistance"
    load = f"taking the load as one resonance of Q {bound.q:.3g} from {format_band(bound.band)}"
    beaten = ", which it is not" * (bound.share < match.efficiency(match.best))
    return f"{bound.share:.3f} at most with any lossless network, {load}{beaten}"


def _amplifier(match: Match) -> Fields:
    assert match.ideal
    s, known = match.best.s(match.f), match.known
    return [
        ("matched", f"{figure(match, match.best)}, at worst"),
        ("unmatched", figure(match, match.bare)),
        ("ideal", f"{10 * math.log10(match.ideal):.2f} dB of gain, with perfect networks"),
        (
            "return loss",
            f"{_return_loss(s[:, 0, 0])} at the input and {_return_loss(s[:, 1, 1])} at the output",
        ),
        (
            "stability",
            f"from {format_band((known[0], known[-1]))}: {stability_text(known, match.best.s(known))}",
        ),
        ("  unmatched", stability_text(known, match.bare.s(known))),
    ]


def _return_loss(reflection: Array) -> str:
    return f"{-20 * math.log10(max(abs(reflection).max(), _PERFECT)):.1f} dB"
