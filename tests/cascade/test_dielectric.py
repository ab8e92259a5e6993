import numpy as np
import pytest
from pytest import approx

from synth import InputError
from synth.cascade import load_design
from synth.resonators import Body, find_modes

from support import ngspice

SPHERE = 'shape = "sphere"\nradius = "5mm"\ner = 38\n'


@pytest.fixture
def design(tmp_path):
    def written(keys, top=""):
        sweep = 'sweep = { start = "4GHz", stop = "7.5GHz", points = 351 }'
        (tmp_path / "a.toml").write_text(f'{top}\n{sweep}\n[[block]]\ntype = "resonator"\n{keys}', "utf-8")
        return tmp_path / "a.toml"

    return written


def through(f, frequency, q, coupling):
    return 1 - coupling / (1 + coupling + 1j * q * (f / frequency - frequency / f))


def test_a_mode_reaches_a_netlist(cli, design, tmp_path):
    path = design(f'{SPHERE}mode = "tm101"\ntand = 0.01\ncoupling = 4')
    assert cli("cascade", path, "-o", tmp_path / "out.cir", "--name", "dut").status == 0
    mode = find_modes(Body.sphere(5e-3, 38))[1]
    q, f = 1 / (1 / mode.q + 0.01 * mode.filling), mode.frequency * np.array([0.8, 0.95, 1, 1.01, 1.1])
    s = ngspice.s_parameters((tmp_path / "out.cir").read_text(), [50, 50], f)
    assert s[:, 1, 0] == approx(through(f, mode.frequency, q, 4), abs=2e-3)


def test_the_coupling_is_to_a_line_of_the_ports_impedance(design):
    made = load_design(design('frequency = "5GHz"\nq = 200\ncoupling = 2', "z0 = 75"))
    assert made.network().s[:, 1, 0] == approx(through(made.f, 5e9, 200, 2))


def test_a_stated_q_replaces_the_bodys(design):
    made = load_design(design(f"{SPHERE}q = 5000\ncoupling = 2"))
    lowest = find_modes(Body.sphere(5e-3, 38))[0]
    assert made.network().s[:, 1, 0] == approx(through(made.f, lowest.frequency, 5000, 2))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (SPHERE, "'coupling' is missing"),
        (f"{SPHERE}coupling = 0", "coupling must be"),
        (f'{SPHERE}coupling = 1\nheight = "1mm"', "does not suit a sphere"),
        (f'{SPHERE}coupling = 1\nmode = "HEM11d"', "TE101, TM101"),
        (f"{SPHERE}coupling = 1\nq = 100\ntand = 0.001", "leave out tand"),
        ('coupling = 1\nfrequency = "5GHz"', "'q' is missing"),
        ('coupling = 1\nshape = "cylinder"\nradius = [1e-3, 2e-3]\nheight = "1mm"\ner = 38', "radius must"),
    ],
)
def test_bad_keys_are_refused_with_their_place(design, keys, cause):
    with pytest.raises(InputError, match=f"block 1.*{cause}"):
        load_design(design(keys))
