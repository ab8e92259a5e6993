"""What `synth check` says of a two-port's stability and noise figure."""

from typing import Any

from skrf import Network

from synth.model import Model
from synth.network.stability import mu, rollett, stability_text
from synth.responses.amplifier import has_gain, noise_parameters, sampled
from synth.units import format_band


def amplifier_report(subject: Network | Model) -> tuple[list[tuple[str, str]], dict[str, Any]]:
    """The lines to print for an amplifier, and the JSON keys of any two-port."""
    fields, keys, noise, amplifies = [], {}, noise_parameters(subject), has_gain(subject)
    if (known := sampled(subject)) and known[1].shape[1] == 2:
        f, s = known
        keys = {"frequency": f, "k": rollett(s), "mu": mu(s)}
        fields += [("K and mu", stability_text(f, s))] if amplifies or noise else []
    if noise:
        least = noise.parameters(50.0)[0]
        band = format_band((noise.f[0], noise.f[-1]))
        fields += [
            ("noise figure", f"{least.min():.2f} to {least.max():.2f} dB with the best source, {band}")
        ]
    elif amplifies:
        fields += [("noise figure", "not known: this has gain, and no noise parameters")]
    return fields, keys
