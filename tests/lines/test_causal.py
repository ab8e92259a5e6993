from dataclasses import replace
from math import inf

import numpy as np
import pytest
import skrf
from pytest import approx
from scipy.constants import c

from synth.lines import (
    SIW,
    BroadsidePair,
    CoplanarWaveguide,
    CrossSection,
    Layer,
    Microstrip,
    Stripline,
    Substrate,
    solve_field,
)
from synth.lines.materials import permittivity, surface_impedance, surface_resistance
from synth.lines.modes import pair_modes

from support.lines import bar_impedance

pytestmark = pytest.mark.filterwarnings("error")
MM = 1e-3
FR4 = Substrate(0.3 * MM, 4.3, tand=0.02, thickness=35e-6, roughness=1e-6, causal=True)
LINES = [Microstrip(0.5 * MM, FR4), Stripline(0.1 * MM, FR4), CoplanarWaveguide(0.3 * MM, 0.1 * MM, FR4)]


def test_the_dielectric_is_scikit_rfs_wideband_debye():
    f = skrf.Frequency(1e-3, 40, 30, "GHz", sweep_type="log")
    theirs = skrf.media.MLine(
        f, ep_r=4.3, tand=0.02, diel="djordjevicsvensson", f_epr_tand=5e9, h=1e-4, t=None
    )
    board = replace(FR4, er_frequency=5e9)
    assert permittivity(board, f.f) == approx(theirs.ep_r_f)
    assert Stripline(MM, replace(board, conductivity=inf)).gamma(5e9) == approx(
        2j * np.pi * 5e9 / c * np.sqrt(4.3 * (1 - 0.02j)), rel=1e-4
    )


def test_rough_metal_has_hammerstads_resistance():
    f = np.geomspace(1e3, 1e13, 50)
    assert surface_impedance(FR4, f).real == approx(surface_resistance(FR4, f))


@pytest.mark.parametrize("line", LINES, ids=lambda line: type(line).__name__)
def test_at_dc_a_line_is_its_resistance(line):
    resistance = 0.1 / (5.8e7 * line.width * 35e-6)
    assert replace(line, length=0.1).abcd(0)[0] == approx(np.array([[1, resistance], [0, 1]]), abs=1e-8)


@pytest.mark.parametrize(
    "line", [*LINES, SIW(12 * MM, 0.5 * MM, 0.6 * MM, FR4)], ids=lambda line: type(line).__name__
)
def test_the_two_losses_sum_to_alpha_and_are_near_the_plain_models(line):
    f, plain = np.array([8e9, 10e9]), replace(line, substrate=replace(FR4, causal=False))
    assert sum(line.losses(f)) == approx(line.gamma(f).real)
    assert line.losses(f).dielectric == approx(plain.losses(f).dielectric, rel=0.08)


@pytest.mark.parametrize(("causal", "least", "most"), [(True, 0, 1e-6), (False, 1e-2, 1)])
@pytest.mark.filterwarnings("ignore:.*more modes")
def test_nothing_arrives_before_the_fastest_wave(causal, least, most):
    length, f = 0.5, np.arange(2**15 + 1) * 5e6
    pulse = np.fft.irfft(np.exp(-Stripline(0.1 * MM, replace(FR4, causal=causal)).gamma(f) * length))
    time = np.arange(len(pulse)) / (2 * f[-1])
    front = length / c * np.sqrt(permittivity(FR4, np.array(1e15)).real)
    early = pulse[(time < front) & (time > front - 0.2e-9)]
    # The slow tail wraps round the period, and is all but constant over this stretch.
    assert least <= np.ptp(early) / pulse.max() < most


def test_resistance_follows_the_currents_in_a_bar_from_dc_to_the_skin_effect():
    f, width, thickness = np.geomspace(1e4, 3e8, 10), 0.3 * MM, 35e-6
    # So far from its ground, nearly all of a strip's loss is its own.
    line = Microstrip(width, Substrate(10 * MM, 1, thickness=thickness, causal=True), method="field")
    with pytest.warns(match="dispersion formulas"):
        series = line.z0(f) * line.gamma(f)
    reference = bar_impedance(width, thickness, 10 * MM, 5.8e7, f)
    assert series.real == approx(reference.real, rel=0.1)
    assert series.imag == approx(reference.imag, rel=0.05)


def test_a_broadside_pairs_true_modes_slow_down_with_the_dielectric():
    pair, f = BroadsidePair(MM, 1.5 * MM, replace(FR4, conductivity=inf)), np.array([1e7])
    section, er = pair.cross_section, float(permittivity(FR4, f).real[0])
    denser = CrossSection([Layer(0.3 * MM, er)] * 2, section.strips, section.grounds, thickness=35e-6)
    eps = (pair_modes(pair, f)[2].imag[:, 0] * c / (2 * np.pi * f)) ** 2
    assert eps == approx([mode.eps_eff for mode in solve_field(denser).modes], rel=0.01)
