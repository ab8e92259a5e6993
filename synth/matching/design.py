"""The steps from a load or a transistor to its matching networks."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from synth.components.block import quietly
from synth.design.design import Design
from synth.errors import InputError, collected_warnings, warn
from synth.files import FilePath
from synth.ladders.parts import USUAL_TOLERANCE, Parts
from synth.ladders.sheet import Table, warn_of_tiny
from synth.lines import Substrate
from synth.matching.amplifier import both_sides, ideal_gain
from synth.matching.library import library_pieces
from synth.matching.lumped import lumped_pieces
from synth.matching.merits import noise_parameters, transducer_gain
from synth.matching.networks import Network
from synth.matching.printed import printed_pieces
from synth.matching.request import USUAL_LOSS, USUAL_PARTS, Request, requested
from synth.matching.result import Candidate, Match
from synth.matching.search import Found, Search, winner
from synth.matching.stabilising import Dampers, stabilisers
from synth.matching.subject import Band
from synth.matching.topologies import Piece
from synth.matching.writing import candidate, goals_of, with_junctions
from synth.network.stability import mu, stability_text
from synth.threads import one_thread

_SEED = 0
_NEUTRAL = 1 - 1e-9  # μ, but for rounding


def design_match(
    load: FilePath | complex,
    bands: Band | Sequence[Band],
    *,
    parts: int = USUAL_PARTS,
    z0: float = 50.0,
    port: int | None = None,
    q: float | None = None,
    capacitor_q: float | None = None,
    values: str | None = None,
    tolerance: float = USUAL_TOLERANCE,
    library: FilePath | None = None,
    substrate: Substrate | None = None,
    noise: bool = False,
    loss: float = USUAL_LOSS,
) -> Design:
    """The network of up to `parts` parts that brings `load` the most power at the worst point of `bands`.

    A band is two frequencies in Hz. `load` is an impedance in ohms, or the file of a one-port or of a
    transistor. That gets a network on each side, and a resistor if it could oscillate; `noise` matches its
    input for noise. Inductors have the quality factor `q`, and parts come from the series `values`, or from
    the files in the folder `library`. A `substrate` adds lines and stubs. The design's goal is to lose no
    more than `loss` dB, which `check` judges.

    >>> design = design_match(200, (1e9, 1e9), parts=2)
    >>> len(design.free), design.check()[0].reached < 1e-4
    (2, True)
    """
    request = requested(
        load,
        bands,
        Parts(q=q, capacitor_q=capacitor_q, values=values, tolerance=tolerance),
        most=parts,
        z0=z0,
        port=port,
        library=None if library is None else Path(library),
        substrate=substrate,
        for_noise=noise,
        loss=loss,
    )
    return matched(request).best.design


def matched(request: Request, progress: Callable[[str], None] = lambda _: None) -> Match:
    """The best network and a few others. A two-port that can oscillate is first given resistors."""
    subject, z0, fine = request.subject, request.z0, request.fine
    search = Search(_pieces(request), request.rough, fine, z0, np.random.default_rng(_SEED))
    dampers, ideal, noise = Dampers(), None, None
    with one_thread(), quietly():  # the request has given the data's warnings
        if subject.is_two_port:
            dampers = _stable(request)
            block = dampers.around(subject.block, request.parts)
            noise = float(noise_parameters(subject.block, fine, z0)[0].max()) if request.for_noise else None
            ideal = float(ideal_gain(block, fine, z0, request.for_noise).min())
            searching = both_sides(search, block, request.most, request.for_noise)
        else:
            searching = search.by_size(transducer_gain(subject.block, z0), request.most)
        sizes: list[list[Found]] = []
        for found in searching:
            sizes.append(found)
            progress(f"searching networks of {min(len(sizes), request.most)} of {request.most} parts")
        goals = goals_of(request, ideal, noise)
        with collected_warnings() as of_the_data:
            bare = candidate(request, [Network()], Dampers(), goals)
        (best, told), *others = _finished(request, _shortlist(sizes), dampers, goals)
    for caution in (text for text in told if text not in of_the_data):
        warn(caution)
    warn_of_tiny(best.parts, "give a substrate for lines and stubs, or a series of stock values")
    match = Match(request=request, best=best, bare=bare, others=[other for other, _ in others], ideal=ideal)
    if subject.is_two_port and (mu(s := best.s(match.known)) < _NEUTRAL).any():
        warn(f"the matched amplifier {stability_text(match.known, s)}")
    return match


def _finished(
    request: Request, shortlist: Sequence[Found], dampers: Dampers, goals: Sequence[Table]
) -> list[tuple[Candidate, list[str]]]:
    """Each as a design, with its warnings. Junctions may change which is best, and the best comes first."""
    designs, scored = [], []
    for found in shortlist:
        with collected_warnings() as told:
            made = with_junctions(candidate(request, found.networks, dampers, goals), found.networks)
        designs.append((made, told))
        is_changed = request.substrate and not request.for_noise
        scored.append(
            found._replace(score=np.log(made.efficiency(request.fine).min())) if is_changed else found
        )
    top = winner(scored)
    ranked = sorted(zip(scored, designs, strict=True), key=lambda pair: pair[0] is not top)
    return [design for found, design in ranked if found.parts <= top.parts]


def _pieces(request: Request) -> list[Piece]:
    f, z0 = request.fine, request.z0
    if request.library:
        pieces = library_pieces(request.library, f)
    else:
        ends = request.subject.block.s(f, z0=z0)[:, [0, 1], [0, 1]]
        ohms = z0 * (abs(1 + ends) / np.maximum(abs(1 - ends), 1e-6)).clip(1e-3, 1e3)
        pieces = lumped_pieces(request.parts, f, np.append(ohms, z0))
    return pieces + (printed_pieces(request.substrate, f, z0) if request.substrate else [])


def _stable(request: Request) -> Dampers:
    """Without them the search would run to the edge of oscillation, where the gain has no limit."""
    if (dampers := stabilisers(request)) is None:
        cause = "this two-port can oscillate, and no resistor at its input and its output makes it stable"
        raise InputError(
            f"{cause}; it needs feedback or neutralising before it is matched", request.subject.name
        )
    return dampers


def _shortlist(sizes: Sequence[Sequence[Found]]) -> list[Found]:
    """The winner; then the runner-up of its size and each smaller network, if they are worth their parts."""
    bests = [best for best, *_ in sizes]
    top = winner(bests)
    fewer = [best for best in bests if best.parts < top.parts]
    second = [each for found in sizes if found[0] is top for each in found[1:2]]
    chosen = [top, *(each for each in second if winner([*fewer, each]) is each)]
    while smaller := [best for best in bests if best.parts < chosen[-1].parts]:
        chosen.append(winner(smaller))
    return [top, *(each for each in chosen[1:] if each.parts)]
