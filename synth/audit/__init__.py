"""The verdict on a response against its data.

The audit is given the data and a response, and nothing of how that was made. So it judges a fit, an
equivalent circuit and a netlist in a simulator alike. Its checks are values; `words` says them.
"""

import numpy as np

from synth.audit.between import between_samples
from synth.audit.checks import Audit, Check, Response, Sampled
from synth.audit.dc import at_dc
from synth.audit.samples import at_samples, outside_the_band
from synth.data.survey import Survey

__all__ = ["Audit", "Check", "Response", "Sampled", "audit"]


def audit(response: Response, survey: Survey, *, dc: bool = True) -> Audit:
    """Every check of `response`. Without `dc`, 0 Hz is not held against the data, as when it was stated."""
    errors = at_samples(response, survey)
    rms, worst = errors.rms, float(errors.worst.max())
    checks = [*errors.checks, *between_samples(response, survey, errors), *outside_the_band(response, survey)]
    if dc:
        found = response.s(np.zeros(1))[0].real
        checks += at_dc(found, survey, errors)
        if survey.dc is not None:
            miss = abs(found - survey.dc)
            rms = float(np.sqrt((rms**2 * survey.s.size + np.vdot(miss, miss)) / (survey.s.size + miss.size)))
            worst = max(worst, float(miss.max()))
    return Audit(survey, rms, worst, tuple(checks))
