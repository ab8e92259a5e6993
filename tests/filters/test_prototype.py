import numpy as np
import pytest
from pytest import approx
from scipy import signal

from synth.filters.printed.coupled import mode_impedances
from synth.filters.prototype import Prototype


def all_pole(order, ripple):
    return Prototype("chebyshev" if ripple else "butterworth", order, ripple)


# The values that textbooks tabulate, to four decimals.
@pytest.mark.parametrize(
    ("ripple", "g"),
    [
        (0, [0.7654, 1.8478, 1.8478, 0.7654, 1]),
        (0, [0.6180, 1.6180, 2.0000, 1.6180, 0.6180, 1]),
        (0.1, [1.1468, 1.3712, 1.9750, 1.3712, 1.1468, 1]),
        (0.1, [1.1812, 1.4228, 2.0967, 1.5734, 2.0967, 1.4228, 1.1812, 1]),
        (0.5, [0.6986, 1]),
        (0.5, [1.6703, 1.1926, 2.3661, 0.8419, 1.9841]),
        (0.5, [1.7543, 1.2721, 2.6754, 1.3725, 2.7392, 1.3806, 2.7231, 1.3485, 2.5239, 0.8842, 1.9841]),
        (3, [3.1013, 0.5339, 5.8095]),
        (3, [3.4817, 0.7618, 4.5381, 0.7618, 3.4817, 1]),
    ],
)
def test_the_published_tables(ripple, g):
    assert all_pole(len(g) - 1, ripple).g == approx([1, *g], rel=3e-4)


@pytest.mark.parametrize("order", range(1, 16))
def test_the_ladder_has_the_response_that_scipy_gives(order):
    ripple = order % 3 and 10 ** np.random.default_rng(order).uniform(-3, 0.4)
    prototype, omega = all_pole(order, ripple), np.linspace(0, 1.3, 53)
    poles = signal.cheb1ap(order, ripple) if ripple else signal.buttap(order)
    expected = abs(signal.freqs_zpk(*poles, omega)[1])
    immittance = prototype.g[-1]
    for g in prototype.g[-2:0:-1]:
        immittance = 1j * omega * g + 1 / immittance
    assert 1 - abs((immittance - 1) / (immittance + 1)) ** 2 == approx(expected**2, abs=1e-10)
    assert prototype.loss(omega) == approx(-20 * np.log10(expected), abs=1e-8)
    assert prototype.loss(prototype.reaches(30)) == approx(30)


def test_the_textbook_coupled_line_filter():
    impedances = mode_impedances(all_pole(3, 0.5).g, 0.1, 50, 50)
    assert impedances == approx(np.array([[70.61, 39.24], [56.64, 44.77]])[[0, 1, 1, 0]], abs=0.01)
