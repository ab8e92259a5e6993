"""The report of a match."""

from functools import partial

from synth.cascade import Yield
from synth.components.block import quietly
from synth.matching.result import Match
from synth.matching.summary import fields_of, figure, other_fields
from synth.report.figures import Plot
from synth.report.pages.cascade import goal_table, verdict_of
from synth.report.pages.page import Figure, Page, Table, Verdict
from synth.report.plots import amplifier, cascade
from synth.report.plots.ladder import ladder
from synth.report.plots.match import delivered, path, reflection
from synth.report.plots.prediction import Prediction

_MOST_CHARTS = 2  # in the overview


def match_page(match: Match, boards: Yield | None) -> Page:
    """`boards` is the yield for the parts' tolerance."""
    design, is_amplifier = match.best.design, match.request.subject.is_two_port
    with quietly():
        prediction = Prediction(design, design.analyze(), match.outcomes)
    sides = range(1 + is_amplifier)
    charts = [
        partial(path, match=match, band=band, side=side) for band in match.request.bands for side in sides
    ]
    network, *responses = (partial(view, match=match) for view in (ladder, delivered, reflection))
    active: list[Plot] = [
        partial(view, prediction=prediction) for view in (amplifier.noise, amplifier.stability)
    ]
    spread = [partial(view, boards=boards) for view in (cascade.margins, cascade.influence)] if boards else []
    others = [["network", "at worst, and its parts from the source on"], *map(list, other_fields(match))]
    judged = verdict_of(prediction.analysis, match.outcomes, boards, False, "")
    after, before = figure(match, match.best), figure(match, match.bare)
    arrives = " of the power arrives" * (not is_amplifier)
    change = f"At worst {after}{arrives}; without the network, {before}."
    return Page(
        kind="match",
        title=match.request.subject.name,
        verdict=Verdict(judged.level, judged.headline, f"{change} {judged.reason}"),
        facts=fields_of(match, boards),
        sections=[
            ("Network", [Figure(network, wide=True)]),
            ("Response", [*map(Figure, responses), goal_table(match.outcomes, boards, None)]),
            ("Smith chart", [*map(Figure, charts)]),
            ("Noise and stability", [*map(Figure, active)] * is_amplifier),
            ("Yield", [*map(Figure, spread)]),
            ("Other networks", [Table(others)] if match.others else []),
        ],
        overview=[network, *charts[:_MOST_CHARTS], *responses[: len(charts)]],
    )
