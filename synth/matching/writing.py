"""From the networks that the search found to a design."""

import math
from collections.abc import Sequence

from synth.components.block import quietly
from synth.design.tuning import search
from synth.ladders.sheet import Sheet, Table, substrate_table, written
from synth.matching.networks import Network
from synth.matching.printed import Printed
from synth.matching.request import Request
from synth.matching.result import Candidate
from synth.matching.stabilising import Dampers
from synth.units import format_band

_DIGITS = 6
_POINTS = 401
_REACH = 0.25  # of a value's range: how far it may move to make up for the junctions


def candidate(
    request: Request, networks: Sequence[Network], dampers: Dampers, goals: Sequence[Table]
) -> Candidate:
    """The subject between its `networks`, with the `dampers` next to it, which tuning must not change."""
    subject, sheet = request.subject, Sheet(request.parts, _DIGITS)
    placed = [list(zip(*network, strict=True)) for network in networks]
    for piece, genes in placed[0]:
        piece.add_to(sheet, genes)
    if dampers.before:
        sheet.add_arm(*dampers.before, is_free=False)
    own = range(len(sheet.blocks), len(sheet.blocks) + len(subject.tables))
    sheet.blocks += subject.tables
    if subject.resistance and subject.tables:
        sheet.comments["block", own.start] = "The load's reactance. Port 2 is its resistance."
    if dampers.after:
        sheet.add_arm(*dampers.after, is_free=False)
    for piece, genes in reversed(placed[1] if placed[1:] else []):
        piece.add_to(sheet, genes)
    sheet.blocks = sheet.blocks or [{"type": "series", "r": 0}]

    known = [request.sweep, *(piece.known(genes) for own in placed for piece, genes in own)]
    start, stop = max(low for low, _ in known), min(high for _, high in known)
    board = request.substrate if _has_lines(networks) else None
    top = {
        "version": board and 2,
        "z0": [request.z0, subject.resistance] if subject.resistance else request.z0,
        "sweep": {
            "start": written(start, "Hz", 12),
            "stop": written(stop, "Hz", 12),
            "points": _POINTS if stop > start else 1,
        },
        "substrate": board and substrate_table(board, request.parts.frequency or 0),
    }
    heading = f"A match for {subject.name}, {' and '.join(map(format_band, request.bands))}."
    return Candidate(sheet.design("new match", heading, top, goals), sheet.entries, own)


def with_junctions(found: Candidate, networks: Sequence[Network]) -> Candidate:
    """The search takes junctions as ideal. This tunes a design with lines to make up for its board's."""
    if not _has_lines(networks):
        return found
    with quietly():
        tuned = search(found.design, found.design._varied, None, reach=_REACH)
    parts = [part._replace(value=tuned.free.get(part.name, part.value)) for part in found.parts]
    return Candidate(tuned, parts, found.subject)


def goals_of(request: Request, gain: float | None = None, noise: float | None = None) -> list[Table]:
    """To lose no more than was asked: for an amplifier, of its ideal `gain` (a ratio) and `noise` (dB)."""
    bands = [[written(f, "Hz", 12) for f in band] for band in request.bands]
    if gain is None:
        return [{"type": "pass", "band": band, "insertion_loss": f"{request.loss:g}dB"} for band in bands]
    limits = {
        "gain": f"{10 * math.log10(gain) - request.loss:.2f}dB",
        "noise_figure": noise and f"{noise + request.loss:.2f}dB",
    }
    return [{"type": "amplifier", "band": band, **limits} for band in bands]


def _has_lines(networks: Sequence[Network]) -> bool:
    return any(isinstance(piece, Printed) for network in networks for piece in network.pieces)
