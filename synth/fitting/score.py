"""What a search aims at, and what a pole is worth. Scores are natural logarithms, and lower is better."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from synth.fitting import constants as c
from synth.fitting.problem import Quality
from synth.fitting.trial import Trial
from synth.limits import POOR_RMS

Progress = Callable[[str], None]


def size_of(order: int) -> float:
    return math.log(order + c.FREE_POLES)


@dataclass(frozen=True, kw_only=True)
class Search:
    """A search for `least` to `most` poles, with an RMS error within `rms` and no ratio above `ratio`."""

    progress: Progress
    rms: float
    ratio: float
    floor: float  # the part of the RMS error that no model changes
    loud: float
    most: int
    least: int = 0
    strict: bool  # the RMS error must be met, even by poles that follow nothing but noise

    def shortfall(self, quality: Quality) -> float:
        """At most 1 if every aim is met."""
        return max(quality.rms / self.rms, max(quality.ratios.tolist(), default=0) / self.ratio, 1e-12)

    def reached(self, trial: Trial) -> bool:
        return self.shortfall(trial.quality) <= 1

    def score(self, quality: Quality, order: int, optimism: float = 1.0) -> float:
        """Each error counts down to its aim, and twice if it is poor. `optimism` scales what was fitted."""
        fitted = max(quality.rms**2 - self.floor**2, 0)
        power = quality.rms**2 + (optimism**2 - 1) * fitted
        rms = max(math.sqrt(max(power - c.DISCOUNT * self.loud**2, power / 4)), self.rms)
        ratios = quality.ratios.tolist()  # so few numbers are quicker without NumPy
        outside = [max(ratio * optimism / self.ratio, 1) for ratio in ratios] or [1]
        return (
            math.log(rms * max(1, rms / POOR_RMS))
            + c.AIMS * math.log(sum(outside) / len(outside))
            + c.POLES * size_of(order)
            + c.MEETS_RMS * (quality.rms > self.rms)
            + c.MEETS_AIMS * (max(ratios, default=0) > self.ratio)
        )

    def merit(self, trial: Trial) -> float:
        """The score at samples that the fit has not seen."""
        return self.score(trial.quality, trial.order, trial.fit.optimism)

    def tell(self, trial: Trial) -> None:
        self.progress(f"order {trial.order}: error {trial.quality.rms:.2g}")
