"""Both sides of a stable two-port: each searched with the other held, and then finished together."""

from collections.abc import Callable, Iterator

import numpy as np

from synth.arrays import Array
from synth.components.block import Block
from synth.matching.merits import available_gain, noise_parameters, quietness, transducer_gain
from synth.matching.networks import Network, Waves, waves_of
from synth.matching.search import Found, Merit, Search, winner
from synth.network.stability import most_gain


def both_sides(search: Search, block: Block, most: int, for_noise: bool) -> Iterator[list[Found]]:
    """The best pair of networks with no parts, then with up to one a side, and so on up to `most`.

    The input is matched for noise, or as if the output were perfect; and the output to what that leaves.
    """
    gain, inputs = transducer_gain(block, search.z0), list[Found]()
    for size, own in enumerate(
        search.by_size((quietness if for_noise else available_gain)(block, search.z0), most)
    ):
        inputs.append(own[0])
        first = winner(inputs)
        (source,) = first.networks
        second = winner([best for best, *_ in search.by_size(_behind(source, gain, search.z0), size)])
        pair = (source, *second.networks)
        # The gain only settles which of two equally quiet designs is better.
        yield [
            Found(pair, first.score + 1e-2 * second.score, 0) if for_noise else search.polished(pair, gain)
        ]


def ideal_gain(block: Block, f: Array, z0: float, for_noise: bool) -> Array:
    """With perfect networks, as a ratio: the available gain at its most, or from the quietest source."""
    if not for_noise:
        return np.array([most_gain(s) for s in block.s(f, z0=z0)])
    best = noise_parameters(block, f, z0)[1]
    into = (1 - abs(best) ** 2) ** -0.5
    return np.exp(available_gain(block, z0)(f)(Waves(into, into * best)))


def _behind(source: Network, gain: Merit, z0: float) -> Merit:
    def at(f: Array) -> Callable[..., Array]:
        figure, held = gain(f), waves_of(source, f, z0)
        return lambda load: figure(held, load)

    return at
