"""Removing what lies between the analyser and a part: delays, fixtures, then pads and leads."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from skrf import Network

from synth.arrays import Array, blank_entries, undriven_ports
from synth.data.paths import through_paths
from synth.data.shaping.dummies import without_dummies
from synth.data.shaping.grids import resampled
from synth.data.shaping.request import Shaping
from synth.data.shaping.thru import halves
from synth.data.shaping.waves import Waves, behind, driven, mirrored
from synth.errors import InputError, warn
from synth.limits import POOR_RMS
from synth.network.multiport import network
from synth.reading.unmeasured import Symmetry
from synth.units import format_quantity

Sides = tuple[list[int], list[int]]  # the left ports from 0, and the right port that each goes through to

_OPAQUE = 1e-6  # a fixture that passes less each way leaves the part in the data's twelfth digit


class _Layer(NamedTuple):
    """What lies before these `ports` of the part. Its `s` has the outer ports first."""

    s: Array
    ports: list[int]
    step: str


def without_fixtures(
    f: Array, s: Array, z0: Array, shaping: Shaping, symmetry: Symmetry | None
) -> tuple[Array, list[str]]:
    """`s` less the delays, fixtures and dummies of `shaping`, and those steps in words.

    If columns of `s` were copied by a `symmetry`, that holds for the part, and not for what surrounds it.
    """
    layers = [*_extensions(f, shaping), *_fixtures(f, s, z0, shaping)]
    if not layers and not shaping.dummies:
        return s, []
    if (shaping.dummies or len(layers) > len(shaping.delays)) and _is_partial(s, shaping):
        warn("the data has blank entries, so the fixtures come off wrongly unless they are matched")

    def inward(waves: Waves) -> Waves:
        for layer in layers:
            waves = behind(waves, layer.s, layer.ports)
        return waves

    steps = [layer.step for layer in layers]
    try:
        waves = inward(driven(s, list(symmetry.driven)) if symmetry else driven(s))
        if shaping.dummies:
            waves, step = without_dummies(waves, shaping.dummies, f, z0, inward)
            steps.append(step)
        part = (mirrored(waves, list(symmetry.ends)) if symmetry else waves).s
    except np.linalg.LinAlgError:
        raise InputError(
            "no part behind these fixtures can give this data; are they the right ones?"
        ) from None
    _check_gain(f, s, part)
    return part, steps + ["the part itself is taken to be symmetric"] * bool(symmetry)


def _is_partial(s: Array, shaping: Shaping) -> bool:
    """Whether entries were not measured. An ideal line has no reflections either, but a lone part has."""
    blank = blank_entries(s)
    return bool(undriven_ports(s) or (blank != blank.T).any() or (shaping.from_s21 and blank.any()))


def _extensions(f: Array, shaping: Shaping) -> Iterator[_Layer]:
    for port, delay in shaping.delays:
        line = np.exp(-2j * np.pi * f * delay)[:, None, None] * (1 - np.eye(2))
        yield _Layer(line, [port - 1], f"port {port} is extended by {format_quantity(delay, 's', 6)}")


def _fixtures(f: Array, s: Array, z0: Array, shaping: Shaping) -> Iterator[_Layer]:
    options = {"--left": shaping.left, "--right": shaping.right, "--thru": shaping.thru}
    given = {option: fixture for option, fixture in options.items() if fixture is not None}
    if not given:
        return
    near, far = _sides(given, f, s)
    facing = []  # each fixture with its outer ports first, and the data's ports that it is on
    if shaping.left is not None:
        facing.append((_reordered(shaping.left, near + far), near))
    if shaping.right is not None:
        facing.append((_reordered(shaping.right, far + near), far))
    if shaping.thru is not None:
        facing += zip(halves(shaping.thru, near, far), [near, far][: s.shape[-1]], strict=False)
    for fixture, ports in facing:
        what = f"{'half of ' * ('--thru' in given)}{fixture.name or 'a fixture'}"
        where = f"port{'s' * (len(ports) > 1)} {', '.join(str(port + 1) for port in ports)}"
        yield _Layer(_sampled(fixture, ports, f, z0), ports, f"{what} is removed at {where}")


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


def _sampled(fixture: Network, ports: list[int], f: Array, z0: Array) -> Array:
    name, count = fixture.name or "the fixture", len(ports)
    matrices = resampled(fixture, f, np.tile(z0[ports], 2))
    both_ways = np.stack([matrices[:, :count, count:], matrices[:, count:, :count]])
    if (opaque := np.linalg.svd(both_ways, compute_uv=False).min(axis=(0, 2)) < _OPAQUE).any():
        raise InputError(
            f"{name} does not pass both ways at {format_quantity(f[opaque][0], 'Hz')}, so the part cannot be "
            "seen through it; --band keeps a part of the data"
        )
    return matrices
