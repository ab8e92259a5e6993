import csv

import numpy as np
import pytest
import skrf

import synth
from synth.reading import csv_text, touchstone_text


@pytest.mark.parametrize("z0", [[50], [75, 75], [50, 75], [50] * 3, [1, 2, 3, 4, 5.5]])
def test_touchstone_reads_back_to_the_last_bit_here_and_in_scikit_rf(load, tmp_path, z0):
    rng, name = np.random.default_rng(0), f"a.s{len(z0)}p"
    s = rng.normal(size=(7, len(z0), len(z0), 2)).view(complex)[..., 0]
    network = skrf.Network(f=np.sort(rng.uniform(0, 1e10, 7)), f_unit="Hz", s=s, z0=z0)
    ours, told = load(touchstone_text(network), name)
    assert not told
    for read in (ours, skrf.io.Touchstone(str(tmp_path / name))):
        assert (read.f == network.f).all() and (read.s == s).all() and (read.z0 == z0).all()


@pytest.mark.parametrize(
    "comment",
    ["a\n2 1 1", "a\r# MHz Z", "a\u20282 1 1", "Port Impedance 75 0", "see ! Port Impedance 75 0", "\0"],
)
def test_a_comment_stays_a_comment(load, comment):
    network, told = load(touchstone_text(skrf.Network(f=[1], f_unit="Hz", s=[0.5], z0=50), [comment]))
    assert (network.f.tolist(), network.s.item(), network.z0.item(), told) == ([1], 0.5, 50, "")


def test_what_touchstone_cannot_hold_is_refused():
    with pytest.raises(synth.InputError, match="real reference"):
        touchstone_text(skrf.Network(f=[1], s=[0.5], z0=50 + 1j))


@pytest.mark.parametrize(
    "text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=A1", "a\n=A1", "a;=A1", 'a",=A1', "a,=A1"]
)
def test_no_text_becomes_a_formula(text):
    lines = csv_text([text, "b"], [["c", text]]).splitlines()
    assert len(lines) == 2
    for delimiter in ",;":
        cells = [cell for row in csv.reader(lines, delimiter=delimiter) for cell in row]
        assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)


def test_numbers_stay_numbers():
    assert csv_text(["a", "b", "c"], [[-0.1, np.float64(1 / 3), None]]) == "a,b,c\n-0.1,0.3333333333333333,\n"
