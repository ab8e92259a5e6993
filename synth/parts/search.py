"""The fewest parts that the data supports: add those that help most, and drop those that no longer do."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from synth.arrays import Array
from synth.parts.arms import Values
from synth.parts.least_squares import Fit, chance, excess, refined, triangular
from synth.parts.plan import Option, Plan
from synth.parts.target import UNIT, Target

# What a part must remove from the sum of squares, to earn its place:
_BEYOND_CHANCE = 20.0  # variances of the noise, which chance gives once in 100,000 tries;
_SHARE = 0.25  # this share of what is left unexplained, spread over the ports;
_PLAIN = 0.01  # but no more than this RMS error for each port, since some data no circuit explains;
# and the error that the target finds worthwhile.

_PROBE = 1e-4  # the relative size at which a new part is tried
_LARGEST_START = 0.3
_TRIED = 3  # of the changes that promise most, this many are fitted in full
_MOST_ROUNDS = 30


@dataclass(frozen=True, eq=False)
class _Probe:
    """New parts at a tiny size, and how they move the residuals."""

    option: Option
    values: Values
    effect: Array


def searched(plan: Plan, target: Target, values: Values) -> Fit:
    """The best circuit that single changes reach from `values`."""
    fit = _pruned(plan, target, refined(plan, target, values))
    seen = {frozenset(fit.values)}
    for _ in range(_MOST_ROUNDS):
        if fit.squares < price(target, target.worthwhile):  # too little is left to pay for a part
            break
        better = _better(plan, target, fit)
        if better is None:
            break
        fit = _pruned(plan, target, better)
        if frozenset(fit.values) in seen:
            break
        seen.add(frozenset(fit.values))
    return _with_leaks(plan, target, fit)


def _better(plan: Plan, target: Target, fit: Fit) -> Fit | None:
    """The first of ever costlier changes that pays."""
    usual = [option for option in plan.options if not option.rare]

    def changes() -> Iterator[Fit | None]:
        yield (grown := _grown(plan, target, fit, usual))
        yield (rarer := _grown(plan, target, fit, [option for option in plan.options if option.rare]))
        if excess(fit, target) < chance(target):
            return
        # Two parts may help where neither does alone, and an early choice may stand in for another part.
        if first := min(filter(None, (grown, rarer)), key=lambda each: each.squares, default=None):
            yield _grown(plan, target, first, plan.options)
        for values in removals(plan, fit)[:2]:
            yield _grown(plan, target, refined(plan, target, values, 10, 1e-2), plan.options)

    return next((trial for trial in changes() if trial and _merit(fit, trial, target) > 0), None)


def _merit(old: Fit, new: Fit, target: Target) -> float:
    """By how much `new` is better than `old`, once its further parts are paid for, or its fewer credited."""
    change = (new.residuals - old.residuals) ** 2
    variance = float(change @ target.noise_shares / (change.sum() or 1))
    left = min(excess(old, target), excess(new, target))
    share = min(
        _SHARE * left / max(target.data.ports - 1, 1) ** 1.5, price(target, _PLAIN) * target.data.ports
    )
    cost = _BEYOND_CHANCE * variance + share + price(target, target.worthwhile)
    more = len(new.values) - len(old.values)
    return old.squares - new.squares - cost * (more or 0.3)


def price(target: Target, error: float) -> float:
    """The sum of squares of this RMS `error`."""
    return len(target.data.f) * (error / UNIT) ** 2


def _grown(plan: Plan, target: Target, fit: Fit, options: Sequence[Option]) -> Fit | None:
    """`fit` with the parts that help most."""
    best = None
    for values in _additions(plan, target, fit, options):
        trial = refined(plan, target, values, 12, 1e-2)
        best = trial if best is None or _merit(best, trial, target) > 0 else best
    return best and refined(plan, target, best.values)


def _pruned(plan: Plan, target: Target, fit: Fit) -> Fit:
    for values in removals(plan, fit)[:2]:
        if _merit(fit, smaller := refined(plan, target, values, 10, 1e-2), target) > 0:
            return _pruned(plan, target, smaller)
    return fit


def _with_leaks(plan: Plan, target: Target, fit: Fit) -> Fit:
    """A path for DC is taken if it completes the circuit, and a capacitor would grow without bound."""
    opened = replace(plan, options=[replace(option, leak=False) for option in plan.options])
    trial = fit
    for resistor, capacitor in (bound.powers for bound in plan.bounds if bound.blocks_dc):
        if resistor in trial.values and resistor in fit.strayed:
            for option in plan.options:
                if option.leak and not option.used(trial.values):
                    gone = {resistor, capacitor, *(o.parts[0] for o in plan.options if o.needs == resistor)}
                    values = {name: value for name, value in trial.values.items() if name not in gone}
                    other = searched(opened, target, values | {option.parts[0]: trial.values[resistor]})
                    gain = trial.squares - other.squares - _BEYOND_CHANCE * target.noise_shares.max() / 2
                    if gain > 0 and excess(other, target) < chance(target) + price(target, target.worthwhile):
                        trial = other
                        break
    return trial


def removals(plan: Plan, fit: Fit) -> list[Values]:
    """The values without each option in turn, the one that would be missed least first."""
    names = list(fit.values)
    needs = [(option.parts[0], option.needs) for option in plan.options if option.used(names)]
    triangle = triangular(fit.jacobian)
    ranked = []
    for option in plan.options:
        for copy in option.used(names):
            if all(part in copy or needed not in copy for part, needed in needs):
                # Shrinking the parts to nothing, as far as the other values cannot make up for it.
                effect = triangle @ [_power(name, option) if name in copy else 0 for name in names]
                others = triangle[:, [name not in copy for name in names]]
                missed = effect - others @ np.linalg.lstsq(others, effect)[0]
                ranked.append((missed @ missed / len(copy), copy))
    return [{n: v for n, v in fit.values.items() if n not in copy} for _, copy in sorted(ranked)]


def _additions(plan: Plan, target: Target, fit: Fit, options: Sequence[Option]) -> Iterator[Values]:
    """The values with new parts, sized by a linear estimate: the best few alone, and the best together."""
    room = min(plan.most_parts, target.numbers // 2) - len(fit.values)
    probes: list[_Probe] = []
    for option in options:
        free = [copy for copy in option.copies if fit.values.keys().isdisjoint(copy)]
        placed = option.needs is None or option.needs in fit.values
        if not free or not placed or len(option.parts) > room or option.leak:
            continue
        if option.guess is None:
            probes += _probes(plan, target, fit, option, free[0])
        elif guess := option.guess(fit.values):
            yield option.added(fit.values, dict(zip(free[0], guess, strict=True)))
    if not probes:
        return
    basis = np.linalg.qr(fit.jacobian)[0]
    effects = np.column_stack([*(probe.effect for probe in probes), -fit.residuals])
    left = triangular(effects - basis @ (basis.T @ effects))
    effects, wanted = left[:, :-1], left[:, -1]

    def sized(chosen: list[int]) -> Values | None:
        factors = np.linalg.lstsq(effects[:, chosen], wanted)[0]
        values = fit.values
        if (factors <= 0).any():
            return None
        for probe, factor in zip((probes[k] for k in chosen), factors, strict=True):
            most = max(_LARGEST_START / UNIT, abs(fit.residuals).max()) / abs(probe.effect).max()
            new = {n: v * min(factor, most) ** _power(n, probe.option) for n, v in probe.values.items()}
            values = probe.option.added(values, new)
        added = sum(len(probes[k].values) for k in chosen)
        return values if added == len(values) - len(fit.values) <= room else None

    def ranked(chosen: list[int]) -> list[tuple[float, int]]:
        """The best probe of each further option, with the share of the error that it removes for a part."""
        taken = np.linalg.qr(effects[:, chosen])[0]
        own, rest = (x - taken @ (taken.T @ x) for x in (effects, wanted))
        gains = (rest @ own).clip(min=0) ** 2 / ((own**2).sum(axis=0) * (rest @ rest) + 1e-300)
        best = {probes[k].option: k for k in np.argsort(gains) if gains[k] > 0}
        others = [k for option, k in best.items() if all(option != probes[c].option for c in chosen)]
        return sorted(((gains[k] / len(probes[k].values) ** 0.5, k) for k in others), reverse=True)

    first = [k for _, k in ranked([])[:_TRIED]]
    yield from filter(None, (sized([k]) for k in first))
    together = first[:1]
    while further := [
        k
        for gain, k in ranked(together)[:_TRIED]
        if gain > _SHARE / target.data.ports and sized([*together, k])
    ]:
        together.append(further[0])
    if len(together) > 1 and (new := sized(together)):
        yield new


def _probes(plan: Plan, target: Target, fit: Fit, option: Option, names: tuple[str, ...]) -> Iterator[_Probe]:
    """The parts with their corner, or their resonance, at each of a range of frequencies."""
    f = target.data.ac.f
    corners = f[-1:]
    if len(names) == 2:
        corners = np.geomspace(1.2 * f[0], 2 * f[-1], int(np.clip(2 * np.log10(f[-1] / f[0]), 1, 8)) + 2)
    elif len(names) == 3:
        corners = np.geomspace(max(f[0], option.within[0], f[-1] / 300), 1.5 * f[-1], 16)
    quality = 3.0 if len(names) == 3 else 1.0
    for corner in corners[(option.within[0] <= corners) & (corners <= option.within[1])]:
        ohms = np.interp(corner, plan.trace.f, abs(plan.trace.z)) * (
            _PROBE if option.in_series else 1 / _PROBE
        )
        omega = 2 * np.pi * corner
        sizes = {"R": ohms * quality, "L": ohms / omega, "C": 1 / (ohms * omega)}
        values = {name: float(sizes[name[0]]) for name in names}
        effect = (
            target.residuals(plan.network.scattering(option.added(fit.values, values), target.data.f)[0])
            - fit.residuals
        )
        if np.isfinite(effect).all() and effect.any():
            yield _Probe(option, values, effect)


def _power(name: str, option: Option) -> int:
    """How the value of a part goes with the effect of its option."""
    return 1 if (name[0] != "C") == option.in_series else -1
