"""Curves that are refined by halving their steps, and are interpolated where that proves good enough."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from synth.arrays import Array

Row = dict[str, float]  # the figures at one value; none if that is refused

STRIDES = (32, 16, 8, 4, 2, 1)
POINTS = 4 * STRIDES[0] + 1
FIELD_ACCURACY = 2e-3  # that of the field solver for thick metal


def refined(
    values: Sequence[float], solve: Callable[[list[float]], list[Row]], tolerance: float | None
) -> Iterator[tuple[int, list[Row]]]:
    """Each stride through the `POINTS` values, with the rows at it.

    Each new point is first predicted by a cubic. Where solving it agrees within the relative `tolerance`, the
    points beside it are interpolated, from steps that are half as long. Without a tolerance, all are solved.
    """
    x = np.log(values) if values[0] > 0 else np.array(values)
    first = range(0, POINTS, STRIDES[0])
    rows = dict(zip(first, solve([values[place] for place in first]), strict=True))
    yield STRIDES[0], list(rows.values())
    trusted: set[int] = set()
    for stride in STRIDES[1:]:
        new = range(stride, POINTS, 2 * stride)
        guesses = {place: _guess(x, rows, place, stride) if tolerance else None for place in new}
        for place, guess in guesses.items():
            if guess is not None and trusted & {place - stride, place + stride}:
                rows[place] = guess
                trusted.add(place)
        left = [place for place in new if place not in rows]
        for place, row in zip(left, solve([values[place] for place in left]) if left else [], strict=True):
            rows[place] = row
            if tolerance and _agree(guesses[place], row, tolerance):
                trusted.add(place)
        trusted &= set(new)  # an older point vouches for no steps but its own
        yield stride, [rows[place] for place in range(0, POINTS, stride)]


def _guess(x: Array, rows: dict[int, Row], place: int, stride: int) -> Row | None:
    """From the four nearest rows. Near a refused value there is no guess, and between two it is refused."""
    if not (rows[place - stride] or rows[place + stride]):
        return {}
    start = min(max(place - 3 * stride, 0), POINTS - 1 - 6 * stride)
    near = list(range(start, start + 7 * stride, 2 * stride))
    if any(rows[k].keys() != rows[start].keys() for k in near):
        return None
    weights = np.linalg.inv(np.vander(x[near] - x[place]))[-1]
    columns = {key: np.array([rows[k][key] for k in near]) for key in rows[start]}
    # Most figures are nearly powers of the input, so they are straight in logarithms.
    return {key: float(np.prod(y**weights) if y.min() > 0 else weights @ y) for key, y in columns.items()}


def _agree(guess: Row | None, row: Row, tolerance: float) -> bool:
    if guess is None or guess.keys() != row.keys():
        return False
    return all(abs(guess[key] - value) <= tolerance * abs(value) for key, value in row.items())
