"""A chart holds what its plot holds."""

import json

import numpy as np
import pytest

from synth.report.plots import axes
from synth.web.charts import chart_of


def test_shares_lead_back_to_the_values_on_any_scale():
    f = np.geomspace(1e6, 1e10, 3000)
    ohms = np.where(np.arange(len(f)) == 7, np.nan, f / 1e7)

    def plot(ax):
        axes.frequency_axis(ax, f)
        axes.curve(ax, f, ohms, label="Z")
        ax.axhline(50)
        axes.quantity_ticks(ax.yaxis, "Ω")
        axes.finish(ax, "<b>")

    chart = json.loads(json.dumps(chart_of(plot), allow_nan=False))
    curve, limit = chart["marks"]
    assert (chart["title"], chart["x"]["unit"], chart["y"]["unit"]) == ("<b>", "Hz", "Ω")
    assert chart["x"]["log"] and not chart["y"]["log"]
    assert curve["x"][7] is None and len(curve["x"]) == len(f)  # a report would keep 800 points
    (left, right), (low, high) = chart["x"]["range"], chart["y"]["range"]
    assert left * (right / left) ** np.array(curve["x"][8:]) == pytest.approx(f[8:], rel=1e-5)
    assert low + (high - low) * np.array(curve["y"][8:]) == pytest.approx(ohms[8:], abs=1e-3)
    assert limit["x"] == [0, 1] and low + (high - low) * limit["y"][0] == pytest.approx(50, abs=1e-3)


def test_a_smith_charts_circle_is_round():
    chart = chart_of(axes.smith_chart)
    rim = next(mark for mark in chart["marks"] if mark["colour"] == axes.GREY)
    x, y = (np.interp(rim[name], [0, 1], chart[name]["range"]) for name in "xy")
    assert chart["equal"] and not rim["fill"] and len(x) > 100
    assert np.hypot(x, y) == pytest.approx(1, abs=1e-4)


def test_an_image_is_no_chart():
    assert chart_of(lambda ax: ax.imshow(np.eye(2))) is None
