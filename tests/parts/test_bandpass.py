"""Coupling matrices, against filters whose resonators are known."""

import json

import numpy as np
import pytest
from pytest import approx
from skrf import Network

import synth
from synth import InputError
from synth.cascade import Cascade, Series, Shunt

from support.filters import chebyshev_g, coupled_filter

LIMITS = {"f": 1e-3, "k": 0.03, "Qe": 0.03, "Qu": 0.1}


def extract(data, order):
    return synth.extract(data, circuit="filter", order=order)


@pytest.mark.parametrize(
    ("order", "cross", "detuning"),
    [
        (2, [], 0.3),
        (3, [], 0.6),
        (5, [], 0.3),
        (7, [], 0.15),
        (3, [(1, 3, 0.3)], 0.1),
        (4, [(1, 4, -0.2)], 0.1),
        (6, [(2, 5, -0.15)], 0.1),
    ],
)
def test_a_noisy_filter_behind_cables_gives_back_its_matrix(order, cross, detuning):
    data, truth = coupled_filter(order + len(cross), order, cross, detuning)
    found = extract(data, order)
    assert set(found.values) == set(truth) and not found.falls_short
    for name, value in truth.items():
        assert found.values[name] == approx(value, rel=LIMITS[name.rstrip("0123456789")])
        assert abs(found.values[name] - value) < 6 * found.uncertainties[name]
    assert min(e.value for e in found.elements if e.letter in "RLC") > 0
    assert abs(found.s(data.f)) == approx(abs(data.s), abs=0.03)


def tanks(order, detuned, width=0.03):
    """Cohn's tanks, coupled by capacitors, at 100 MHz and with a Q of 600."""
    g, omega, c = chebyshev_g(order), 2e8 * np.pi, 100e-12
    inverter = np.sqrt(omega * c * width / (50 * g[1]))
    end = inverter / (omega * np.sqrt(1 - (50 * inverter) ** 2))
    inner = c * width / np.sqrt(g[1:-2] * g[2:-1])
    seen = [end / (1 + (50 * omega * end) ** 2), *inner, end / (1 + (50 * omega * end) ** 2)]
    blocks = [Series(c=end)]
    for n in range(order):
        coil = 1 / (omega**2 * c) / (1.004**2 if n + 1 == detuned else 1)
        tank = Shunt(r=600 / (omega * c), l=coil, c=c - seen[n] - seen[n + 1], parallel=True)
        blocks += [tank, Series(c=[*inner, end][n])]
    return Cascade(blocks).network(1e8 * (1 + width * np.linspace(-3, 3, 401))), inner / c


def test_couplings_that_rise_with_frequency_are_not_taken_for_a_triplet():
    found = extract(tanks(3, detuned=2, width=0.1)[0], 3)
    assert "k13" not in found.values and found.tuning[0].startswith("resonator 2")


def test_the_command_names_the_resonator_that_is_off_and_writes_a_netlist(tmp_path, cli):
    data, couplings = tanks(5, detuned=4)
    data.write_touchstone(tmp_path / "a")
    words = ["extract", tmp_path / "a.s2p", "--circuit", "filter", "--order", "5"]
    run = cli(*words, "-o", tmp_path / "a.cir", "--json", "--schematic", tmp_path / "a.svg")
    result = json.loads(run.out)
    assert run.status == 0 and "L4" in (tmp_path / "a.cir").read_text()
    assert [result["values"][f"f{n}"] for n in range(1, 6)] == approx([1e8, 1e8, 1e8, 1.004e8, 1e8], rel=1e-3)
    assert [result["values"][f"k{n}{n + 1}"] for n in range(1, 5)] == approx(couplings, rel=0.03)
    assert result["values"]["Qu"] == approx(600, rel=0.1)
    assert result["offsets"]["f4"] == approx(4e5, rel=0.1)
    assert result["tuning"][0].startswith("resonator 4 is") and "above" in result["tuning"][0]
    wrong = cli(*words[:-1], "3", "-o", tmp_path / "b.cir")
    assert wrong.status == 1 and "no band-pass of order 3" in wrong.out and "k12" not in wrong.out
    assert not (tmp_path / "b.cir").exists()


@pytest.mark.parametrize("order", [3, 5, 6])
def test_another_order_gets_a_caution_and_no_values(order):
    found = extract(coupled_filter(1, 4)[0], order)
    assert found.falls_short and not found.values and f"no band-pass of order {order}" in str(found)


@pytest.mark.parametrize(
    "blocks",
    [
        [Shunt(c=3e-12), Series(l=16e-9), Shunt(c=3e-12)],
        [Shunt(l=25e-9, c=1e-12)],
        [Series(r=10)],
    ],
)
def test_what_is_no_band_pass_gets_a_caution_and_no_values(blocks):
    found = extract(Cascade(blocks).network(np.linspace(1e8, 3e9, 100)), 3)
    assert found.falls_short and not found.values and "no band-pass" in str(found)


def test_a_request_that_makes_no_sense_is_refused():
    data = coupled_filter(0, 3)[0]
    for subject, options, cause in [
        (data, {"circuit": "filter"}, "needs --order"),
        (data, {"order": 3}, "only a filter has an order"),
        (data.s11, {"circuit": "filter", "order": 3}, "two-port"),
        (
            Network(f=data.f[::40], f_unit="Hz", s=data.s[::40]),
            {"circuit": "filter", "order": 3},
            "more finely",
        ),
    ]:
        with pytest.raises(InputError, match=cause):
            synth.extract(subject, **options)
