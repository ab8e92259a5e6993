"""Correcting a filter's dimensions until it has the prototype's response, junctions and dispersion included.

Between the ports of a symmetric filter without loss, S11 / S21 is j times a real function, which is close to
a polynomial in frequency. Unlike a loss in dB it is smooth in the dimensions, and it keeps its sign. So a few
Gauss-Newton steps fit it to the prototype's curve, with no reflection zero lost on the way, and a few more
give each ripple the same height.
"""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from synth.arrays import Array
from synth.cascade import Block
from synth.design.tuning import linearised
from synth.filters.printed.draft import Size
from synth.filters.printed.specification import Specification
from synth.filters.prototype import Prototype

_POINTS = 24  # from one ripple to the next
_STEP, _JUNCTION_STEP = 1e-4, 0.03  # of a size, for slopes; a junction's grid has noise
_TRIES, _ROUNDS = 30, 6
_SETTLED = 0.02  # of a ripple: a round that leaves the response this near to what it foresaw is the last
# The pass band comes first. These weights only settle what it leaves open: they favour sizes near the
# draft's, and stop bands as deep as the prototype's.
_NEAR, _DEEP = 0.1, 0.05
_BELOW, _STRICT = 0.85, 2  # reflection above this share of its limit has this weight

Values = dict[str, float]
Function = Callable[[Array], Array]
Errors = Callable[[Block], Array]
InBand = Callable[[Prototype, Array, Array, Array], Array]


def shaped(
    build: Callable[[Values, Array], Block],
    sizes: Mapping[str, Size],
    wanted: Specification,
    junctions: Callable[[Values], Array] = lambda _: np.zeros(0),
) -> Values:
    """The `sizes`, within their bounds, at which what `build` makes is nearest to what is `wanted`."""

    def rules(draft: Block) -> list[Errors]:
        target = _target(wanted, draft)
        in_band = [_from_the_curve, _from_equal_ripple] if wanted.prototype.ripple else [_from_the_curve]
        return [partial(target, in_band=rule) for rule in in_band]

    return corrected(build, sizes, rules, junctions)


def corrected(
    build: Callable[[Values, Array], Block],
    sizes: Mapping[str, Size],
    rules_for: Callable[[Block], list[Errors]],
    junctions: Callable[[Values], Array],
) -> Values:
    """The `sizes` with the least errors by the last of the draft's rules. The others lead up to it.

    `build` also takes the parasitics of the `junctions`. Those are slow to solve, so they are first held as
    they are, and then follow their slopes from the latest solution.
    """
    names = [name for name, size in sizes.items() if not size.held]
    start, least, most = np.array([(sizes[n].value, sizes[n].least, sizes[n].most) for n in names]).T
    bounds = np.log(least / start), np.log(most / start)

    def values(logs: Array) -> Values:
        return dict(zip(names, np.clip(start * np.exp(logs), least, most).tolist(), strict=True))

    def solved(logs: Array) -> Array:
        return junctions(values(logs))

    def misfit(parasitics: Function, rule: Errors) -> Function:
        return lambda logs: np.append(rule(build(values(logs), parasitics(logs))), _NEAR * logs)

    first = solved(0 * start)
    rules = rules_for(build(values(0 * start), first))
    final = rules[-1]
    logs = _minimised(misfit(lambda _: first, rules[0]), 0 * start, bounds)
    tangent = linearised(solved, logs, np.where(logs < np.mean(bounds, axis=0), 1, -1) * _JUNCTION_STEP)
    exact, tried = misfit(solved, final), list[tuple[float, Values]]()
    for _ in range(_ROUNDS):
        offset = solved(logs) - tangent(logs)

        def foreseen(at: Array, offset: Array = offset) -> Array:
            return tangent(at) + offset

        for rule in [final] if tried else rules:
            logs = _minimised(misfit(foreseen, rule), logs, bounds)
        errors = exact(logs)
        tried.append((float(errors @ errors), values(logs)))
        if abs(errors - misfit(foreseen, final)(logs)).max() < _SETTLED:
            break
    return min(tried, key=lambda each: each[0])[1]


def _target(wanted: Specification, draft: Block) -> Callable[..., Array]:
    """A function that gives a filter's errors: by some rule in the pass band, and then in each stop band."""
    prototype, aim = wanted.prototype, wanted.with_room()
    # On this grid the prototype's ripples peak at every _POINTS-th point, from the upper edge down.
    omega = np.cos(np.linspace(0, np.pi, prototype.order * _POINTS + 1))
    omega = omega[omega > 1e-9] if wanted.is_lowpass else omega
    stops = np.array([np.linspace(*band, 8) for band in wanted.stop_bands])
    f, depth = np.append(aim.frequency(omega), stops), aim.prototype.characteristic(aim.omega(stops))
    is_symmetric = prototype.order % 2 or not wanted.is_lowpass

    is_passed = abs(wanted.omega(f)) <= 1
    most = _BELOW * 10 ** (-prototype.return_loss / 20) if prototype.ripple else 1

    def response(block: Block) -> tuple[Array, Array, Array]:
        """The characteristic function, |S21| and |S11|."""
        s = block.s(f, z0=wanted.z0)
        ratio = s[:, 0, 0] / s[:, 1, 0]
        return ratio.imag if is_symmetric else abs(ratio), abs(s[:, 1, 0]), abs(s[:, 0, 0])

    # The sign is read on the first skirt, where no error in the draft can turn it.
    sign = np.sign(response(draft)[0][len(omega)] * depth[0, 0])

    def errors(block: Block, in_band: InBand) -> Array:
        found, through, back = response(block)
        passing = in_band(aim.prototype, omega, sign * found[: len(omega)], through[: len(omega)])
        leak = np.linalg.norm(through[len(omega) :].reshape(stops.shape), axis=1)
        shallow = np.log(leak / np.linalg.norm(1 / np.hypot(1, depth), axis=1)).clip(0)
        # Loss reflects too, which the characteristic function does not show.
        return np.concatenate([passing, _STRICT * (back[is_passed] / most - 1).clip(0), _DEEP * shallow])

    return errors


def _from_the_curve(prototype: Prototype, omega: Array, found: Array, through: Array) -> Array:
    errors = (found - prototype.characteristic(omega)) / prototype.edge
    if prototype.ripple:
        return errors[::_POINTS]
    # Butterworth's edges are 3 dB below the best transmission, and loss draws them in.
    edges = 20 * np.log(through[abs(omega) == 1] / through.max() * 2**0.5)
    return np.append(errors[abs(omega) < 0.9][:: _POINTS // 4], edges)


def _from_equal_ripple(prototype: Prototype, omega: Array, found: Array, through: Array) -> Array:
    """A ripple is sought between its neighbours' places, since lines do not space them as a ladder does."""
    heights = []
    for peak in range(0, len(omega), _POINTS):
        window = [peak] if abs(omega[peak]) == 1 else slice(peak - _POINTS, peak + _POINTS)
        heights.append((found[window] / prototype.characteristic(omega[peak])).max())
    return np.array(heights) - 1


def _minimised(misfit: Function, start: Array, bounds: tuple[Array, Array]) -> Array:
    from scipy.optimize import least_squares

    def slopes(logs: Array) -> Array:
        steps = np.where(logs + 2 * _STEP < bounds[1], _STEP, -_STEP)
        here = misfit(logs)
        return np.column_stack([misfit(logs + step) - here for step in np.diag(steps)]) / steps

    return least_squares(misfit, start, slopes, bounds, ftol=1e-2, xtol=1e-4, gtol=1e-4, max_nfev=_TRIES).x
