"""Removing the fixtures on either side of a part."""

import numpy as np
from skrf import Network

from synth.arrays import Array
from synth.data.paths import through_paths
from synth.data.shaping.grids import resampled
from synth.data.shaping.request import Shaping
from synth.data.shaping.thru import halves
from synth.errors import InputError, warn
from synth.limits import POOR_RMS
from synth.network.multiport import de_embedded, network
from synth.units import format_quantity

Sides = tuple[list[int], list[int]]  # the left ports from 0, and the right port that each goes through to

_OPAQUE = 1e-6  # a fixture that passes less each way leaves the part in the data's twelfth digit


def without_fixtures(f: Array, s: Array, z0: Array, shaping: Shaping) -> tuple[Array, list[str]]:
    """`s` less the fixtures of `shaping`, and those steps in words."""
    options = {"--left": shaping.left, "--right": shaping.right, "--thru": shaping.thru}
    given = {option: fixture for option, fixture in options.items() if fixture is not None}
    if not given:
        return s, []
    near, far = _sides(given, f, s)
    facing = []  # each fixture with its outer ports first, and the data's ports that it is on
    if shaping.left is not None:
        facing.append((_reordered(shaping.left, near + far), near))
    if shaping.right is not None:
        facing.append((_reordered(shaping.right, far + near), far))
    if shaping.thru is not None:
        facing += zip(halves(shaping.thru, near, far), [near, far][: s.shape[-1]], strict=False)
    steps, whole = [], s
    for fixture, ports in facing:
        s = _behind(fixture, ports, f, s, z0)
        what = f"{'half of ' * ('--thru' in given)}{fixture.name or 'a fixture'}"
        where = f"port{'s' * (len(ports) > 1)} {', '.join(str(port + 1) for port in ports)}"
        steps.append(f"{what} is removed at {where}")
    _check_gain(f, whole, s)
    return s, steps


def _check_gain(f: Array, whole: Array, part: Array) -> None:
    """Passive data has a passive part, so gain shows where the fixtures are wrong, or drown it."""
    before, after = (np.linalg.norm(s, 2, axis=(1, 2)) for s in (whole, part))
    active = after > 1 + POOR_RMS
    if active.any() and before.max() < 1 + POOR_RMS:
        warn(
            f"without the fixtures the gain is up to {after.max():.3g}, and above {1 + POOR_RMS:g} first at "
            f"{format_quantity(f[active][0], 'Hz')}. Unless the part amplifies, they are not right there; "
            "--band keeps a part of the data"
        )


def _sides(given: dict[str, Network], f: Array, s: Array) -> Sides:
    """How the fixtures are numbered, which the data is taken to be too."""
    count = s.shape[-1]
    if count == 1 and "--right" in given:
        raise InputError("a one-port has no right side; give its fixture as --left")
    if count > 1 and count % 2:
        raise InputError(f"a {count}-port has no left and right half, so no fixture can be removed")
    size = max(count, 2)
    for option, fixture in given.items():
        if fixture.nports != size:
            found = f"{fixture.name or 'this one'} is a {fixture.nports}-port"
            raise InputError(f"{option}: a fixture of a {count}-port must be a {size}-port, and {found}")
    numberings = {
        tuple(paths) for fixture in given.values() if (paths := through_paths(fixture.f, fixture.s))
    }
    if len(numberings) > 1:
        raise InputError("the two fixtures go through between different ports; renumber one with --ports")
    paths = list(numberings.pop()) if numberings else [(k, k + size // 2) for k in range(size // 2)]
    near, far = (list(side) for side in zip(*paths, strict=True))
    for a, b in [path for path in through_paths(f, s) if (path[0] in near) == (path[1] in near)][:1]:
        warn(
            f"the data goes through from port {a + 1} to {b + 1}, but the fixture has these on one side; "
            "if they are numbered differently, renumber one with synth convert --ports"
        )
    return near, far


def _reordered(fixture: Network, order: list[int]) -> Network:
    result = network(fixture.f, fixture.s[:, order][:, :, order], fixture.z0[0, order].real)
    result.name = fixture.name
    return result


def _behind(fixture: Network, ports: list[int], f: Array, s: Array, z0: Array) -> Array:
    name, count = fixture.name or "the fixture", len(ports)
    matrices = resampled(fixture, f, np.tile(z0[ports], 2))
    both_ways = np.stack([matrices[:, :count, count:], matrices[:, count:, :count]])
    if (opaque := np.linalg.svd(both_ways, compute_uv=False).min(axis=(0, 2)) < _OPAQUE).any():
        raise InputError(
            f"{name} does not pass both ways at {format_quantity(f[opaque][0], 'Hz')}, so the part cannot be "
            "seen through it; --band keeps a part of the data"
        )
    try:
        return de_embedded(s, matrices, ports)
    except np.linalg.LinAlgError:
        raise InputError(f"no part behind {name} can give this data; is it the right fixture?") from None
