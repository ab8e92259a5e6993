"""The corpus's odd files, against values taken from their text and against scikit-rf."""

import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose

import synth

from support import corpus

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")

EMPTY = {"comments.s3p", "ex_1.ts"}
HFSS = {"ansys_modal_data.s2p", "ansys_terminal_data.s4p", "hfss_19.2.s10p", "hfss_oneport.s1p"}
HFSS |= {"hfss_twoport.s2p"}
OTHERS = {"coupler_3port.cti", "double_option_line.s2p", "ex_16.ts"}


def read(name):
    return synth.read(corpus(f"format/{name}"))


def peer(name):
    return skrf.io.Touchstone(str(corpus(f"format/{name}")))


def polar(magnitude, degrees):
    return magnitude * np.exp(1j * np.radians(degrees))


def test_plain_files_agree_with_scikit_rf():
    names = {path.name for path in corpus("format").iterdir()} - EMPTY - HFSS - OTHERS
    assert len(names) >= 25
    for name in sorted(names):
        ours, theirs = read(name), peer(name)
        assert_allclose(ours.f, theirs.f, rtol=1e-14, err_msg=name)
        assert_allclose(ours.z0, theirs.z0, err_msg=name)
        assert_allclose(ours.s, theirs.s, atol=1e-12, err_msg=name)


@pytest.mark.parametrize("name", sorted(EMPTY))
def test_a_file_with_no_data_says_so(name):
    with pytest.raises(synth.InputError, match="no data"):
        read(name)


@pytest.mark.parametrize("name", sorted(HFSS))
def test_hfss_files_are_renormalised_from_traveling_waves(name):
    raw = peer(name)
    eye, root = np.eye(raw.s.shape[-1]), np.sqrt(raw.z0.astype(complex))
    z = root[:, :, None] * np.linalg.solve(eye - raw.s, eye + raw.s) * root[:, None, :]
    assert_allclose(read(name).s, np.linalg.solve(z + 50 * eye, z - 50 * eye), atol=1e-9)


def test_the_examples_of_the_specification():
    assert_allclose(read("ex_9.s1p").z[0], [[polar(74.25, -4)]])
    assert_allclose(read("ex_10.ts").z[0], [[polar(74.25, -4)]])
    h = [[polar(0.95, -26), polar(0.04, 76)], [polar(3.57, 157), polar(0.66, -14)]]
    assert_allclose(read("ex_11.s2p").h[0], h)
    assert_allclose(read("ex_18.s2p").s[0], h)
    assert read("ex_17.ts").f.tolist() == [2e9, 22e9]
    assert read("ex_6.ts").z0[0].tolist() == [50, 75, 0.01, 0.01]


def test_the_mixed_mode_example():
    plus, minus = np.eye(6)[[1, 5]], np.eye(6)[[2, 4]]  # D2,3 D6,5 C2,3 C6,5 S4 S1
    to_modes = np.vstack([(plus - minus) / np.sqrt(2), (plus + minus) / np.sqrt(2), np.eye(6)[[3, 0]]])
    mixed = to_modes @ read("ex_16.ts").s[0] @ to_modes.T
    assert_allclose(mixed[0], [8 + 9j, 2 - 1j, 3 - 2j, 1 + 3j, 1 + 0.1j, 0.2 - 0.2j])
    assert_allclose(mixed.diagonal(), [8 + 9j, 7 + 7j, 5.8 + 6j, 6.3 + 8j, 4.7 - 6j, 5.5 - 7j])


def test_the_first_option_line_counts():
    raw = skrf.Network(f=[1], s=[[[1 + 2j, 5 + 6j], [3 + 4j, 7 + 8j]]], z0=10 + 10j, s_def="power")
    assert_allclose(read("double_option_line.s2p").z[0], raw.z[0])


def test_the_citifile():
    network, text = read("coupler_3port.cti"), corpus("format/coupler_3port.cti").read_text()
    assert (network.s.shape, network.f[1]) == ((301, 3, 3), 1.03e9)
    for row, column in np.ndindex(3, 3):
        first = text.split(f"DATA S[{row + 1},{column + 1}] RI\nBEGIN\n")[1].split("\n")[0]
        assert network.s[0, row, column] == complex(*map(float, first.split(",")))
