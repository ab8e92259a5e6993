"""Where each frequency's numbers start and end, and so how many ports a version 1 file has.

Such a file does not state its ports, and its extension may be missing or wrong. A count of ports is
believed when every record of that length starts a line, and the first numbers look like a sweep.
"""

import math

import numpy as np

from synth.arrays import Array
from synth.errors import InputError
from synth.limits import MAX_PORTS
from synth.reading.numbers import Numbers

_NOISE_COLUMNS = 5


def count_ports(numbers: Numbers, named: int | None) -> int:
    """The ports of the data, where the file's extension has `named` so many."""
    usual = _usual_ports(numbers)
    largest = min(MAX_PORTS, math.isqrt(len(numbers.values) // 2))
    counts = np.arange(1, largest + 1)
    sweeps, whole = {}, set()
    for ports in counts[_ends_a_line(numbers, 1 + 2 * counts**2)].tolist():
        network = without_noise(numbers) if ports == 2 else numbers
        length = _length(ports)
        sweeps[ports] = network.values[: length * _whole_records(network, length) : length]
        if len(sweeps[ports]) * length == len(network.values):
            whole.add(ports)
    swept = [ports for ports, f in sweeps.items() if _looks_like_a_sweep(f)]
    if usual and usual in whole:
        cut_short = named and len(numbers.values) < _length(named)
        if usual in swept or (len(sweeps[usual]) == 1 and not cut_short and named not in whole):
            return usual
    if named and named in whole and (sweeps[named] >= 0).all():
        return named
    if named and _is_reflowed(numbers, _length(named)):
        return named
    # Among damaged readings, the one that explains most records gives the most useful message.
    likely = [ports for ports in (named, usual) if ports in swept]
    likely += [ports for ports in swept if ports in whole] + [named or usual] + swept
    if not any(likely):
        cause = "these rows suit no count of ports; if they are right, name the file .s2p, .s4p or so"
        raise InputError(cause, line=int(numbers.lines[0]))
    return next(filter(None, likely))


def without_noise(numbers: Numbers) -> Numbers:
    """The numbers of a version 1 two-port, without the rows of noise parameters that may end it."""
    length = _length(2)
    others = np.flatnonzero(numbers.counts != _NOISE_COLUMNS)
    if not len(others):
        return numbers
    rows = others[-1] + 1 + np.flatnonzero(numbers.starts[others[-1] + 1 :] % length == 0)
    if not len(rows):
        return numbers
    row, start = rows[0], numbers.starts[rows[0]]
    f = numbers.values[: start + 1 : length]
    # One row of five that carries the sweep on is a row that was cut off.
    if row == len(numbers.starts) - 1 and (f[-1] > f[-2] or f[0] > f[-2]):
        return numbers
    return Numbers(numbers.values[:start], numbers.starts[:row], numbers.lines[:row])


def split_records(numbers: Numbers, length: int, subject: str) -> tuple[Array, Array]:
    """One row of `length` numbers for each frequency, and the line on which each starts.

    The `subject` is what needs so many, for a message.
    """
    start = length * _whole_records(numbers, length)
    if start < len(numbers.values) and not _is_reflowed(numbers, length):
        raise _broken_record(numbers, start, length, subject)
    firsts = np.arange(0, len(numbers.values), length, dtype=numbers.starts.dtype)
    return numbers.values.reshape(-1, length), numbers.lines[numbers.starts.searchsorted(firsts, "right") - 1]


def _length(ports: int) -> int:
    return 1 + 2 * ports**2


def _usual_ports(numbers: Numbers) -> int | None:
    """The ports if lines hold whole pairs, so that only a line with a frequency has an odd count."""
    odd = np.flatnonzero(numbers.counts % 2)
    length = numbers.starts[odd[1]] if len(odd) > 1 else len(numbers.values)
    ports = math.isqrt(length // 2)
    return ports if 1 <= ports <= MAX_PORTS and _length(ports) == length else None


def _whole_records(numbers: Numbers, length: int) -> int:
    """How many records, from the first on, end at the end of a line."""
    whole = _ends_a_line(numbers, np.arange(length, len(numbers.values) + 1, length, dtype=np.int32))
    return len(whole) if whole.all() else int(whole.argmin())


def _ends_a_line(numbers: Numbers, counts: Array) -> Array:
    """Whether a line ends after so many numbers, for each of `counts`."""
    counts = counts.astype(numbers.starts.dtype, copy=False)
    following = numbers.starts.take(numbers.starts.searchsorted(counts), mode="clip")
    return (following == counts) | (counts == len(numbers.values))


def _looks_like_a_sweep(f: Array) -> bool:
    """Whether `f` runs one way, but for joins between segments."""
    steps = np.diff(f)
    up, down = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool((f >= 0).all() and up + down >= max(1, len(steps) / 2) and min(up, down) <= len(steps) / 5)


def _is_reflowed(numbers: Numbers, length: int) -> bool:
    """Whether the numbers fill their lines like prose, yet every record starts with a higher frequency."""
    f = numbers.values[::length]
    if len(numbers.values) % length or len(f) < 3 or f[0] < 0 or not (np.diff(f) > 0).all():
        return False
    return len(f) > 8 or len(set(numbers.counts[:-1].tolist())) <= 1


def _broken_record(numbers: Numbers, start: int, length: int, subject: str) -> InputError:
    needs = f"{subject} needs {length}"
    first = int(np.searchsorted(numbers.starts, start))
    counts = numbers.counts
    if len(numbers.values) - start < length and not (counts[first + 1 :] % 2).any():
        cause = f"the last row is cut off: it has {len(numbers.values) - start} numbers, and {needs}"
        return InputError(cause, line=int(numbers.lines[-1]))
    # Whole records before this one show how many numbers each of its lines should have.
    pattern = counts[: np.searchsorted(numbers.starts, length)] if start else counts[:0]
    found = counts[first : first + len(pattern)]
    for row in np.flatnonzero(found != pattern[: len(found)])[:1]:
        fault = "is cut off" if found[row] < pattern[row] else "is too long"
        cause = f"this row {fault}: it has {found[row]} numbers where the first frequency has {pattern[row]}"
        return InputError(cause, line=int(numbers.lines[first + row]))
    cause = f"a row is cut off or too long: {needs} numbers, and the lines from here do not add up to that"
    return InputError(cause, line=int(numbers.lines[first]))
