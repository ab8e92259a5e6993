import numpy as np
import pytest

from synth.cascade import Cascade, IdealLine, OpenStub, Section, Series, Shunt, analyze

C0 = 299_792_458.0
THREE_DB = (10**0.3 - 1) ** 0.5  # the reactance, over the resistance, that costs 3 dB


@pytest.mark.parametrize("points", [7, 500])
@pytest.mark.parametrize("r", [0, 20, 100])
def test_edges_of_a_resonator_do_not_depend_on_the_sweep(points, r):
    inductance, capacitance = 100e-9, 0.01e-12
    analysis = analyze(Series(r=r, l=inductance, c=capacitance), np.linspace(1e9, 9e9, points))

    def edges(reactance):
        root = (reactance**2 + 4 * inductance / capacitance) ** 0.5
        return pytest.approx((root + np.array([-reactance, reactance])) / (4 * np.pi * inductance), rel=1e-7)

    (band,) = analysis.pass_bands
    assert (band.lower, band.upper) == edges(THREE_DB * (100 + r))
    room = 100**2 * 10**0.3 - (100 + r) ** 2
    assert list(analysis.under_3db) == ([edges(room**0.5)] if room > 0 else [])
    assert band.group_delay[1] == pytest.approx(2 * inductance / (100 + r), rel=1e-3)
    assert analysis.zeros == ()


def test_a_low_pass_runs_off_the_sweep():
    analysis = analyze(Series(l=10e-9), np.linspace(0, 5e9, 11))
    (band,) = analysis.pass_bands
    assert (band.lower, band.upper) == (None, pytest.approx(THREE_DB * 100 / (2 * np.pi * 10e-9)))
    x = 0.9 * THREE_DB
    assert band.insertion_loss == pytest.approx(10 * np.log10(1 + x**2))
    assert band.return_loss == pytest.approx(10 * np.log10(1 + x**-2))
    assert "up to 1.588 GHz" in str(analysis)
    assert "up to 1.588 GHz" in repr(analysis)


def test_the_delay_of_a_long_line_is_right_on_a_sweep_that_wraps():
    analysis = analyze(Section(IdealLine(50, 4), 3.0), [0, 1e9, 7e9])
    assert analysis.group_delay == pytest.approx(6 / C0, rel=1e-6)


def test_zeros_lie_between_samples_and_at_dc():
    blocks = Cascade([Series(c=5e-12), OpenStub(IdealLine(50), C0 / 4 / 1.234e9)])
    analysis = analyze(blocks, np.linspace(0, 7e9, 30))
    assert analysis.zeros == pytest.approx([0, 1.234e9, 3.702e9, 6.17e9], rel=1e-8)


def test_a_lossy_notch_is_a_zero_and_a_ripple_is_not():
    f = np.linspace(1e9, 9e9, 41)
    assert analyze(Shunt(r=0.1, l=1e-9, c=1e-12), f).zeros == pytest.approx([5.0329e9], rel=1e-4)
    assert analyze(Section(IdealLine(300), 0.1), f).zeros == ()


def test_a_short_passes_nothing():
    analysis = analyze(Shunt(r=0), [1e9, 2e9])
    assert analysis.pass_bands == analysis.under_3db == ()
    assert "nothing is transmitted" in str(analysis)


def test_long_lists_are_cut_short():
    text = str(analyze(OpenStub(IdealLine(50), C0 / 4e9), np.linspace(0.1e9, 39.9e9, 400)))
    assert "and 13 more bands" in text
    assert "15 GHz, and 12 more" in text
