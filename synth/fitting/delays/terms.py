"""The delayed terms of each entry, and how large each of them should be."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from synth.arrays import Array
from synth.fitting import constants as c
from synth.fitting.delays.arrivals import arrivals_in, placed, shared, unfolded
from synth.fitting.delays.profile import Profile, profile_of, smoothed
from synth.fitting.problem import Problem
from synth.fitting.samples import Samples
from synth.rational import pair_count
from synth.threads import on_all_cores


@dataclass(frozen=True, eq=False, kw_only=True)
class Terms:
    """The delays of one row of the samples, which is `unit` times an entry of S."""

    omega: Array
    unit: float
    allowed: Array  # the error of the entry at each sample
    emphasis: Array  # a factor on the squared weights
    profile: Profile
    delays: Array
    horizon: float  # the latest delay that is believed
    dropped: dict[complex, Array] = field(default_factory=dict)  # by pole: its rows that each term is without

    @property
    def stretches(self) -> list[tuple[float, float]]:
        """From each delay to the next."""
        last = max(self.profile.end, self.delays[-1] + c.LONGEST)
        return list(zip(self.delays, [*self.delays[1:], last], strict=True))

    @cached_property
    def sizes(self) -> Array:
        """How large each term should be at each sample."""
        return np.array([self.profile.spectrum(a - c.PERIOD, b, self.omega) for a, b in self.stretches])

    @cached_property
    def tops(self) -> Array:
        """The frequency above which each term has nothing to give. The strongest has no such limit."""
        tops = np.where(self.sizes > self.allowed, self.omega, 0).max(axis=1)
        tops[self.sizes.sum(axis=1).argmax()] = 1
        return np.where(tops < 1, 1.1 * tops, np.inf)

    def free(self, poles: Array) -> Array:
        """The rows of the basis that each term has. With no constant, a delayed one dies above the band."""
        reached, none = poles.imag + poles.real < self.tops[:, None], np.zeros((len(self.delays), 2), bool)
        kept = ~np.stack([self.dropped.get(pole, none) for pole in poles.tolist()], axis=2) & reached[:, None]
        return np.column_stack([kept[:, 0], kept[:, 1, : pair_count(poles)], self.delays == 0])

    def guard_densities(self, omega: Array, inside: float, outside: float) -> Array:
        """Terms could cancel in the band and be huge outside it, or ring between samples.

        So each pays for its size at `omega`, beside the size that the data shows for its stretch of time,
        in proportion to the squared errors that are expected `inside` and `outside` the band.
        """
        near = np.searchsorted(self.omega[:-1], omega)
        sizes, widths = self.sizes[:, near], np.gradient(np.arctan(omega)) * len(self.omega)
        within = inside * c.TERM_GUARD * (1 + c.STEP_WEIGHT / np.maximum(omega, self.omega[1]))
        room = np.clip(c.TERM_ROOM * sizes, c.LEAST_ROOM, np.maximum(sizes, 1))
        in_band = (omega >= self.omega[0]) & (omega <= 1)
        return widths * np.where(in_band, within / (sizes**2 + self.allowed[near] ** 2), outside / room**2)


def with_terms(samples: Samples, problem: Problem) -> Samples:
    """`samples`, which have a row for each entry, with a delay for each arrival."""
    omega, ports = samples.omega, range(problem.ports)
    entries = [(i, j) for i in ports for j in ports if i <= j or not problem.reciprocal]
    factors = problem.rows(np.ones((1, problem.ports, problem.ports)))
    units = factors[:, 0] * samples.scale
    values = samples.values / units[:, None]
    most = problem.tol / problem.weight.max() / samples.scale[:, None]
    least, allowed = np.minimum(c.FADED * most, c.FADED_SHARE * abs(values).max(axis=1, keepdims=True)), most
    if problem.allowance is not None:
        allowed = np.maximum(problem.allowed / (1 if problem.pooled else factors), least).clip(max=most)
    allowed = smoothed(np.pad(allowed + 0 * problem.omega, ((0, 0), (samples.lead, 0)), mode="edge"))
    profiles = on_all_cores(lambda k: _profile(samples, values[k], least[k, 0] + 1e-12), range(len(values)))
    found = [arrivals_in(profiles[k], allowed[k], i == j) for k, (i, j) in enumerate(entries)]
    span = profiles[0].span
    # Unless echoes can last so long, what lies in the second half of the span is a precursor.
    strongest = {ij: max(own, key=lambda a: a.energy) for ij, own in zip(entries, found, strict=True) if own}
    longest = max((arrival.peak for arrival in strongest.values()), default=0)
    horizon, onsets = span / 2 if c.ECHOES * longest < span / 2 else np.inf, []
    for (port, _), own, profile, error in zip(entries, found, profiles, allowed, strict=True):
        through = [
            a for (i, j), a in strongest.items() if i != j and port in (i, j) and abs(a.peak) > c.APART
        ]
        flight = max(through, key=lambda a: a.energy).peak % span if through else 0.0
        own = [a for a in unfolded(own, flight, profile, error.max()) if a.peak < horizon]
        onsets.append([a.onset for a in sorted(own, key=lambda a: -a.energy)[: c.MOST_TERMS]])
    emphasis = _emphasis(omega, samples.lead)
    terms = (
        Terms(omega=omega, unit=u, allowed=a, emphasis=emphasis, profile=p, delays=d, horizon=horizon)
        for u, a, p, d in zip(units, allowed, profiles, shared(onsets), strict=True)
    )
    return replace(samples, delayed=tuple(terms))


def _profile(samples: Samples, values: Array, allowed: float) -> Profile:
    """A wide gap to DC is left out, as the errors of its trend would pass for waves."""
    first = samples.lead * (samples.omega[samples.lead] > c.NEAR_DC)
    return profile_of(samples.omega[first:], values[first:], allowed)


def _emphasis(omega: Array, lead: int) -> Array:
    """1 for each sample, and more towards DC and the ends of the band."""
    gaps = np.pad(np.diff(omega), 1, mode="edge")
    widths, band = np.minimum(gaps[1:], gaps[:-1]) * len(omega), 1 - omega[0]
    to_end = np.minimum(1 - omega, omega - omega[0] if omega[0] else np.inf)
    more = widths * (
        c.STEP_WEIGHT / np.maximum(omega, omega[1]) + c.END_WEIGHT / (to_end + c.END_WEIGHT * band)
    )
    return 1 + more * (np.arange(len(omega)) >= lead)


def next_terms(samples: Samples, misses: Array, order: int, stalled: bool) -> tuple[Terms, ...]:
    """The terms for a fit of `order`. If poles have `stalled`, whatever arrives in the `misses` gets a delay.

    Once poles are many, a stretch that rings on gets more delays too: a line in place of more poles.
    """
    split = order > (c.CHEAP if stalled else c.LONGEST / np.pi)  # each pole follows a term for π
    if not (stalled or split):
        return samples.delayed
    result, known = [], np.unique(np.concatenate([[0], *(terms.delays for terms in samples.delayed)]))
    for terms, miss in zip(samples.delayed, misses, strict=True):
        miss = miss * (np.arange(len(miss)) >= samples.lead) / terms.allowed / terms.unit
        allowed, delays = max(1, np.sqrt(np.mean(abs(miss) ** 2)) / 2), terms.delays
        profile = _profile(samples, miss, allowed)
        found = arrivals_in(profile, np.array([allowed]), False)
        times = [arrival.onset for arrival in found if arrival.peak > delays[0] - c.APART]
        for time in times + (_ringing(terms, profile) if split else []):
            time = placed(time, known)
            covered = ((delays <= time) & (delays >= time - c.APART)).any()
            if not covered and time < terms.horizon and len(delays) < c.MOST_TERMS:
                delays = np.append(delays[(delays < time) | (delays > time + c.APART)], time)
                known = np.union1d(known, time)
        result.append(terms if delays is terms.delays else replace(terms, delays=np.sort(delays), dropped={}))
    return tuple(result)


def _ringing(terms: Terms, error: Profile) -> list[float]:
    """Times long after a delay, from which on lies more `error` than is allowed. The worst come first."""
    left = {
        time: error.signal(time, min(time + c.LONGEST, stop))
        for start, stop in terms.stretches
        for time in np.arange(start + c.LONGEST, stop - c.LONGEST / 2, c.LONGEST)
    }
    return sorted((time for time in left if left[time] > 1), key=lambda time: -left[time])
