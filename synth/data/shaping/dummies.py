"""De-embedding by an open and a short: the fixture as it measures with each in the part's place.

With several ports the fixture is pads in shunt, then leads in series: open-short de-embedding, after Koolen,
Geelen and Versleijen (1991). A one-port's fixture is the same from both ends, as any uniform cable is; then
Z = Zo·(Zm − Zs) / (Zo − Zm), at any length.
"""

from collections.abc import Callable

import numpy as np
from skrf import Network

from synth.arrays import Array, undriven_ports
from synth.data.shaping.grids import resampled
from synth.data.shaping.waves import Waves, driven, of_circuit
from synth.errors import InputError, warn
from synth.network.multiport import over
from synth.units import format_quantity

# |Z·Y| of the leads and pads. Were the fixture a line, the part's impedance would be off by about this share.
_LUMPED = 0.2
_ALIKE = 1e-3  # in S


def without_dummies(
    waves: Waves, dummies: dict[str, Network], f: Array, z0: Array, inward: Callable[[Waves], Waves]
) -> tuple[Waves, str]:
    """The waves at the part, and this step in words. `dummies` has "open", "short" or both.

    They were measured as the data was, so they first go `inward` through the same outer fixtures.
    """
    seen = {kind: inward(driven(_sampled(kind, dummy, f, z0))) for kind, dummy in dummies.items()}
    _check_standards({kind: each.s for kind, each in seen.items()}, f)
    pads = leads = np.zeros((len(f), len(z0), len(z0)))
    is_cable = len(z0) == 1 and len(seen) == 2
    if "open" in seen:
        pads = over(seen["open"].amps, seen["open"].volts)
    if "short" in seen:
        short = seen["short"]
        leads = over(short.volts, short.amps if is_cable else short.amps - pads @ short.volts)
    amps = waves.amps - pads @ waves.volts
    volts = waves.volts - leads @ (waves.amps if is_cable else amps)
    names = " and ".join(f"the {kind} {dummy.name or 'dummy'}" for kind, dummy in dummies.items())
    if is_cable:
        return of_circuit(volts, amps), f"a cable or other symmetric fixture is removed, by {names}"
    _check_lumped(pads @ leads if len(seen) == 2 else (pads + leads) @ (pads + leads), f)
    what = " and ".join({"open": "pads", "short": "leads"}[kind] for kind in dummies)
    return of_circuit(volts, amps), f"the {what} are removed, by {names}"


def _sampled(kind: str, dummy: Network, f: Array, z0: Array) -> Array:
    name = dummy.name or "this one"
    if dummy.nports != len(z0):
        raise InputError(f"--{kind}: the data is a {len(z0)}-port, and {name} is a {dummy.nports}-port")
    if undriven_ports(dummy.s) or not dummy.s.any(axis=(0, 1)).all():
        advice = "if it is symmetric, fill it in with synth convert --assume-symmetry"
        raise InputError(f"--{kind}: not every port of {name} was driven; {advice}")
    return resampled(dummy, f, z0)


def _check_standards(seen: dict[str, Array], f: Array) -> None:
    """Swapped dummies give another passive part, which nothing later could tell from the right one."""
    if len(seen) == 2 and abs(seen["open"] - seen["short"]).max() < _ALIKE:
        raise InputError("--open and --short hold the same data")
    if f[0] > f[-1] / 2 or len(f) < 3:  # too narrow a sweep to follow a cable's phase down to DC
        return
    low = slice(max(3, len(f) // 10))
    for kind, s in seen.items():
        phases = np.unwrap(np.angle(s[low].diagonal(axis1=1, axis2=2)), axis=0)
        at_dc = np.cos(np.polyfit(f[low] / f[-1], phases, 1)[1])
        if (at_dc * (1 if kind == "open" else -1) < -0.8).all():
            other = "a short" if kind == "open" else "an open"
            raise InputError(f"--{kind}: towards 0 Hz this dummy is {other}; are the files swapped?")


def _check_lumped(product: Array, f: Array) -> None:
    if (long := abs(np.linalg.eigvals(product)).max(axis=1) > _LUMPED).any():
        warn(
            f"from {format_quantity(f[long][0], 'Hz')} the dummies are too large to be sure that they are "
            "lumped pads and leads. Remove lines first, with --extend, --left and --right, or --thru"
        )
