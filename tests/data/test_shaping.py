"""Each step of shaping against plain algebra in Z or T, which shares nothing with the package's waves."""

import numpy as np
import pytest

import synth
from synth import InputError, SynthWarning
from synth.data.paths import pair_in, through_paths
from synth.data.shaping import shape, steps_of

from support import corpus
from support.networks import in_series, in_shunt, lossy_line, network, noise, one_port, pair_of, with_noise

pytestmark = pytest.mark.filterwarnings("error")
F = np.linspace(1e8, 2e9, 20)
WIRE = np.eye(2)[::-1]


def close(expected, within=1e-9):
    return pytest.approx(np.asarray(expected), abs=within)


def random_network(ports, seed, z0=50.0):
    return network(
        F, noise((len(F), ports, ports), 0.4 / ports**0.5, seed), np.broadcast_to(z0, (len(F), ports))
    )


def z_of(data):
    root, eye = np.sqrt(data.z0[0].real), np.eye(data.nports)
    return np.linalg.solve(eye - data.s, eye + data.s) * np.outer(root, root)


def chained(*networks):
    """A cascade by T matrices. The first half of each network's ports is its left side."""
    n, total = networks[0].nports // 2, None
    for item in networks:
        (a, b), (c, d) = (np.split(half, 2, axis=2) for half in np.split(item.s, 2, axis=1))
        inverse = np.linalg.inv(c)
        t = np.block([[b - a @ inverse @ d, a @ inverse], [-inverse @ d, inverse]])
        total = t if total is None else total @ t
    a, b, c, d = total[:, :n, :n], total[:, :n, n:], total[:, n:, :n], np.linalg.inv(total[:, n:, n:])
    return network(networks[0].f, np.block([[b @ d, a - b @ d @ c], [d, -d @ c]]))


def launch(f, delay=0.4e-9, z0=45.0, farads=1e-13):
    return chained(in_shunt(f, 1 / (2j * np.pi * f * farads)), lossy_line(f, delay, z0, 0.02, 0.005))


def renumbered(data, order):
    return network(data.f, data.s[:, order][:, :, order])


def test_a_band_keeps_its_ends_whatever_their_last_bit():
    data = network(np.arange(1, 30) * 0.1 * 1e9, np.zeros(29))
    assert shape(data, band="0.3GHz:700MHz").f == close([3e8, 4e8, 5e8, 6e8, 7e8], 1)
    assert len(shape(data, band=":0.3GHz").f) == len(shape(data, band=(2.7e9, np.inf)).f) == 3


def test_ports_are_picked_in_order_with_their_references():
    data = random_network(4, 0, [10, 20, 30, 40])
    picked = shape(data, ports="4,2")
    assert picked.s == close(data.s[:, [3, 1]][:, :, [3, 1]], 0)
    assert (picked.z0[0].tolist(), picked.port_names) == ([40, 20], ["port 4", "port 2"])
    assert data.nports == 4 and not steps_of(data)


@pytest.mark.parametrize("seed", range(4))
def test_loads_equal_the_schur_complement_of_z(seed):
    data = random_network(6, seed, np.random.default_rng(seed).uniform(5, 100, 6))
    antenna, s = random_network(1, seed + 9, 75), 2j * np.pi * F
    loads = (
        {5: "short", 1: "2pF", 3: ["10ohm", 10][seed % 2], 4: antenna}
        if seed < 2
        else {5: 0, 1: "1nH", 3: "open", 4: "1kohm"}
    )
    ohms = (
        [0 * s, 1 / (s * 2e-12), 10 + 0 * s, z_of(antenna)[:, 0, 0]]
        if seed < 2
        else [0 * s, s * 1e-9, 1e15 + 0 * s, 1e3 + 0 * s]
    )
    z, ended, kept = z_of(data), [4, 0, 2, 3], [5, 1]
    inner = z[:, ended][:, :, ended] + np.transpose(ohms)[:, None] * np.eye(4)
    expected = z[:, kept][:, :, kept] - z[:, kept][:, :, ended] @ np.linalg.solve(
        inner, z[:, ended][:, :, kept]
    )
    assert z_of(shape(data, terminate=loads, ports=[6, 2])) == close(expected)


@pytest.mark.parametrize(("load", "reflection"), [("short", -1), ("open", 1), ("1nH", -1), ("2pF", 1)])
def test_a_wire_at_dc_has_neither_y_nor_z(load, reflection):
    assert shape(network([0.0], [WIRE]), terminate={2: load}).s.item() == reflection


def test_a_short_on_a_short_and_an_open_on_an_open_change_nothing():
    data = network([0.0, 1e9], [np.diag([0.3, -1, 1]), np.diag([0.2, -1j, 1])])
    assert shape(data, terminate=["2=short", "3=open"]).s.ravel() == close([0.3, 0.2])


@pytest.mark.parametrize("seed", range(3))
def test_modes_are_sums_and_differences(seed):
    data = random_network(5, seed)
    modes = np.array(
        [[1, 0, -1, 0, 0], [0, -1, 0, 0, 1], [1, 0, 1, 0, 0], [0, 1, 0, 0, 1], [0, 0, 0, 2**0.5, 0]]
    )
    expected = modes @ data.s @ modes.T / 2
    differential, mixed = shape(data, differential="1,3:5,2"), shape(data, mixed_mode=[(1, 3), (5, 2)])
    assert differential.s == close(expected[:, :2, :2])
    assert mixed.s == close(expected[:, :4, :4])
    assert mixed.z0[0].tolist() == [100, 100, 25, 25]
    balun = shape(data, differential="1,3", ports="4,1,3")
    assert balun.s == close(expected[:, [0, 4]][:, :, [0, 4]])
    assert (balun.port_names, balun.z0[0].tolist()) == (["differential 1,3", "port 4"], [100, 50])


def test_modes_of_a_pair_with_unequal_references_keep_its_z():
    data = random_network(2, 1, [30, 70])
    currents = np.array([[1, -1], [0.5, 0.5]])
    assert z_of(shape(data, mixed_mode="1,2")) == close(currents @ z_of(data) @ currents.T)


@pytest.mark.parametrize("ports", [2, 4, 6])
def test_fixtures_are_removed(ports):
    left, part, right = (random_network(ports, seed) for seed in range(3))
    assert shape(chained(left, part, right), left=left, right=right).s == close(part.s)
    assert shape(chained(part, right), right=right).s == close(part.s)


def test_fixtures_of_a_pair_say_how_it_is_numbered():
    left, right = (pair_of(launch(F, delay), launch(F, 0.9 * delay, 55)) for delay in (1e-10, 2e-10))
    part = pair_of(lossy_line(F, 1e-10), lossy_line(F, 0.8e-10, 60))
    order = [0, 2, 1, 3]
    whole = renumbered(chained(*(renumbered(item, order) for item in (left, part, right))), order)
    assert shape(whole, left=left, right=right).s == close(part.s)
    with pytest.warns(SynthWarning, match="numbered differently"):
        shape(whole, left=network(F, np.tile(np.kron(WIRE, np.eye(2)), (len(F), 1, 1))))


def test_a_fixture_without_an_inverse_around_a_part_without_a_path():
    resistor = in_series(F, 100.0)  # its S is singular
    assert shape(one_port(F, 130 + 0 * F), left=resistor).s == close(one_port(F, 30 + 0 * F).s)
    shorts = network(F, np.tile(np.diag([1 / 3, -1]), (len(F), 1, 1)))
    assert shape(shorts, left=resistor).s == close(np.tile(-np.eye(2), (len(F), 1, 1)))


def test_a_fixture_of_another_reference_and_grid():
    f, coarse = np.linspace(1e8, 1e10, 333), np.linspace(5e7, 1e10, 200)
    fixture, part = launch(coarse), in_series(f, 20.0)
    fixture.renormalize([75, 40])
    assert shape(chained(launch(f), part), left=fixture).s == close(part.s, 1e-4)
    with pytest.warns(SynthWarning, match="too coarse"):
        shape(chained(launch(f), part), left=launch(np.linspace(5e7, 1e10, 20)))
    with pytest.raises(InputError, match=r"covers .* --band"):
        shape(part, left=fixture[:150])
    assert len(shape(launch(f), left=fixture[:150], band=":7GHz").f) == 232


@pytest.mark.parametrize(
    ("f", "fixture", "size"),
    [
        (np.arange(1, 1001) * 2e7, {}, 0),
        (np.arange(1, 401) * 5e7, {"delay": 0.52e-9, "z0": 55, "farads": 1.5e-13}, 0),
        (np.linspace(3e5, 1e10, 401), {"delay": 0.317e-9}, 3e-4),
        (np.linspace(1e8, 1.5e10, 1491), {"z0": 50}, 0),
        (np.geomspace(1e6, 1e10, 1200), {}, 0),
    ],
)
def test_a_2x_thru_recovers_the_part_up_to_the_top_of_the_band(f, fixture, size):
    left, part = launch(f, **fixture), in_series(f, 5 + 2j * np.pi * f * 5e-10)
    right = renumbered(left, [1, 0])
    thru = with_noise(chained(left, right), size)
    assert shape(chained(left, part, right), thru=thru).s == close(part.s, 0.01)


def test_each_half_of_a_2x_thru_stays_on_its_own_side():
    f = np.arange(1, 301) * 5e7
    thru = chained(launch(f), renumbered(launch(f, farads=2e-14), [1, 0]))
    assert shape(thru, thru=thru).s == close(np.tile(WIRE, (len(f), 1, 1)))


def test_a_fixture_that_leaves_gain_is_doubted():
    with pytest.warns(SynthWarning, match="gain is up to 1.5, and above 1.05 first at 100 MHz"):
        shape(in_series(F, 10.0), left=in_series(F, 30.0))


def test_the_2x_thru_of_a_pair():
    f = np.arange(1, 301) * 5e7
    lefts = launch(f), launch(f, 0.43e-9, 56)
    parts = in_series(f, 10.0), lossy_line(f, 1e-10)
    wholes = (chained(a, b, renumbered(a, [1, 0])) for a, b in zip(lefts, parts, strict=True))
    thru = pair_of(*(chained(left, renumbered(left, [1, 0])) for left in lefts))
    assert shape(pair_of(*wholes), thru=thru).s == close(pair_of(*parts).s, 0.01)


@pytest.mark.parametrize(
    ("f", "delay", "cause"),
    [
        (np.linspace(1e9, 1e10, 901), 0.4e-9, "must start below"),
        (np.linspace(2e8, 1e10, 981), 1e-9, "its delay"),
    ],
)
def test_a_2x_thru_that_starts_too_high_is_refused(f, delay, cause):
    thru = lossy_line(f, 2 * delay)
    with pytest.raises(InputError, match=cause):
        shape(thru, thru=thru)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"ports": "5"}, "--ports names port 5, but the data has ports 1 to 4"),
        ({"ports": [0, 1]}, "port 0"),
        ({"ports": "1,1"}, "port 1 twice"),
        ({"ports": [1.5]}, "such as 4,2"),
        ({"ports": ""}, "such as 4,2"),
        ({"differential": "1,3:3,4"}, "--differential names port 3 twice"),
        ({"mixed_mode": "1,3:2"}, "like 1,3:2,4"),
        ({"differential": (1, 3)}, "like 1,3:2,4"),
        ({"differential": "1,3", "mixed_mode": "2,4"}, "not both"),
        ({"differential": "1,3", "ports": "1,2"}, "port 3, which --ports leaves out"),
        ({"ports": "1,2", "terminate": "2=open"}, "port 2, which --terminate takes away"),
        ({"terminate": dict.fromkeys([1, 2, 3, 4], "open")}, "leaves no port"),
        ({"terminate": "4"}, "such as 4=short"),
        ({"terminate": "4=-5ohm"}, "a load is"),
        ({"terminate": "4=shrot"}, "a load is"),
        ({"terminate": {4: in_series(F, 1.0)}}, "not a one-port"),
        ({"band": "5GHz:6GHz"}, "no sample lies from 5 GHz to 6 GHz"),
        ({"band": "3GHz:1GHz"}, "must rise"),
        ({"band": 1e9}, "two frequencies"),
        ({"left": in_series(F, 1.0)}, "must be a 4-port"),
        ({"left": network(F, np.zeros((len(F), 4, 4)))}, "does not pass both ways at 100 MHz"),
        ({"left": "a.s4p", "thru": "b.s4p"}, "leave out --left"),
        ({"left": 3}, "a Network or the path"),
    ],
)
def test_a_bad_request(options, cause):
    with pytest.raises(InputError, match=cause):
        shape(random_network(4, 0), **options)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("name", "option"),
    [
        ("channel/backplane_700mm.s4p", "1,3:2,4"),
        ("channel/cable_28dB.s4p", "1,3:2,4"),
        ("channel/pcie_lane.s4p", "1,2:3,4"),
        ("device/hybrid_zx10q.s4p", "None"),
        ("device/e5071b.s4p", "None"),
    ],
)
def test_which_real_files_are_pairs(name, option):
    data = synth.read(corpus(name))
    assert str(pair_in(data.f, data.s, data.z0[0])) == option


def test_through_paths_among_much_crosstalk():
    data = synth.read(corpus("line/four_lines_10mm.s8p"))
    assert through_paths(data.f, data.s) == [(0, 4), (1, 5), (2, 6), (3, 7)]


def test_the_two_ends_of_one_line_taken_as_a_pair_get_a_warning():
    f = np.linspace(1e7, 5e9, 200)
    lines = pair_of(lossy_line(f, 1e-9, 48, 0.1), lossy_line(f, 1.02e-9, 54, 0.1))
    with pytest.warns(SynthWarning, match="did you mean --differential 1,3:2,4"):
        shape(lines, differential="1,2:3,4")
    winding = in_series(f, 1 + 2j * np.pi * f * 2e-9)
    assert shape(pair_of(winding, winding), differential="1,2:3,4").nports == 2  # and a transformer's do not
