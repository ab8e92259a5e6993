"""The report of a cascade."""

from collections.abc import Callable
from functools import partial

from synth.cascade import Analysis, Design, Outcome, Yield
from synth.design.netlist import DesignCircuit
from synth.design.summary import Spot, fields_of, spot_fields
from synth.layout import FullWave
from synth.layout.board import has_layout
from synth.report.comparison import Comparison
from synth.report.pages.fit import circuit_items
from synth.report.pages.page import Fields, Figure, Item, Page, Schematic, Table, Verdict
from synth.report.plots import amplifier, behaviour, cascade, ports, response
from synth.report.plots.prediction import Prediction
from synth.report.text import counted
from synth.units import format_band

_GOOD_YIELD = 0.95

View = Callable[..., None]  # of an axis and a prediction


def cascade_page(
    title: str,
    design: Design,
    analysis: Analysis,
    outcomes: tuple[Outcome, ...],
    boards: Yield | None,
    netlist: DesignCircuit | None,
    netlist_falls_short: bool,
    solved: FullWave | None = None,
    spot: Spot | None = None,
) -> Page:
    """`analysis` and `outcomes` are the prediction. If the board was `solved`, the verdict is openEMS's."""
    final = (solved.analysis, solved.outcomes) if solved else (analysis, outcomes)
    prediction = Prediction(
        design, *final, solved.block if solved else None, spot.frequency if spot else None
    )
    (whole, *details), active, drawn = (
        [partial(view, prediction=prediction) for view in views]
        for views in (_views(prediction), _amplifier_views(prediction), [cascade.layout] * has_layout(design))
    )
    spread = [partial(view, boards=boards) for view in (cascade.margins, cascade.influence)] if boards else []
    masks = "A limit is shaded on its forbidden side, in its curve's colour. A bar is the window of an edge."
    free = [["free value", "set to"], *map(list, design.free_as_written.items())]
    blocks: list[Item] = [Schematic(design)]
    blocks += [Table(free)] if design.free else []
    return Page(
        kind="cascade",
        title=title,
        verdict=verdict_of(*final, boards, netlist_falls_short, " in openEMS" * bool(solved)),
        facts=[
            *_facts(design, final[0], boards, netlist, solved),
            *(spot_fields(design, spot) if spot else []),
        ],
        sections=[
            ("Goals", [goal_table(outcomes, boards, solved)] if outcomes else []),
            ("Response", [Figure(whole, masks * bool(outcomes), wide=True), *map(Figure, details)]),
            ("Noise and stability", [*map(Figure, active)]),
            ("Layout", [Figure(view, wide=True) for view in drawn]),
            ("Yield", [*map(Figure, spread)]),
            ("Blocks", blocks),
            ("Netlist", _netlist_items(final[0], netlist) if netlist else []),
        ],
        overview=[whole, *(active or [details[0], *(spread or drawn or details[1:])[:1]])],
    )


def _views(prediction: Prediction) -> list[View]:
    """The plots of the response, with the most telling first."""
    design = prediction.design
    if design._table.ports and design._port_count == 1:
        views: list[View] = [ports.impedance, cascade.response]
        return views[::-1] if prediction.goals_on("return_loss") else views
    balances = {"amplitude": ports.amplitude_balance, "phase": ports.phase_balance}
    return [
        *[ports.impedance] * bool(prediction.goals_on("impedance")),
        cascade.response,
        cascade.pass_band,
        *(view for figure, view in balances.items() if prediction.goals_on(figure)),
        cascade.power if design._ends_in_load else cascade.delay,
    ]


def _amplifier_views(prediction: Prediction) -> list[View]:
    is_amplifier = prediction.design._port_count == 2 and prediction.design._is_active
    return [
        *[amplifier.noise] * bool(is_amplifier or prediction.goals_on("noise_figure")),
        *[amplifier.stability] * bool(is_amplifier or prediction.goals_on("k", "mu")),
        *[amplifier.source_circles, amplifier.load_circles] * is_amplifier,
    ]


def verdict_of(
    analysis: Analysis, outcomes: tuple[Outcome, ...], boards: Yield | None, poor: bool, where: str
) -> Verdict:
    built = f" The yield is {boards}." if boards else ""
    if missed := [outcome for outcome in outcomes if not outcome.met]:
        worst = min(missed, key=lambda outcome: outcome.margin)
        return Verdict(
            "bad",
            f"Misses {len(missed)} of {counted(len(outcomes), 'goal')}{where}",
            f"The worst is {worst}.{built}",
        )
    if poor:
        return Verdict("bad", "The netlist falls short", "Its model is not close enough to the cascade.")
    if not outcomes and analysis.network.nports != 2 and analysis.network.port_names:
        return Verdict("neutral", "No goals are set", f"It has {counted(analysis.network.nports, 'port')}.")
    if not outcomes:
        bands = ", ".join(map(str, analysis.pass_bands[:3])) + ", and more" * (len(analysis.pass_bands) > 3)
        reason = f"Within 3 dB of its best transmission: {bands}." if bands else "Nothing is transmitted."
        return Verdict("neutral", "No goals are set", reason)
    tightest = min(outcomes, key=lambda outcome: outcome.margin)
    reason = f"The smallest margin is {tightest.margin:.1%}, on {tightest.goal}.{built}"
    if boards and boards.share < _GOOD_YIELD:
        return Verdict(
            "caution", f"Meets every goal{where}, but {1 - boards.share:.1%} of boards do not", reason
        )
    return Verdict("good", f"Meets every goal{where}", reason)


def _facts(
    design: Design,
    analysis: Analysis,
    boards: Yield | None,
    netlist: DesignCircuit | None,
    solved: FullWave | None,
) -> Fields:
    facts = [("openEMS", str(solved))] if solved else []
    facts += fields_of(design, analysis) + ([("yield", str(boards))] if boards else [])
    if netlist:
        facts += [*netlist.fields(), ("circuit", repr(netlist.circuit).strip("<>"))]
    return facts


def goal_table(outcomes: tuple[Outcome, ...], boards: Yield | None, solved: FullWave | None) -> Table:
    cells = [["goal", *(["predicted", "in openEMS"] if solved else ["reached"]), "margin", "result"]]
    for both in zip(outcomes, *([solved.outcomes] if solved else []), strict=True):
        last = both[-1]
        reached = [outcome._reached_text for outcome in both]
        cells.append([last.goal, *reached, f"{last.margin:+.1%}", "met" if last.met else "MISSED"])
    if boards:
        shares = ["boards that meet it", *(f"{share:.1%}" for share in boards.by_goal)]
        cells = [[*row, share] for row, share in zip(cells, shares, strict=True)]
    return Table(cells, "A margin is the room that is left, as a share of the limit.")


def _netlist_items(analysis: Analysis, netlist: DesignCircuit) -> list[Item]:
    if netlist.whole:
        fit = Comparison(netlist.whole, analysis.network)
        figures = [Figure(partial(view, fit=fit)) for view in (response.error, behaviour.gain)]
        return [
            "The netlist is a model fitted to the response above, which is its data.",
            *figures,
            *circuit_items(netlist.circuit),
        ]
    cells = [["fitted", "order", "band", "RMS error", "passivity"]]
    for place, model in netlist.fitted:
        origin = model.origin
        known = [format_band(origin.band), f"{origin.rms:.2g}", origin.verdict] if origin else [""] * 3
        cells.append([place, str(model.order), *known])
    kept = "The netlist keeps the design's parts and ideal lines, each named after the number of its block."
    return [kept, *[Table(cells)] * bool(netlist.fitted)]
