"""What --bit-rate adds to the summary of a fit."""

from typing import TYPE_CHECKING, Any

from synth.errors import InputError
from synth.units import format_quantity

if TYPE_CHECKING:
    from skrf import Network

    from synth.model import Model
    from synth.responses.probes import Probe


def checked_path(data: "Network", bit_rate: float) -> "Probe":
    """The path that the bits take. Data that can give no eye is refused before it is fitted."""
    from synth.responses.eyes import check_bit_rate
    from synth.responses.probes import probe_for

    if (probe := probe_for(data, None)).reflects:
        raise InputError("--bit-rate needs a path from one port to another, and this data has none")
    check_bit_rate(data.f, bit_rate)
    return probe


def summarised(
    data: "Network", model: "Model", probe: "Probe", bit_rate: float
) -> tuple[dict[str, Any], str]:
    """The keys for --json, and a line for people."""
    from synth.responses.eyes import RISE, eye_of_pulse, pulse
    from synth.responses.steps import beyond_band

    modelled, sampled = (eye_of_pulse(pulse(subject, probe, bit_rate), bit_rate) for subject in (model, data))
    keys = {"bit_rate": bit_rate, "path": probe.name, "height": modelled.height, "width": modelled.width}
    keys |= {"data_height": sampled.height, "data_width": sampled.width}
    keys["beyond_band"] = beyond_band(data, probe, RISE / bit_rate)
    line = f"{probe.name} at {format_quantity(bit_rate, 'b/s')}: {modelled}; from the data, {sampled}"
    if keys["beyond_band"]:
        line += f". The edges reach beyond {format_quantity(data.f[-1], 'Hz')}, where both are a guess"
    return keys, line
