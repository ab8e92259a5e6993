"""Fits with delays: sums of exp(−s·delay) times rational functions that share their poles.

`need` tells whether to use them. `profile` and `arrivals` read the delays from the impulse response,
`search` finds the poles, `pruning` drops what the circuit can do without, and `repair` removes gain.
"""

from typing import TYPE_CHECKING, Any

from synth.fitting.delays.need import check_delays, may_need_delays, needs_delays

if TYPE_CHECKING:
    from synth.fitting.delays.fitter import fit_with_delays

__all__ = ["check_delays", "fit_with_delays", "may_need_delays", "needs_delays"]


def __getattr__(name: str) -> Any:
    """Every fit asks `need`, and few should wait for the parts of SciPy that the fitter loads."""
    if name != "fit_with_delays":
        raise AttributeError(name)
    from synth.fitting.delays.fitter import fit_with_delays

    return fit_with_delays
