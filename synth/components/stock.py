"""The values in which resistors, inductors and capacitors are sold: the E series of IEC 60063."""

import math

_E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91)
# From E48 on the steps are equal ratios, rounded to three digits; the standard has 920 in place of 919.
_E192 = tuple(920 if n == 185 else round(100 * 10 ** (n / 192)) for n in range(192))
SERIES = {f"E{24 // step}": tuple(10 * value for value in _E24[::step]) for step in (8, 4, 2, 1)} | {
    f"E{192 // step}": _E192[::step] for step in (4, 2, 1)
}
_ROUNDING = 1e-9
_DECADES = 6  # below the highest value, if the lowest is 0


def stock_values(series: str, low: float, high: float) -> tuple[float, ...]:
    """The values of `series` from `low` to `high`.

    >>> stock_values("E6", 3e-9, 1e-8)
    (3.3e-09, 4.7e-09, 6.8e-09, 1e-08)
    """
    low = low or high / 10**_DECADES
    decades = range(math.floor(math.log10(low)) - 2, math.ceil(math.log10(high)) - 1)
    values = (float(f"{digits}e{power}") for power in decades for digits in SERIES[series])
    return tuple(value for value in values if low * (1 - _ROUNDING) <= value <= high * (1 + _ROUNDING))


def nearest_stock(series: str, value: float, bounds: tuple[float, float] | None = None) -> float:
    """The value of `series` that is nearest by ratio, within `bounds` if there are any.

    >>> nearest_stock("E24", 4.9e-12)
    5.1e-12
    """
    if value <= 0 and not bounds:
        return value
    choices = stock_values(series, *(bounds or (value / 3, value * 3)))
    return min(choices, key=lambda choice: abs(math.log(choice / value))) if value else choices[0]
