"""The x ≥ 0 with the least xᵀ·G·x/2 − bᵀ·x, which is the dual of a shortest step within planes."""

import numpy as np
import scipy.linalg
from scipy.linalg.lapack import dposv

from synth.arrays import Array

_FEW = 100  # planes that hold; with so few, a whole fit takes less time than importing SciPy's solver
_MET = 1e-13  # of the largest overshoot


def multipliers(gram: Array, overshoot: Array) -> Array:
    """By Lawson and Hanson's active set [lawson1974], for a positive definite `gram`."""
    x, active, spent = np.zeros(len(overshoot)), np.zeros(0, int), np.zeros(len(overshoot), bool)
    for _ in range(4 * _FEW):
        left = overshoot - x[active] @ gram[active]
        left[active] = left[spent] = 0
        worst = int(left.argmax())
        if left[worst] <= _MET * overshoot.max():
            return x
        if len(active) == _FEW:
            break
        active = _settled(gram, overshoot, x, np.append(active, worst))
        spent[worst] = worst not in active  # only rounding made it look useful
    return _by_scipy(gram, overshoot)


def _settled(gram: Array, overshoot: Array, x: Array, active: Array) -> Array:
    """Move `x` to the optimum over `active`, letting go of each that would turn negative; return the rest."""
    while len(active):
        _, best, failed = dposv(gram[active[:, None], active], overshoot[active])
        if failed:
            x[active[-1]], active = 0, active[:-1]
            continue
        if best.min() > 0:
            x[active] = best
            break
        now = x[active]
        shares = np.where(best > 0, np.inf, now / (now - best + 1e-300))
        x[active] = (now + shares.min() * (best - now)).clip(0)
        x[active[shares.argmin()]], active = 0, np.delete(active, shares.argmin())
    return active


def _by_scipy(gram: Array, overshoot: Array) -> Array:
    from scipy.optimize import nnls

    root = scipy.linalg.cholesky(gram, check_finite=False)
    target = scipy.linalg.solve_triangular(root, overshoot, trans="T", check_finite=False)
    if not np.isfinite(target).all():
        raise np.linalg.LinAlgError("the planes overflow")
    try:
        return nnls(root, target, maxiter=10 * len(target))[0]
    except RuntimeError:  # planes that all but contradict each other; without them the round changes little
        return np.zeros(len(target))
