"""Dummies, port extension, symmetry behind fixtures, and a part from S21, against algebra and scikit-rf."""

import numpy as np
import pytest
from skrf import Network
from skrf.calibration.deembedding import Open, OpenShort, Short

import synth
from synth import InputError, SynthWarning, shape
from synth.reading import touchstone_text

from support.networks import in_series, in_shunt, lossy_line, network, one_port

F = np.linspace(1e8, 1e10, 100)
S = 2j * np.pi * F
COIL = 5 + S * 2e-9


def saved(path, data):
    path.write_text(touchstone_text(data))
    return path


def wafer(seed, ports, z0):
    """A part, the part on its wafer, the open and the short. The pads and the leads are coupled."""
    r = np.random.default_rng(seed)

    def matrix(real, imaginary):
        a, b = r.normal(size=(2, ports, ports)) / ports
        return real * (a @ a.T + np.eye(ports)) + imaginary * S[:, None, None] * (b @ b.T + np.eye(ports))

    part, pads, leads = matrix(10, 1e-9), matrix(1e-4, 3e-14), matrix(0.5, 3e-11)
    inv = np.linalg.inv
    admittances = inv(part), pads + inv(leads + part), pads, pads + inv(leads)
    return [Network(f=F, f_unit="Hz", y=y, z0=np.tile(z0, (len(F), 1))) for y in admittances]


@pytest.mark.parametrize("seed", range(6))
def test_an_open_and_a_short_leave_the_part(seed):
    ports = 2 + seed % 3
    part, whole, open_, short = wafer(seed, ports, np.linspace(50, 50 + 10 * seed, ports))
    assert shape(whole, open=open_, short=short).s == pytest.approx(part.s, abs=1e-10)


def test_dummies_agree_with_scikit_rf():
    _, whole, open_, short = wafer(0, 2, [50, 50])
    for method, dummies in (
        (OpenShort, {"open": open_, "short": short}),
        (Open, {"open": open_}),
        (Short, {"short": short}),
    ):
        assert shape(whole, **dummies).s == pytest.approx(
            method(*dummies.values()).deembed(whole).s, abs=1e-9
        )


@pytest.mark.parametrize("seed", range(5))
def test_a_cable_of_any_length_and_impedance_comes_off_a_one_port(seed):
    r = np.random.default_rng(seed)
    cable = lossy_line(F, r.uniform(1e-11, 2e-9), r.uniform(35, 75))
    whole, open_, short = (
        cable**load for load in (one_port(F, COIL), *(network(F, g + 0 * F) for g in (1, -1)))
    )
    assert shape(whole, open=open_, short=short).z[:, 0, 0] == pytest.approx(COIL, rel=1e-9)
    with pytest.raises(InputError, match="swapped"):
        shape(whole, open=short, short=open_)


def test_dummies_lose_the_same_cables_as_the_data():
    part, *measured = wafer(1, 2, [50, 50])
    left, right = (network(F, np.exp(-S * t)[:, None, None] * (1 - np.eye(2))) for t in (1.5e-9, 4e-10))
    whole, open_, short = (left**each**right for each in measured)
    for outer in ({"extend": {1: "1.5ns", 2: 4e-10}}, {"extend": "1=1.5ns", "right": right}):
        assert shape(whole, open=open_, short=short, **outer).s == pytest.approx(part.s, abs=1e-9)
    with pytest.warns(SynthWarning) as told:
        shape(whole, open=open_, short=short)
    assert "lumped pads and leads" in str(told[0].message)


@pytest.mark.parametrize("kind", ["s2p", "csv"])
@pytest.mark.parametrize("port", [0, 1])
def test_symmetry_holds_for_the_part_and_not_for_its_cables(cli, tmp_path, kind, port):
    part, left, right = in_series(F, COIL), lossy_line(F, 1e-9, 45), lossy_line(F, 3e-9, 56)
    s = (left**part**right).s
    s[:, :, 1 - port] = 0
    source = saved(tmp_path / f"half.{kind}", network(F, s))
    if kind == "csv":
        names = ",".join(f"S{row}{port + 1} {form}" for row in (1, 2) for form in ("real", "imag"))
        table = np.column_stack([F, s[:, :, port].copy().view(float)])
        np.savetxt(source, table, delimiter=",", header=f"freq Hz,{names}", comments="")
    fixtures = "--left", saved(tmp_path / "l.s2p", left), "--right", saved(tmp_path / "r.s2p", right)
    assert cli("convert", source, "--assume-symmetry", *fixtures, "-o", tmp_path / "out.s2p").status == 0
    assert synth.read(tmp_path / "out.s2p").s == pytest.approx(part.s, abs=1e-9)
    if kind == "s2p":
        assert "come off wrongly" in cli("convert", source, *fixtures, "-o", tmp_path / "out.s2p").err


def test_symmetry_of_four_ports_behind_unequal_delays(tmp_path):
    a, b = np.random.default_rng(0).normal(size=(2, len(F), 2, 2)) / 8 + 0j
    part, delays = np.block([[a, b + np.eye(2) / 2], [b + np.eye(2) / 2, a]]), np.array([1, 2, 3, 5]) * 1e-10
    part = part * 0.6
    turn = np.exp(-np.outer(S, delays))
    s = part * turn[:, None] * turn[:, :, None] * [1, 1, 0, 0]
    data = synth.read(saved(tmp_path / "half.s4p", network(F, s)), assume_symmetry=True)
    assert shape(data, extend=dict(enumerate(delays, 1))).s == pytest.approx(part, abs=1e-12)


@pytest.mark.parametrize("z0", [[50, 50], [50, 75]])
@pytest.mark.parametrize(("mounting", "mount"), [("series", in_series), ("shunt", in_shunt)])
def test_a_part_from_s21_alone(cli, tmp_path, mounting, mount, z0):
    a, b, c, d = (1, COIL, 0, 1) if mounting == "series" else (1, 0, 1 / COIL, 1)
    s = np.zeros((len(F), 2, 2), complex)
    s[:, 1, 0] = 2 * np.sqrt(np.prod(z0)) / (a * z0[1] + b + c * np.prod(z0) + d * z0[0])
    source = saved(tmp_path / "s21.s2p", network(F, s, np.tile(z0, (len(F), 1))))
    assert cli("convert", source, "--from-s21", mounting, "-o", tmp_path / "out.s1p").status == 0
    assert synth.read(tmp_path / "out.s1p").z[:, 0, 0] == pytest.approx(COIL, rel=1e-9)
    with pytest.warns(SynthWarning, match=f"did you mean --from-s21 {mounting}"):
        shape(mount(F, COIL), from_s21={"series": "shunt", "shunt": "series"}[mounting])


def test_a_table_of_s21_alone(cli, tmp_path):
    s21 = in_shunt(F, COIL).s[:, 1, 0]
    table, header = np.column_stack([F, s21.real, s21.imag]), "freq Hz,S21 real,S21 imag"
    np.savetxt(path := tmp_path / "s21.csv", table, delimiter=",", header=header, comments="")
    assert "--from-s21 needs no more" in cli("check", path).err
    found = cli("extract", path, "--from-s21", "shunt", "--json").json["values"]
    assert found == pytest.approx({"Rs": 5, "Ls": 2e-9}, rel=1e-6)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"extend": "1=1.5"}, "give its unit"),
        ({"extend": "1.5ns"}, "one port and its delay"),
        ({"extend": "3=1ns"}, "names port 3"),
        ({"extend": ["1=1ns", "1=2ns"]}, "twice"),
        ({"from_s21": "parallel"}, "series or shunt"),
        ({"from_s21": "series", "ports": [1]}, "needs a two-port"),
        ({"open": one_port(F, COIL)}, "is a 1-port"),
        ({"open": in_series(F, 1e6), "short": in_series(F, 1e6)}, "the same data"),
    ],
)
def test_bad_requests(options, words):
    with pytest.raises(InputError, match=words):
        shape(in_series(F, COIL), **options)
