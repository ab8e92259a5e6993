"""A mode of a dielectric resonator beside the line."""

import math
from functools import lru_cache
from typing import TYPE_CHECKING

from synth.components.lumped import Series
from synth.errors import collected_warnings, warn
from synth.lines.checks import require_positive

if TYPE_CHECKING:
    from synth.resonators import Body, Mode

_SEARCHES = (8, 24)  # how many modes to look among for a name


def resonator(frequency: float, q: float, coupling: float, *, z0: float = 50.0) -> Series:
    """A mode of this unloaded `q`, coupled by its magnetic field to a line of `z0` ohms.

    It acts as a parallel RLC in the line's path. `coupling` is β = q / external Q: at resonance a matched
    line passes 1/(1 + β) and reflects β/(1 + β), and the loaded Q is q/(1 + β).

    >>> round(float(abs(resonator(5e9, 1000, 3).s(5e9)[0, 1, 0])), 6)
    0.25
    """
    require_positive(frequency=frequency, q=q, coupling=coupling, z0=z0)
    r, omega = 2 * coupling * z0, 2 * math.pi * frequency
    return Series(r=r, l=r / (omega * q), c=q / (omega * r), parallel=True)


def solved(
    shape: str, name: str | None, tand: float = 0.0, **sizes: float | list[float]
) -> tuple[float, float]:
    """The frequency and unloaded Q of a body's mode of this `name`, or else of its lowest."""
    from synth.resonators import Body
    from synth.resonators.modes import check_tand, unloaded_q

    check_tand(tand)
    mode = _mode(getattr(Body, shape)(**sizes), name)
    if mode.caution:
        warn(f"{mode.name}: {mode.caution}")
    return mode.frequency, unloaded_q(mode, tand)


@lru_cache(maxsize=32)  # tuning builds the blocks again and again
def _mode(body: "Body", name: str | None) -> "Mode":
    from synth.resonators.modes import find_modes, mode_named
    from synth.resonators.names import plain

    with collected_warnings():  # those about other modes do not bear on this one
        if name is None:
            return find_modes(body, count=1)[0]
        for count in _SEARCHES:
            modes = find_modes(body, count=count)
            if any(plain(mode.name) == plain(name) for mode in modes):
                break
        return mode_named(modes, name)
