import math

import pytest
import skrf
from pytest import approx


def test_the_textbook_hybrid_in_microstrip(cli):
    run = cli("coupler", "--freq=1GHz", "--height=0.78mm", "--er=2.17", "--json")
    found = run.json
    assert [found[key] for key in ("z_main", "z_branch", "through")] == approx([35.355, 50, 3.0103], rel=1e-4)
    assert (found["capacitance"], found["phase_difference"], run.err) == (None, approx(math.pi / 2), "")
    assert found["bandwidth"] == approx(0.105, abs=0.002)
    media = skrf.media.MLine(
        skrf.Frequency(1, 1, 1, "GHz"), w=found["width_main"], h=0.78e-3, t=0, ep_r=2.17, tand=0, rho=None
    )
    assert media.z0_characteristic.real == approx(35.355, rel=1e-3)
    assert media.beta * found["length_main"] == approx(math.pi / 2, rel=1e-3)


def test_the_papers_short_coupler_is_written(cli, tmp_path):
    run = cli("coupler", "--freq=3GHz", "--degrees=60", "-o", tmp_path / "a.s4p")
    assert "100.3" in run.out and "878.99 fF" in run.out
    at_centre = skrf.Network(str(tmp_path / "a.s4p"))["3GHz"].s[0, :, 0]
    assert abs(at_centre) == approx([0, 0.5**0.5, 0.5**0.5, 0], abs=1e-6)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--degrees 120", "90° or less"),
        ("--height 1mm", "takes --height --er"),
        ("--coupling 30dB --height 1mm --er 10", "cannot make the branch lines"),
        ("-o a.s2p", "name it .s4p"),
    ],
)
def test_bad_input(cli, flags, cause):
    run = cli("coupler", "--freq", "1GHz", *flags.split())
    assert (run.status, run.out) == (2, "") and cause in run.err
