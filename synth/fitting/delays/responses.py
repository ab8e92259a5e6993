"""From the data to what is fitted: each entry with its delays, and the error that it may have."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from synth.arrays import Array
from synth.fitting.delays.arrivals import APART, Arrival, arrivals_in, placed, shared, unfolded
from synth.fitting.delays.profile import NEGATIVE, PERIOD, Profile, profile_of, smoothed, usual_delay
from synth.fitting.delays.samples import Samples

_SHARE = 0.02  # of its own size, that a weak path may be off: a sixth of a decibel
_TIGHTEST = 0.03  # of the tolerance, so that a path far below it costs no poles
_FADED = 0.25  # of the tolerance, where a strong path has faded away
_STEP = 0.03  # the weight of each e-fold of frequency, all of which count alike in a step, beside the band's
_END = 0.01  # and of each e-fold of the way to an end, where least squares would leave its largest error
_HOLD = 100.0  # the weight of a point at DC beside the band's; the repair then meets it exactly
# Terms could cancel in the band and be huge outside it, or ring between samples. So each pays for its size,
# beside the size that the data shows for its stretch of time. That biases it by a tenth of the allowed error.
_GUARD = 0.2
_ROOM_OUTSIDE = (
    10  # times its size at the edge of the band, at which a term outside it costs as the allowed error
)
_LEAST_OUTSIDE = 0.02
_PRESENT = 0.3  # of the allowed error: where a term is smaller, it gets no poles
LONGEST = 40 * PERIOD  # that a term must ring for, once poles are many
_RINGS = 0.3  # of the allowed squared error, that earns a stretch of that length a term of its own
_MOST_TERMS = 24
_ECHOES = 5  # crossings of a line, after which little is left
_STEADY = 0.7  # how well the steps of phase agree in a flight; those of noise do not


@dataclass(frozen=True, eq=False, kw_only=True)
class Response:
    """One entry of the matrix, or a pair of them that symmetry makes equal."""

    places: tuple[tuple[int, int], ...]
    omega: Array
    values: Array
    allowed: Array
    density: Array  # Σ density·|miss|² is the squared error
    sampled: Array  # false for the made-up samples, which guide the fit but are no part of its error
    profile: Profile
    delays: Array
    horizon: float  # the latest delay that is believed
    stiffness: float = 1.0  # the least level for which its terms pay outside the band

    @cached_property
    def turns(self) -> Array:
        """exp(−jω·delay), one row for each delay."""
        return np.exp(-1j * self.delays[:, None] * self.omega)

    @property
    def stretches(self) -> list[tuple[float, float]]:
        """From each delay to the next."""
        last = max(self.profile.end, self.delays[-1] + LONGEST)
        return list(zip(self.delays, [*self.delays[1:], last], strict=True))

    @cached_property
    def sizes(self) -> Array:
        """How large each term should be at each sample."""
        return np.array(
            [self.profile.spectrum(start - PERIOD, stop, self.omega) for start, stop in self.stretches]
        )

    @cached_property
    def tops(self) -> Array:
        """The frequency above which each term has nothing to give. The strongest has no such limit."""
        tops = np.where(self.sizes > _PRESENT * self.allowed, self.omega, 0).max(axis=1)
        tops[self.sizes.sum(axis=1).argmax()] = 1
        return np.where(tops < 1, 1.1 * tops, np.inf)

    def guard_densities(self, omega: Array, level: float) -> Array:
        """For each term, the density by which it pays for its size at `omega`, at a squared error `level`."""
        near = np.searchsorted(self.omega[:-1], omega)
        sizes, widths = self.sizes[:, near], np.gradient(np.arctan(omega))
        importance = widths * (1 + _STEP / np.maximum(omega, self.omega[1]))
        inside = level * _GUARD * importance / (sizes**2 + self.allowed[near] ** 2)
        room = np.clip(_ROOM_OUTSIDE * sizes, _LEAST_OUTSIDE, np.maximum(sizes, 1))
        outside = max(level, self.stiffness) * widths / room**2
        return np.where((omega >= self.omega[0]) & (omega <= 1), inside, outside) + 0j


def responses_of(samples: Samples, weights: Array, *, tol: float, symmetric: bool) -> list[Response]:
    """The entries of `samples`. `weights` has the shape of their matrices, and multiplies the error."""
    omega, ports = samples.f / samples.f[-1], range(samples.s.shape[-1])
    importance = _importance(omega)
    held = (omega == 0)[:, None, None] & (samples.spread == 0)
    longest = _longest_flight(samples)

    def without_delays(i: int, j: int) -> Response:
        values = samples.s[:, i, j]
        profile = profile_of(omega, values, _TIGHTEST * tol)
        allowed = _allowance(values, profile, tol) / weights[:, i, j]
        return Response(
            places=((i, j), (j, i)) if symmetric and i != j else ((i, j),),
            omega=omega,
            values=values,
            allowed=allowed,
            density=np.where(held[:, i, j], _HOLD, importance)
            / np.maximum(allowed, samples.spread[:, i, j]) ** 2,
            sampled=samples.spread.max(axis=(1, 2)) == 0,
            profile=profile,
            delays=np.zeros(1),
            # Unless echoes can last so long, what lies in the second half of the span is a precursor.
            horizon=profile.span / 2 if _ECHOES * longest < profile.span / 2 else np.inf,
        )

    return _with_delays([without_delays(i, j) for i in ports for j in ports if i <= j or not symmetric])


def _longest_flight(samples: Samples) -> float:
    """The longest delay to which the phase of some entry keeps."""
    sampled = samples.spread.max(axis=(1, 2)) == 0
    omega, columns = samples.f[sampled] / samples.f[-1], samples.s[sampled].reshape(sampled.sum(), -1)
    delays = np.array([usual_delay(omega, entry) for entry in columns.T])
    span = PERIOD / np.median(np.diff(omega))
    steps = columns[1:] * columns[:-1].conj() * np.exp(1j * np.outer(np.diff(omega), delays))
    steady = steps.real.sum(axis=0) > _STEADY * abs(steps).sum(axis=0)
    return float(np.where(delays < -NEGATIVE * span, delays + span, delays)[steady].max(initial=0))


def _importance(omega: Array) -> Array:
    """The weight of each sample: an equal share, and more towards DC and the ends of the band."""
    gaps = np.pad(np.diff(omega), 1, mode="edge")
    widths, band = np.minimum(gaps[1:], gaps[:-1]), 1 - omega[0]
    to_end = np.minimum(1 - omega, omega - omega[0] if omega[0] else np.inf)
    return 1 / len(omega) + widths * (_STEP / np.maximum(omega, omega[1]) + _END / (to_end + _END * band))


def _with_delays(responses: list[Response]) -> list[Response]:
    """`responses` with a delay for each of their arrivals."""
    arrivals = {r.places[0]: arrivals_in(r.profile, r.allowed, np.equal(*r.places[0])) for r in responses}
    onsets = []
    for response, (entry, own) in zip(responses, arrivals.items(), strict=True):
        through = [a for (i, j), some in arrivals.items() if i != j and entry[0] in (i, j) for a in some]
        found = unfolded(own, _flight(through, response.profile), response.profile, response.allowed.max())
        found = [arrival for arrival in found if arrival.peak < response.horizon]
        onsets.append([a.onset for a in sorted(found, key=lambda a: -a.energy)[:_MOST_TERMS]])
    return [replace(r, delays=delays) for r, delays in zip(responses, shared(onsets), strict=True)]


def _flight(through: list[Arrival], profile: Profile) -> float:
    """The time that the strongest wave takes from this port to another."""
    late = [arrival for arrival in through if abs(arrival.peak) > APART]
    return max(late, key=lambda arrival: arrival.energy).peak % profile.span if late else 0.0


def _allowance(values: Array, profile: Profile, tol: float) -> Array:
    """The error allowed at each sample: `tol`, or less where the entry is weak and its noise weaker."""
    sizes = _SHARE * smoothed(abs(values))
    least = np.clip(sizes.mean(), _TIGHTEST * tol, _FADED * tol)
    return np.clip(np.maximum(sizes, 2 * np.sqrt(profile.noise)), least, tol)


def with_more_delays(responses: list[Response], misses: list[Array], *, split: bool) -> list[Response]:
    """`responses`, with a delay for whatever still arrives in their `misses`.

    With `split`, a stretch that rings on for too long gets more delays too: a line in place of many poles.
    """
    result = []
    known = np.unique(np.concatenate([[0], *(response.delays for response in responses)]))
    for response, miss in zip(responses, misses, strict=True):
        miss = miss * response.sampled / response.allowed
        allowed, delays = max(1, np.sqrt(np.mean(abs(miss) ** 2)) / 2), response.delays
        profile = profile_of(response.omega, miss, allowed)
        found = arrivals_in(profile, np.array([allowed]), False)
        times = [arrival.onset for arrival in found if arrival.peak > delays[0] - APART]
        for time in times + (_ringing(response, profile) if split else []):
            time = placed(time, known)
            covered = ((delays <= time) & (delays >= time - APART)).any()
            if not covered and time < response.horizon and len(delays) < _MOST_TERMS:
                delays = np.append(delays[(delays < time) | (delays > time + APART)], time)
                known = np.union1d(known, time)
        result.append(response if delays is response.delays else replace(response, delays=np.sort(delays)))
    return result


def _ringing(response: Response, error: Profile) -> list[float]:
    """Times long after a delay, from which on much of the `error` lies. The worst come first."""
    left = {
        time: error.signal(time, min(time + LONGEST, stop))
        for start, stop in response.stretches
        for time in np.arange(start + LONGEST, stop - LONGEST / 2, LONGEST)
    }
    return sorted((time for time in left if left[time] > _RINGS), key=lambda time: -left[time])
