"""Whether data or a model is an amplifier, and what is then known of its noise."""

import numpy as np
from skrf import Network

from synth.arrays import Array
from synth.model import Model
from synth.network.noise import Noise, noise_in
from synth.passivity.check import check_passivity, shows_gain
from synth.passivity.gain import is_below

_MEASURED_GAIN = 1.05  # the largest singular value of S that is put down to the errors of a measurement
_POINTS = 201  # across the band of a model


def has_gain(source: Network | Model) -> bool:
    """Whether it has more gain than the errors of a measurement give a passive network."""
    if (known := sampled(source)) is None:
        return not check_passivity(source).passive
    return not is_below(known[1], _MEASURED_GAIN) or shows_gain(known[1])


def noise_parameters(source: Network | Model) -> Noise | None:
    return source.noise if isinstance(source, Model) else noise_in(source)


def sampled(source: Network | Model) -> tuple[Array, Array] | None:
    """The frequencies and S of data, or of a model over the band that it fits, if it names one."""
    if not isinstance(source, Model):
        return source.f, source.s
    if source.origin is None:
        return None
    f = np.linspace(*source.origin.band, _POINTS)
    return f, source.s(f)
