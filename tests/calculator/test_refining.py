import math

import numpy as np
from pytest import approx

from synth.calculator.refining import POINTS, refined

VALUES = np.linspace(0.5, 2, POINTS).tolist()


def last_curve(function):
    """The finest rows, and how many of them were solved."""
    solved = []

    def solve(values):
        solved.extend(values)
        return [function(value) for value in values]

    *_, (stride, rows) = refined(VALUES, solve, 2e-3)
    assert stride == 1
    return rows, len(solved)


def test_a_smooth_curve_is_solved_at_a_few_points():
    rows, solved = last_curve(lambda x: {"z0": math.log(8 / x + x / 4), "none": 0.0})
    assert [row["z0"] for row in rows] == approx([math.log(8 / x + x / 4) for x in VALUES], rel=2e-3)
    assert solved <= 17


def test_a_step_and_a_gap_keep_their_places():
    def figures(x):
        return {} if x > 1.8 else {"r": x if x < 1.03 else 1.5 * x}

    rows, solved = last_curve(figures)
    assert rows == [approx(figures(x), rel=2e-3) for x in VALUES] and solved < POINTS / 2
