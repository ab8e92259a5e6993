import runpy

import numpy as np
import pytest

import synth
from synth.cascade import BranchLine, design_branch_line

from support import ROOT, ngspice

F0 = 3e9
PUBLISHED = BranchLine(
    frequency=F0, z_main=100, z_branch=50 / 0.35, degrees=60, capacitance=0.83 / (2 * np.pi * F0 * 50)
)


def test_the_published_coupler():
    s = PUBLISHED.s(F0)[0, :, 0]
    assert 20 * np.log10(abs(s)) == pytest.approx([-45.1, -2.92, -3.10, -45.3], rel=0.002)
    assert np.angle(s[1] / s[2], deg=True) == pytest.approx(90.0, abs=0.05)
    ratios = np.linspace(0.5, 1.5, 10_001)
    good = ratios[abs(PUBLISHED.s(ratios * F0)[:, [0, 3], 0]).max(axis=1) <= 0.1]
    assert [good[0], good[-1]] == pytest.approx([0.948, 1.061], abs=0.001)


def test_equals_lines_and_capacitors_in_ngspice():
    delay, sides = 1 / (6 * F0), {(1, 2): 100, (4, 3): 100, (1, 4): 50 / 0.35, (2, 3): 50 / 0.35}
    lines = [f"t{a}{b} c{a} 0 c{b} 0 z0={z!r} td={delay!r}" for (a, b), z in sides.items()]
    lines += [f"c{k} p{k} c{k} {PUBLISHED.capacitance!r}" for k in range(1, 5)]
    netlist = "\n".join([".subckt dut p1 p2 p3 p4", *lines, "rleak c1 0 1e12", ".ends\n"])
    f = np.linspace(0.4e9, 10e9, 7)
    assert abs(ngspice.s_parameters(netlist, [50] * 4, f) - PUBLISHED.s(f)).max() < 1e-8


@pytest.mark.parametrize("seed", range(10))
def test_a_design_is_matched_isolated_and_in_quadrature(seed):
    degrees, coupling, z0 = np.random.default_rng(seed).uniform([15, 1, 25], [90, 15, 100])
    coupler = design_branch_line(frequency=F0, degrees=degrees, coupling=coupling, z0=z0)
    s = coupler.s(F0)[0, :, 0]
    assert abs(s[[0, 3]]).max() < 1e-12
    assert -20 * np.log10(abs(s[2])) == pytest.approx(coupling)
    assert np.angle(s[1] / s[2], deg=True) == pytest.approx(90)
    s = coupler.s(F0 * 90 / degrees * np.arange(5))  # DC, and lines of whole quarter waves
    assert abs(s.conj().transpose(0, 2, 1) @ s - np.eye(4)).max() < 1e-12


def test_designs_give_the_papers_values_and_the_classic_hybrid():
    short = design_branch_line(frequency=F0, degrees=60)
    normalised = [50 / short.z_main, 50 / short.z_branch, 2 * np.pi * F0 * short.capacitance * 50]
    assert np.round(normalised, 2).tolist() == [0.50, 0.35, 0.83]
    classic = design_branch_line(frequency=F0, degrees=90)
    assert (classic.z_main, classic.z_branch, classic.capacitance) == (
        pytest.approx(50 / 2**0.5),
        pytest.approx(50),
        None,
    )
    assert np.allclose(classic.s(F0)[0, :, 0] * 2**0.5, [0, -1j, -1, 0])


@pytest.mark.parametrize(
    ("options", "cause"), [({"degrees": 120}, "inductors"), ({"degrees": 60, "coupling": -3}, "coupling")]
)
def test_refusals(options, cause):
    with pytest.raises(synth.InputError, match=cause):
        design_branch_line(frequency=F0, **options)


def test_the_example_writes_a_netlist_that_ngspice_confirms(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples" / "branch_line_coupler.py"), run_name="__main__")
    assert "from 0.948 to 1.061 f0" in capsys.readouterr().out
    data = synth.read("coupler.s4p")[10::20]
    s = ngspice.s_parameters((tmp_path / "coupler.cir").read_text(), [50] * 4, data.f, name="coupler")
    assert abs(s - data.s).max() < 5e-3
