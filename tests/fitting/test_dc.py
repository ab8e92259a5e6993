import numpy as np
import pytest

import synth

from support import ngspice
from support.networks import (
    assert_passive,
    in_series,
    in_shunt,
    lossy_line,
    network,
    one_port,
    rms,
    with_noise,
)

F = np.linspace(0, 20e9, 201)
COIL = 1.1 + 2j * np.pi * F * 500e-12


def series_ohms(model):
    """What ngspice's operating point shows between the ports."""
    near, far = ngspice.operating_point(synth.export(synth.synthesize(model)), [50, 50])
    return 50 * (near - far) / far


@pytest.mark.parametrize("parameter", ["s", "y"])
def test_dc_is_held_through_the_repair_into_ngspice(parameter):
    clean = in_series(F, COIL)
    data = with_noise(network(F, clean.s * 1.003), 2e-3)
    data.s[0] = clean.s[0]
    model = synth.fit(data, parameter=parameter)
    assert model.origin.gain_before > 1.0001
    assert_passive(model, data)
    assert series_ohms(model) == pytest.approx(1.1, rel=1e-3)


def test_dc_of_a_line_is_held():
    data = lossy_line(F, 3e-10)
    data.s[0] = in_series(F, 0.25).s[0]
    assert series_ohms(synth.fit(data)) == pytest.approx(0.25, rel=1e-3)


def test_a_contradictory_point_is_reported_and_can_be_released():
    data = one_port(F, COIL)
    data.s[0] = 1
    with pytest.warns(synth.SynthWarning, match="--dc free"):
        held = synth.fit(data)
    assert held.s([0]).item() == pytest.approx(1, abs=1e-6)
    released = synth.fit(data, dc="free")
    assert released.z([0]).item() == pytest.approx(1.1, rel=1e-6)
    assert released.origin.rms < 1e-6


@pytest.mark.parametrize(
    ("fixture", "dc", "ohms"),
    [
        (one_port, 0.3, 0.3),
        (one_port, "short", 0),
        (in_series, "300mohm", 0.3),
        (in_series, "through", 0),
        (in_shunt, "shunt:0.3", 0.3),
    ],
)
def test_a_stated_dc_is_held(fixture, dc, ohms):
    f = F[1:]
    data = fixture(f, 0.3 + np.sqrt(2j * f / 1e8) + 2j * np.pi * f * 1e-9)
    model = synth.fit(data, dc=dc)
    assert model.s([0]) == pytest.approx(fixture(f, np.full(len(f), ohms)).s[:1], abs=1e-7)
    assert rms(model, data) <= 1e-3
    assert_passive(model, data)


def test_a_stated_open_leaks_nothing():
    f = F[1:]
    model = synth.fit(with_noise(in_series(f, 1 + 1 / (2j * np.pi * f * 1e-12)), 1e-3), dc="open")
    assert abs(model.s([0])[0, 1, 0]) < 1e-9


def test_through_finds_the_pairs_of_a_multiport():
    f, crossed = F[1:], np.ix_([0, 2, 1, 3], [0, 2, 1, 3])
    data = network(f, [np.kron(np.eye(2), s)[crossed] for s in lossy_line(f, 2e-10).s])
    assert synth.fit(data, dc="through").s([0])[0] == pytest.approx(np.roll(np.eye(4), 2, axis=0), abs=1e-7)
    with pytest.raises(synth.InputError, match="in pairs"):
        synth.fit(network(f, data.s[:, :3, :3]), dc="through")


def test_a_stated_dc_that_is_not_the_datas_is_told():
    with pytest.warns(synth.SynthWarning, match="stated DC differs"):
        synth.fit(one_port(F, COIL), dc="open")
    assert synth.fit(one_port(F, COIL), dc=1.1).origin.notes == ()


@pytest.mark.parametrize("parameter", "syz")
def test_exact_data_outweighs_a_trend_that_is_wrong(parameter):
    f = np.linspace(2e6, 4e9, 400)
    s = 2j * np.pi * f
    data = one_port(
        f,
        1 / (1 / (4 + s * 1e-7) + 1 / (1e3 + s * 1e-5) + 1 / (30 + s * 2e-8 + 1e12 / s)) + 1 / (s * 1e-6 + 1),
    )
    assert rms(synth.fit(data, parameter=parameter, order=5, tol=1e-8), data) < 1e-9
