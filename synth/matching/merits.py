"""What a matching network is judged by: the power that gets through, or the noise."""

from collections.abc import Callable

import numpy as np

from synth.arrays import Array
from synth.components.block import Block
from synth.errors import InputError
from synth.matching.networks import Waves
from synth.matching.search import Merit
from synth.network.noise import Noise, thermal


def transducer_gain(block: Block, z0: float) -> Merit:
    """The logarithm of the share of the available power that passes `block` and its one or two networks.

    A load is a block too, whose S21 carries the power that it takes. So loss counts as reflection does.
    """

    def at(f: Array) -> Callable[..., Array]:
        s11, s12, s21, s22 = block.s(f, z0=z0).reshape(-1, 4).T

        def gain(source: Waves, load: Waves | None = None) -> Array:
            loop = source.into - source.back * s11
            if load is not None:
                loop = loop * (load.into - load.back * s22) - source.back * (load.back * s12 * s21)
            return np.log(abs(s21) ** 2 / (loop.real**2 + loop.imag**2))

        return gain

    return at


def available_gain(block: Block, z0: float) -> Merit:
    """The same for an input network alone, if the output were matched perfectly."""

    def at(f: Array) -> Callable[..., Array]:
        s11, s12, s21, s22 = block.s(f, z0=z0).reshape(-1, 4).T

        def gain(source: Waves) -> Array:
            loop = source.into - source.back * s11
            return np.log(abs(s21) ** 2 / (abs(loop) ** 2 - abs(s22 * loop + source.back * s12 * s21) ** 2))

        return gain

    return at


def quietness(block: Block, z0: float) -> Merit:
    """The logarithm of the inverse noise factor of an input network at 290 K, and `block` behind it."""

    def at(f: Array) -> Callable[..., Array]:
        least_db, best, rn = noise_parameters(block, f, z0)
        least, steepness = 10 ** (least_db / 10), 4 * rn / z0 / abs(1 + best) ** 2

        def quiet(source: Waves) -> Array:
            # The block's noise factor for the network's reflection, over the network's available gain.
            loss = abs(source.into) ** 2 - abs(source.back) ** 2
            return -np.log(least * loss + steepness * abs(source.back - source.into * best) ** 2)

        return quiet

    return at


def noise_parameters(block: Block, f: Array, z0: float) -> tuple[Array, Array, Array]:
    """NFmin in dB, Γopt and Rn in ohms."""
    s, excess = block.s(f, z0=z0), block._excess_between(f, (z0, z0))
    if excess is None or not np.isfinite(excess).all():
        raise InputError(
            "a match for noise needs noise parameters across the band, and this two-port lacks them"
        )
    return Noise.from_outgoing(f, s, excess + thermal(s), z0).parameters(z0)
