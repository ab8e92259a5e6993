"""The views of a fitted model."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from skrf import Network

from synth.model import Model
from synth.report.comparison import Comparison
from synth.report.plots import behaviour, part, response, time
from synth.report.plots.axes import draw_view
from synth.responses.eyes import parse_bit_rate

VIEWS = {
    "magnitude": response.magnitude,
    "phase": response.phase,
    "smith": response.smith,
    "error": response.error,
    "error-map": response.error_map,
    "gain": behaviour.gain,
    "poles": behaviour.poles,
    "step": time.step,
    "tdr": time.tdr,
    "pulse": time.pulse,
    "eye": time.eye,
    "differential": response.differential,
    "conversion": response.conversion,
    "impedance": part.impedance,
    "inductance": part.inductance,
    "capacitance": part.capacitance,
    "q": part.quality,
}


def plot_fit(
    model: Model,
    data: Network | None = None,
    *,
    view: str = "magnitude",
    entries: Sequence[tuple[int, int]] | None = None,
    bit_rate: float | str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw `model`, over `data` if that is given. Frequencies on the axis are in hertz.

    `view` is "magnitude", "phase", "smith", "error", "error-map", "gain", "poles", "impedance", "step" or
    "tdr". With a `bit_rate` there are "pulse" and "eye"; for a pair, "differential" and "conversion"; and for
    one or two ports, "inductance", "capacitance" and "q". `entries` picks entries of S, counting from 1:
    `[(2, 1)]` is S21. By default they are the four that fit worst, and in time the through paths.
    """
    rate = None if bit_rate is None else parse_bit_rate(bit_rate)
    return draw_view(VIEWS, view, Comparison(model, data, entries, rate), ax)
