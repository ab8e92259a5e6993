import runpy
from dataclasses import replace
from math import inf

import numpy as np
import pytest
import skrf
from pytest import approx
from scipy.constants import c, mu_0
from scipy.integrate import quad, solve_ivp
from scipy.special import j0

from synth import InputError, SynthWarning
from synth.antennas import Bowtie
from synth.lines import Microstrip, Substrate

from support import ROOT, ngspice

pytestmark = pytest.mark.filterwarnings("error")
BOARD = Substrate(1.6e-3, 4.4, conductivity=inf)
PATCH = Bowtie(18.75e-3, 25.2e-3, BOARD)


def test_the_papers_rectangle():
    assert PATCH.resonance == approx(3.72e9, rel=2e-3)


def test_the_edge_resistance_is_that_of_two_slots_radiating():
    k0, edge = 2 * np.pi * PATCH.resonance / c, Microstrip(PATCH.width, BOARD)
    slot = mu_0 * c * BOARD.height / (edge.z0() * np.sqrt(edge.eps_eff()))

    def power(theta):
        pattern = (np.sin(k0 * slot / 2 * np.cos(theta)) / np.cos(theta)) ** 2 * np.sin(theta) ** 3
        return pattern * (1 + j0(k0 * PATCH.length * np.sin(theta)))

    conductance = 2 * 2 * quad(power, 0, np.pi / 2)[0] / (np.pi * mu_0 * c)
    # The paper takes the slots' coupling as that of endless ones, which is a few percent weaker.
    assert PATCH.impedance(PATCH.resonance).real == approx(1 / conductance, rel=0.1)


def test_the_taper_matches_the_telegraphers_equations_and_a_nodal_solve():
    patch, f = replace(PATCH, flare_deg=25, feed=5e-3), 3.4e9

    def slope(x, state):
        line = Microstrip(patch.width - 2 * min(x, patch.length - x) * np.tan(np.radians(25)), BOARD)
        gamma = 2j * np.pi * f / c * np.sqrt(line.eps_eff())
        return (state.reshape(2, 2) @ [[0, gamma * line.z0()], [gamma / line.z0(), 0]]).ravel()

    own, mutual = patch._slot_admittances(np.array(f))
    y = np.array([[own, 0, -mutual], [0, 0, 0], [-mutual, 0, own]])
    for node, span in enumerate([(0, patch.feed), (patch.feed, patch.length)]):
        a, b, _, d = solve_ivp(slope, span, np.eye(2, dtype=complex).ravel(), rtol=1e-7).y[:, -1]
        y[node : node + 2, node : node + 2] += np.array([[d, -1], [-1, a]]) / b
    assert patch.impedance(f) == approx(np.linalg.inv(y)[1, 1], rel=5e-3)


def test_flare_lowers_the_resonance():
    patches = [replace(PATCH, flare_deg=flare) for flare in (0, 1e-6, 15, 30)]
    flat, nearly, middle, steep = (patch.resonance for patch in patches)
    assert nearly == approx(flat)
    assert flat > middle > steep
    assert patches[-1].waist == approx(25.2e-3 - 18.75e-3 / np.sqrt(3))


def test_a_matched_feed():
    patch = replace(PATCH, flare_deg=20).matched(z0=75)
    assert abs(patch.s11(patch.resonance, z0=75)) < 0.01


@pytest.mark.parametrize("seed", range(6))
def test_passive_from_dc_and_the_same_from_either_edge(seed):
    rng = np.random.default_rng(seed)
    board = Substrate(rng.uniform(0.3e-3, 2e-3), rng.uniform(2, 10), tand=rng.choice([0, 0.01]))
    patch = Bowtie(
        0.03, rng.uniform(0.02, 0.05), board, flare_deg=rng.uniform(0, 30), feed=rng.uniform(0, 0.03)
    )
    f = np.linspace(0, 8e9, 161)
    s11 = patch.network(f).s[:, 0, 0]
    assert s11[0] == approx(1)
    assert np.abs(s11).max() <= 1
    assert replace(patch, feed=0.03 - patch.feed).s11(f) == approx(s11)


def test_limits():
    with pytest.warns(SynthWarning, match="flare in degrees is 40"):
        replace(PATCH, flare_deg=40)
    for action, cause in (
        (lambda: replace(PATCH, flare_deg=60), "no waist"),
        (lambda: replace(PATCH, feed=0.02), "off the patch"),
        (lambda: PATCH.matched(z0=1000), "no feed gives"),
        (lambda: PATCH.impedance(1e11), "too thick"),
    ):
        with pytest.raises(InputError, match=cause):
            action()


def test_the_example_ends_in_a_netlist_of_the_patch(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples/bowtie_patch.py"))
    assert "3.724" in capsys.readouterr().out
    data = skrf.Network("bowtie.s1p")
    assert data.s_db.min() < -25
    simulated = ngspice.s_parameters((tmp_path / "bowtie.cir").read_text(), 50, data.f[::10], name="bowtie")
    assert simulated == approx(data.s[::10], abs=0.01)
