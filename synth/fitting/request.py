"""What a caller may hand to `fit`: the checks, with a plain cause for each refusal."""

from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Array, Parameter
from synth.data.stated_dc import DC_WORDS
from synth.errors import InputError, warn
from synth.limits import MAX_FITTED_SAMPLES, MAX_ORDER, USUAL_MOST_POLES

if TYPE_CHECKING:
    from skrf import Network


@dataclass(frozen=True, eq=False, kw_only=True)
class Request:
    """The options of `fit`."""

    parameter: Parameter
    tol: float | None
    order: int | None
    max_order: int | None
    passive: bool | None
    reciprocal: bool | None
    dc: "str | ArrayLike"
    weights: ArrayLike | None
    entry_weights: ArrayLike | None
    starting_poles: ArrayLike | None
    iterations: int | None
    delays: bool | None

    def checked(self) -> "Request":
        """The same, with its words in lower case; or an error."""
        check_options(self.parameter, self.tol, self.order, self.max_order, self.iterations)
        parameter = cast(Parameter, self.parameter.lower())
        delays = check_delays(self.delays, parameter, self.order, self.starting_poles, self.iterations)
        word = isinstance(self.dc, str) and self.dc.lower() in DC_WORDS
        return replace(self, parameter=parameter, delays=delays, dc=str(self.dc).lower() if word else self.dc)

    @property
    def fixes_order(self) -> bool:
        return self.order is not None or self.starting_poles is not None

    @property
    def sets_aim(self) -> bool:
        """Whether the caller said how to count the error, or how far to go."""
        return self.fixes_order or self.weighted or self.tol is not None

    @property
    def weighted(self) -> bool:
        return self.weights is not None or self.entry_weights is not None

    @property
    def most_poles(self) -> int:
        return USUAL_MOST_POLES if self.max_order is None else self.max_order

    def dc_is(self, word: str) -> bool:
        return isinstance(self.dc, str) and self.dc == word


def check_options(parameter: Any, tol: Any, order: Any, max_order: Any, iterations: Any) -> None:
    if str(parameter).lower() not in ("s", "y", "z"):
        raise InputError(f"the parameter must be s, y or z, not {parameter!r}")
    if tol is not None and not (isinstance(tol, Real) and 0 < float(tol) < np.inf):
        raise InputError(f"the tolerance must be a positive number, not {tol!r}")
    counts = {"order": order, "largest order": max_order, "number of iterations": iterations}
    for name, count in counts.items():
        if count is not None and not (isinstance(count, Integral) and 0 <= int(count) <= MAX_ORDER):
            raise InputError(f"the {name} must be a whole number from 0 to {MAX_ORDER}, not {count!r}")
    if order is not None and max_order is not None and order > max_order:
        raise InputError(f"the order, {order}, is above the largest order allowed, {max_order}")


def check_delays(
    delays: Any, parameter: str, order: Any, starting_poles: Any, iterations: Any
) -> bool | None:
    """`delays`, or False in place of None if another option of `fit` rules them out."""
    if delays is not None and not isinstance(delays, bool | np.bool_):
        raise InputError(f"delays must be True, False or None, not {delays!r}")
    rivals = {
        f"--parameter {parameter}: only S can have them": parameter != "s",
        "--order; --max-order limits their poles": order is not None,
        "--starting-poles": starting_poles is not None,
        "--iterations": iterations is not None,
    }
    rival = next((text for text, given in rivals.items() if given), None)
    if rival and delays:
        raise InputError(f"--delays does not go with {rival}")
    return False if rival else None if delays is None else bool(delays)


def arrays_of(network: "Network") -> tuple[Array, Array, Array]:
    """Frequencies, S matrices, and one real reference impedance for each port."""
    if not all(hasattr(network, name) for name in ("f", "s", "z0")):
        raise InputError(f"fit takes a skrf.Network or a path, not {type(network).__name__}")
    f = np.asarray(network.f, float)
    if np.count_nonzero(f) < 2:
        raise InputError(
            f"a fit needs at least two frequencies above 0 Hz, and the data has {np.count_nonzero(f)}"
        )
    if len(f) > MAX_FITTED_SAMPLES:
        raise InputError(
            f"a fit takes up to {MAX_FITTED_SAMPLES:,} frequencies, not {len(f):,}; thin the data"
        )
    if not all(np.isfinite(values).all() for values in (f, network.s, network.z0)):
        raise InputError("the data holds a value that is NaN or infinite")
    if f[0] < 0 or (np.diff(f) <= 0).any():
        raise InputError("the frequencies must rise, from 0 Hz or above")
    if (network.z0.real <= 0).any():
        raise InputError("every reference impedance must have a positive real part")
    if abs(network.s).max() > 1e9:
        raise InputError("the data holds values above 1e9, which cannot be S-parameters")
    if (network.z0 != network.z0[0].real).any():
        warn("the reference impedance is complex or varies with frequency; the model is referred to 50 Ω")
        network = network.copy()
        network.renormalize(50)
    return f, np.ascontiguousarray(network.s, complex), network.z0[0].real.copy()


def weights_of(values: ArrayLike | None, shape: tuple[int, ...], what: str) -> Array | None:
    if values is None:
        return None
    try:
        weights = np.array(values, float)
    except (TypeError, ValueError):
        raise InputError(f"weights must be real numbers, one for each {what}") from None
    if weights.shape != shape:
        raise InputError(f"there must be one weight for each {what}: shape {shape}, not {weights.shape}")
    if not (np.isfinite(weights).all() and weights.min() >= 0 and weights.max() > 0):
        raise InputError("weights must be finite, none negative, and not all zero")
    return np.maximum(weights, 1e-9 * weights.max())


def upper_poles(values: ArrayLike) -> Array:
    """One member of each pair and the real poles, from a list that may give one member or both."""
    try:
        poles = np.array(values, complex).ravel()
    except (TypeError, ValueError):
        raise InputError("starting poles must be complex numbers, in rad/s") from None
    if not len(poles) or not np.isfinite(poles).all() or (poles.real > 0).any() or (poles == 0).any():
        raise InputError("starting poles must be finite, not zero, and in the left half plane")
    return np.unique(poles.real + 1j * abs(poles.imag))
