from itertools import product

import numpy as np
import pytest

import synth
from synth import Circuit

from support import ROOT
from support.circuits import pifa_rows, random_model

F = np.geomspace(1e6, 1e10, 13)


def test_the_papers_table_gives_the_data_and_is_passive():
    circuit, data = Circuit.from_branches(pifa_rows()), synth.read(ROOT / "measurements" / "pifa_table2.s1p")
    assert abs(circuit.s(data.f) - data.s).max() < 1e-12
    assert circuit.inventory == "13 R, 6 L, 7 C (7 negative)"
    assert synth.check_passivity(circuit.model()).passive


def test_the_table_as_printed_is_caught_unstable():
    circuit = Circuit.from_branches(pifa_rows(c4=-0.001e-12))
    verdict = synth.check_passivity(circuit.model())
    assert not verdict.stable and not verdict.passive
    assert 20 * np.log10(abs(circuit.s([951e6, 1883e6]).ravel())) == pytest.approx([-13.5, -12.5], abs=0.05)


def test_a_stable_table_can_have_gain():
    verdict = synth.check_passivity(Circuit.from_branches([{"r": -500}, {"r": 5, "l": "1nH"}]).model())
    assert verdict.stable and not verdict.passive
    assert verdict.bands[0][0] == pytest.approx(np.sqrt(2500 - 25) / (2 * np.pi * 1e-9), rel=1e-6)


@pytest.mark.parametrize("parameter", ["y", "z"])
def test_any_parts_of_a_branch_may_be_missing(parameter):
    s = 2j * np.pi * F
    for r, h, c, g in list(product([0, 7], [0, 3e-9], [0, 2e-12], [0, 1e-3]))[1:]:
        series, parallel = r + s * h, g + s * c
        if parameter == "y":
            z = series + (1 / parallel if c or g else 0)
        else:
            z = 1 / (parallel + (1 / series if r or h else 0))
        circuit = Circuit.from_branches([{"r": r, "l": h, "c": c, "g": g}], parameter=parameter)
        for response in (circuit.s(F), circuit.model().s(F)):
            assert response.ravel() == pytest.approx((z - 50) / (z + 50), abs=1e-9)


def test_a_critically_damped_branch_has_a_model():
    circuit = Circuit.from_branches([{"r": 64.0, "l": 2.0**-25, "c": 2.0**-35}])
    assert abs(circuit.model().s(F) - circuit.s(F)).max() < 1e-5


@pytest.mark.parametrize(("parameter", "ports"), list(product("yz", [1, 2, 3])))
def test_rows_give_the_circuit_and_its_model_back(parameter, ports):
    model = random_model(ports, ports, parameter=parameter)
    circuit = synth.synthesize(model, topology="rlcg")
    again = Circuit.from_branches(circuit.table.rows(), parameter=parameter, z0=model.z0)
    assert again.elements == circuit.elements
    assert abs(again.model().s(F) - model.s(F)).max() < 1e-8


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ({"R": 1}, "unknown key 'R'"),
        ({"l": "3pF"}, "not a quantity in H"),
        ({}, "one that is not 0"),
        ({"g": 1, "r_leak": 1}, "either g"),
        ({"r": 1, "ports": (2, 2)}, "ports must be"),
        ((1, 2, 3), "row 2"),
    ],
)
def test_a_bad_row_is_named(row, cause):
    with pytest.raises(synth.InputError, match=cause) as error:
        Circuit.from_branches([{"r": 1}, row])
    assert "row 2" in str(error.value)
