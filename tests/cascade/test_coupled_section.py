"""Coupled sections against the matrix telegrapher's equations, with scikit-rf to connect the loads."""

import numpy as np
import pytest
import skrf
from scipy.linalg import expm
from skrf.media import DefinedGammaZ0

import synth
from synth.cascade import Coupled, IdealLine, IdealPair, OpenStub, ShortStub, Shunt
from synth.lines import BroadsidePair, CoupledMicrostrip, Substrate, solve_field

C0, LENGTH = 299_792_458.0, 7.9e-3
F = np.linspace(0.3e9, 12e9, 25)
SWEEP = skrf.Frequency.from_f(F, unit="Hz")
PAIR = IdealPair(IdealLine(115, 1.7), IdealLine(32, 1.9))
ENDS = ["coupled", "through", "isolated"]


def four_port(inductance, capacitance):
    """The near ends of strips 1 and 2, then their far ends."""
    system = np.block([[np.zeros((2, 2)), inductance / 50], [capacitance * 50, np.zeros((2, 2))]])
    s = []
    for f in F:
        far = np.eye(4)
        near = expm(2j * np.pi * f * LENGTH * system)
        volts, amperes = np.vstack([near[:2], far[:2]]), np.vstack([near[2:], -far[2:]])
        s.append((volts - amperes) @ np.linalg.inv(volts + amperes))
    return np.array(s)


def of_modes(even, odd):
    return np.array([[even + odd, even - odd], [even - odd, even + odd]]) / 2


def terminated(s, reflections):
    for port in sorted(reflections, reverse=True):
        s = skrf.network.connect_s(s, port, (reflections[port] + 0j * F).reshape(-1, 1, 1), 0)
    return s


@pytest.mark.parametrize("output", ENDS)
@pytest.mark.parametrize("shift", range(5))
def test_unequal_velocities_with_every_load(output, shift):
    stub = DefinedGammaZ0(SWEEP, z0_port=50, z0=90, gamma=2j * np.pi * F * 2**0.5 / C0).line(4e-3, "m")
    ports = DefinedGammaZ0(SWEEP, z0=50)
    loads = [
        (None, 1),
        ("short", -1),
        (Shunt(r=150), 0.5),
        (OpenStub(IdealLine(90, 2), 4e-3), (stub ** ports.open()).s.ravel()),
        (ShortStub(IdealLine(90, 2), 4e-3), (stub ** ports.short()).s.ravel()),
    ]
    chosen = {end: loads[(shift + k) % 5] for k, end in enumerate(ENDS) if end != output}
    even, odd = 1.7**0.5 / C0, 1.9**0.5 / C0
    s = four_port(of_modes(115 * even, 32 * odd), of_modes(even / 115, odd / 32))
    expected = terminated(s, {ENDS.index(end) + 1: load[1] for end, load in chosen.items()})
    ours = Coupled(PAIR, LENGTH, output=output, **{end: load[0] for end, load in chosen.items()})
    assert abs(ours.s(F) - expected).max() < 1e-9


def test_broadside_strips_use_their_true_modes():
    pair = BroadsidePair(1.3e-3, 1.4e-3, Substrate(0.38e-3, 2.17, conductivity=np.inf))
    field = solve_field(pair.cross_section)
    expected = terminated(four_port(field.inductance, field.capacitance), {1: 1, 2: -1})
    assert abs(Coupled(pair, LENGTH, through="short").s(F) - expected).max() < 1e-9


@pytest.mark.parametrize("kind", [BroadsidePair, CoupledMicrostrip])
def test_lossy_pairs_are_reciprocal_and_lose_a_little(kind):
    s = Coupled(kind(1.3e-3, 0.3e-3, Substrate(0.38e-3, 2.17, tand=0.002)), LENGTH).s(F)
    gains = np.linalg.svd(s, compute_uv=False)
    assert 0.8 < gains.min() <= gains.max() < 1
    assert abs(s[:, 0, 1] - s[:, 1, 0]).max() < 1e-12


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: IdealPair(IdealLine(32), IdealLine(115)), "swapped"),
        (lambda: Coupled(IdealLine(50), 1), "a pair of coupled lines"),
        (lambda: Coupled(PAIR, 1, isolated="short"), "is the output"),
        (lambda: Coupled(PAIR, 1, through="matched"), 'must be "open", "short"'),
    ],
)
def test_refusals(make, cause):
    with pytest.raises(synth.InputError, match=cause):
        make()
