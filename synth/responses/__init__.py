"""What a model or its data does in a circuit, as numbers: step, TDR, pulse, eye, and a part's L, C and Q.

Each function takes a `Model` or a `skrf.Network`, and treats both alike, so that they can be compared.
"""

from synth.responses.components import Component, component
from synth.responses.eyes import Eye, eye, pulse_response
from synth.responses.steps import Waveform, step_response, tdr

__all__ = ["Component", "Eye", "Waveform", "component", "eye", "pulse_response", "step_response", "tdr"]
