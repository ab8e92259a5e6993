"""`synth verify` without data, on subcircuits whose gain is known in closed form."""

import numpy as np
import pytest

from support import program


@pytest.fixture
def verify(cli, tmp_path):
    program("ngspice")

    def run(pins, body, *options):
        (tmp_path / "part.lib").write_text(f".subckt part {pins}\n{body}\n.ends\n")
        return cli("verify", tmp_path / "part.lib", "--json", *options)

    return run


@pytest.mark.parametrize(
    "body",
    [
        "C1 a m 220u\nL1 m n 0.3n\nR1 n b 2m\nR2 a m 1e8",
        "C1 a b 1m",
        "L1 a m 2u\nR1 m b 2.65\nC1 a b 0.1p",
        "T1 a 0 b 0 Z0=75 TD=1n",
    ],
)
def test_a_passive_part_passes(verify, body):
    run = verify("a b", body)
    assert (run.status, run.json["ports"], run.json["bands"], run.json["bounded"]) == (0, 2, [], True)


def test_a_negative_resistor_has_its_gain(verify):
    run = verify("a b", "R1 a b -10", "--pins", "reference", "--reference", "75")
    assert (run.status, run.json["ports"], run.json["gain"]) == (1, 1, pytest.approx(85 / 65))


@pytest.mark.parametrize("seed", range(4))
def test_gain_in_a_resonance_far_narrower_than_the_sweep(verify, seed):
    """At resonance, 25 ohms lie beside a tank of −30 ohms."""
    resonance, q = 10 ** np.random.default_rng(seed).uniform(5, 10), 10.0 ** (2 + seed / 2)
    omega = 2 * np.pi * resonance
    run = verify("a", f"R1 a m 25\nR2 m 0 -30\nL1 m 0 {30 / q / omega}\nC1 m 0 {q / 30 / omega}")
    assert (run.status, run.json["gain"]) == (1, pytest.approx(55 / 45, rel=1e-3))
    assert run.json["gain_frequency"] == pytest.approx(resonance, rel=1 / q)


@pytest.mark.parametrize("farads", [1e-12, 1e-9, 1e-6])
def test_growth_that_no_sweep_shows(verify, farads):
    run = verify("a", f"C1 a 0 {-farads}")
    assert (run.status, run.json["faults"]) == (1, ["transient"])


@pytest.mark.parametrize(
    ("options", "words"), [(("--ports", "1"), "is for data"), (("--pins", "pairs"), "make no ports")]
)
def test_options_that_do_not_apply(verify, options, words):
    run = verify("a b c", "R1 a b 1\nR2 b c 1", *options)
    assert (run.status, words in run.err) == (2, True)
