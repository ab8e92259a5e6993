"""Limits on size, each checked before memory is spent on it, and on the error of a usable fit."""

from synth.errors import InputError

MAX_TABLE_BYTES = 100_000_000  # all but Touchstone is held whole, at many times its size
MAX_TYPED_BYTES = 4_000_000  # of a design file or an efficiency table
MAX_PREAMBLE_BYTES = 2_000_000  # of text before the first row of data
MAX_LINE_BYTES = 32_000_000  # a whole matrix of 800 ports
MAX_PORTS = 2000
MAX_SAMPLES = 10_000_000
MAX_FITTED_SAMPLES = 1_000_000
MAX_ORDER = 2000
USUAL_MOST_POLES = 900  # of a search for the order; time grows as its cube
DEFAULT_TOL = 1e-3
POOR_RMS = 0.05


def rms_limit(tol: float | None) -> float:
    """The largest RMS error that passes, given the user's tolerance if there is one."""
    return min(tol or POOR_RMS, POOR_RMS)


def falls_short(rms: float, tol: float | None) -> bool:
    """Whether a fit is poor, or misses a tolerance that the user gave."""
    return rms > rms_limit(tol)


def check_ports(ports: int, line: int | None = None) -> None:
    """Refuse a count of ports that is out of range."""
    if not 1 <= ports <= MAX_PORTS:
        raise InputError(f"{ports:,} ports is outside the limit of 1 to {MAX_PORTS:,}", line=line)


def check_preamble(size: int) -> None:
    """Give up on a file whose first `size` characters hold no data."""
    if size > MAX_PREAMBLE_BYTES:
        raise InputError(f"the file holds no data in its first {MAX_PREAMBLE_BYTES / 1e6:g} MB")


def check_samples(samples: int, line: int | None = None) -> None:
    """Refuse too many frequencies."""
    if samples > MAX_SAMPLES:
        raise InputError(f"{samples:,} frequencies is more than the limit of {MAX_SAMPLES:,}", line=line)
