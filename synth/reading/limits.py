"""How much a file may hold. Each limit is checked before memory is spent on it."""

from synth.errors import InputError

MAX_PORTS = 2000
MAX_SAMPLES = 10_000_000
MAX_TABLE_BYTES = 100_000_000  # tables and CITIfiles are held whole, at many times their size


def check_ports(ports: int, line: int | None = None) -> None:
    """Refuse a count of ports that is out of range."""
    if not 1 <= ports <= MAX_PORTS:
        raise InputError(f"{ports:,} ports is outside the limit of 1 to {MAX_PORTS:,}", line=line)


def check_samples(samples: int, line: int | None = None) -> None:
    """Refuse too many frequencies."""
    if samples > MAX_SAMPLES:
        raise InputError(f"{samples:,} frequencies is more than the limit of {MAX_SAMPLES:,}", line=line)
