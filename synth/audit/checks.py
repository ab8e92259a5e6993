"""What the audit is given, and what it returns."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from synth.arrays import Array
from synth.data.survey import Survey

# The topics of the cautions, by the names of the checks. "weak path", "impedance" and "Q" are both.
TOPICS = {
    **dict.fromkeys(("tolerance", "rms", "worst error"), "error"),
    **dict.fromkeys(("unconfirmed", "skirts", "strays"), "between samples"),
    **dict.fromkeys(("DC point", "DC spread", "DC resistance"), "DC"),
    "reflection": "amplifier",
}


class Response(Protocol):
    """Anything with S matrices, in the data's reference. A `Model` also shows the audit its poles."""

    def s(self, f: Array) -> Array: ...


@dataclass(frozen=True, eq=False)
class Sampled:
    """A sweep as a response. It gives the nearest frequency that it has."""

    f: Array
    values: Array

    def s(self, f: Array) -> Array:
        rising = np.argsort(self.f)
        return self.values[rising[np.searchsorted((self.f[rising][1:] + self.f[rising][:-1]) / 2, f)]]


@dataclass(frozen=True)
class Check:
    """The worst `size` of one kind of error, and where it is.

    `excess` is the largest that the data's own scatter cannot explain, over its limit. `place` is a row and
    a column of S, or the index of an impedance. `level` is what the data has there.
    """

    name: str
    size: float
    excess: float
    frequency: float = 0.0
    place: tuple[int, ...] = ()
    level: float = 0.0
    reach: float | None = None  # how far it was judged, if enough of the data is clean to give a figure

    @property
    def topic(self) -> str:
        return TOPICS.get(self.name, self.name)

    @property
    def failed(self) -> bool:
        return not self.excess <= 1


@dataclass(frozen=True, eq=False)
class Audit:
    """`rms` and `max_error` are of S at the survey's samples, and at its point at 0 Hz if that was judged."""

    survey: Survey
    rms: float
    max_error: float
    checks: tuple[Check, ...]

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if check.failed]

    @property
    def topics(self) -> set[str]:
        return {check.topic for check in self.failures}

    @property
    def severity(self) -> float:
        """0 if every check holds. A failure counts 1 and its logarithm; an error in S counts threefold."""
        return sum(
            (1 + math.log(min(1e6, check.excess))) * (3 if check.topic in ("error", "between samples") else 1)
            for check in self.failures
        )


def response_at(response: Response, f: Array, ports: int) -> Array:
    """S at `f`, in little memory."""
    parts = np.array_split(f, 1 + len(f) * (ports**2 + getattr(response, "order", 0)) // 300_000)
    return np.concatenate([response.s(part) for part in parts])


def running_mean(values: Array, count: int) -> Array:
    """The mean of `count` neighbours along the first axis, or of all if there are fewer."""
    count = min(count, len(values))
    sums = np.cumsum(values, axis=0)
    means = np.concatenate([sums[count - 1 : count], sums[count:] - sums[:-count]]) / count
    return means[(np.arange(len(values)) - count // 2).clip(0, len(means) - 1)]
