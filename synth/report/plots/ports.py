"""The impedance at a design's ports, and the balance of two outputs, against their goals."""

from itertools import cycle

from matplotlib.axes import Axes

from synth.design.figures import impedance as impedance_at
from synth.design.goals import Response
from synth.errors import InputError
from synth.report.plots import axes
from synth.report.plots.axes import COLOURS, MODEL, curve, finish
from synth.report.plots.prediction import Prediction, draw_limit, goal_keys


def impedance(ax: Axes, prediction: Prediction) -> None:
    (f, s), design, goals = prediction.response, prediction.design, prediction.limits_on("impedance")
    ports = dict.fromkeys(port for goal, _ in goals for port in goal.ports) or [0]
    colours = dict(zip(ports, cycle(COLOURS)))
    prediction.frequency_axis(ax)
    for port, colour in colours.items():
        label = f"at port {design._table.port_names[port]}"
        curve(ax, f, abs(impedance_at(s, design.z0, port)), color=colour, label=label, **MODEL)
    axes.log_y(ax, "Ω", decades=7)
    levels = [*ax.get_ylim(), *(goal.level * room for goal, _ in goals for room in (0.5, 2))]
    ax.set_ylim(min(levels), max(levels))
    axes.quantity_ticks(ax.yaxis, "Ω")
    for goal, outcome in goals:
        draw_limit(ax, goal.band, goal.level, True, colours[goal.ports[0]], outcome.met)
    finish(
        ax,
        "Impedance, with the other ports matched" if design._port_count > 1 else "Impedance",
        "",
        goal_keys(goals),
    )


def amplitude_balance(ax: Axes, prediction: Prediction) -> None:
    _imbalance(ax, prediction, "amplitude")


def phase_balance(ax: Axes, prediction: Prediction) -> None:
    _imbalance(ax, prediction, "phase")


def _imbalance(ax: Axes, prediction: Prediction, figure: str) -> None:
    if not (goals := prediction.limits_on(figure)):
        raise InputError(f'no goal of type "balance" limits the {figure}, so none names the outputs to draw')
    (f, s), measure = prediction.response, goals[0][0].measure
    prediction.frequency_axis(ax)
    ax.set_ylim(0, 1.5 * max(max(goal.level, outcome.reached) for goal, outcome in goals))
    for (goal, outcome), colour in zip(goals, cycle(COLOURS)):
        values = goal.values(Response(s, prediction.design.z0))
        curve(ax, f, values, color=colour, label=goal.where.strip(" ,"), **MODEL)
        draw_limit(ax, goal.band, goal.level, True, colour, outcome.met)
    finish(ax, measure.label.capitalize(), measure.unit, goal_keys(goals))
