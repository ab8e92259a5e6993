import numpy as np
import pytest
from pytest import approx
from scipy.optimize import differential_evolution
from skrf import Frequency, Network

from synth import InputError, SynthWarning, export, fit
from synth.cascade import load_design
from synth.lines import Substrate
from synth.matching import design_match
from synth.matching.bound import bode_fano

from support import ROOT, ngspice

pytestmark = pytest.mark.filterwarnings("error")
IFA = ROOT / "measurements" / "ifa" / "stub_0mm.s1p"
GSM = [(902e6, 928e6), (1850e6, 1910e6)]


def efficiency(design):
    return 10 ** (-max(outcome.reached for outcome in design.check()) / 10)


def delivered(parts, z, z0=50):
    """The share of the available power into `z`, behind impedances (is_in_series, Z) from the source on."""
    voltage, current = z, np.ones_like(z)
    for is_in_series, part in reversed(parts):
        voltage, current = (
            (voltage + part * current, current) if is_in_series else (voltage, current + voltage / part)
        )
    return 4 * z0 * z.real / abs(voltage + z0 * current) ** 2


def saved(path, f, z):
    Network(frequency=Frequency.from_f(f, unit="Hz"), z=z, z0=50).write_touchstone(str(path))
    return path


@pytest.mark.parametrize("z", [2, 1000, 12 - 30j, 5 + 150j, 200 - 100j, 75 + 180j, 0.5 - 900j])
def test_the_l_sections_closed_form(z):
    omega = 2 * np.pi * 1e8
    design = design_match(z, (1e8, 1e8), parts=2)
    first, second = design.cascade.blocks[:2]
    found = [omega * block.l if block.l else -1 / (omega * block.c) for block in (first, second)]
    # With a series part next to the load, in impedances; with a shunt part, the same in admittances.
    is_series = type(second).__name__ == "Series"
    load, port, found = (
        (z, 50, [-1 / found[0], found[1]]) if is_series else (1 / z, 1 / 50, [found[0], -1 / found[1]])
    )
    q = np.sqrt(port / load.real - 1)
    solutions = [[sign * q / port, sign * q * load.real - load.imag] for sign in (1, -1)]
    assert any(found == approx(solution, rel=1e-3) for solution in solutions)
    assert len(design.free) == 2 and efficiency(design) == approx(1, abs=1e-4)


def test_no_part_is_added_that_does_nothing():
    assert design_match(50, (1e9, 2e9)).free == {}
    assert design_match(50 + 20j, (1e9, 1e9), parts=4).free == approx(
        {"C1": 1 / (2e9 * np.pi * 20)}, rel=1e-3, abs=0
    )


def test_the_antenna_in_two_bands_in_ngspice(tmp_path):
    design_match(IFA, GSM, parts=4, q=50).save(tmp_path / "a.toml")
    design, antenna = load_design(tmp_path / "a.toml"), Network(str(IFA))
    assert len(design.free) <= 4 and efficiency(design) >= 0.87

    antenna = antenna[np.any([(low <= antenna.f) & (antenna.f <= high) for low, high in GSM], axis=0)]
    keys = (tmp_path / "a.toml").read_text().split('[[block]]\ntype = "touchstone"')[0]
    (tmp_path / "b.toml").write_text(keys)
    s = ngspice.s_parameters(
        export(load_design(tmp_path / "b.toml").circuit(), name="dut"), [50, 50], antenna.f
    )
    load = antenna.s[:, 0, 0]
    arriving = abs(s[:, 1, 0]) ** 2 * (1 - abs(load) ** 2) / abs(1 - s[:, 1, 1] * load) ** 2
    assert efficiency(design) - 1e-6 <= arriving.min() < efficiency(design) + 0.03


def test_lossy_parts_are_chosen_for_power_and_not_for_return_loss():
    z = np.array([2 - 300j])
    design = design_match(z[0], (1e7, 1e7), parts=2, q=10)
    best = 0

    def part(x):
        return 1j * x + max(x, 0) / 10

    for is_series in (True, False):
        lost = differential_evolution(
            lambda x, at=is_series: -delivered([(not at, part(x[0])), (at, part(x[1]))], z)[0],
            [(-2e3, 2e3)] * 2,
            rng=0,
            tol=1e-6,
        )
        best = max(best, -lost.fun)
    assert best < 0.1 and efficiency(design) == approx(best, rel=3e-3)


def test_more_parts_approach_the_bode_fano_bound_and_never_pass_it(tmp_path):
    f = np.linspace(0.8e9, 1.25e9, 46)
    z = 20 * (1 + 12j * (f / 1e9 - 1e9 / f))
    bound = bode_fano(f, z)
    assert bound.q == approx(12) and bound.share == approx(1 - np.exp(-2 * np.pi / (12 * 0.45)))
    assert bode_fano(f, 2500 / z).share == approx(bound.share)
    path = saved(tmp_path / "load.s1p", f, z)
    few, more = (efficiency(design_match(path, (f[0], f[-1]), parts=count)) for count in (2, 4))
    assert few < more < bound.share


def test_stock_values_are_as_good_as_any_pair_of_them():
    f = np.linspace(95e6, 105e6, 21)
    design = design_match(200, (f[0], f[-1]), parts=2, values="E6")
    stock = np.outer([1, 1.5, 2.2, 3.3, 4.7, 6.8], 10.0 ** np.arange(-13, -4)).ravel()
    parts = np.concatenate([2j * np.pi * f * stock[:, None], 1 / (2j * np.pi * f * stock[:, None])])
    load = np.full((len(parts), len(parts), len(f)), 200 + 0j)
    assert all(np.isclose(value, stock, atol=0).any() for value in design.free.values())
    assert efficiency(design) == approx(
        delivered([(True, parts[:, None]), (False, parts)], load).min(axis=2).max()
    )


def test_a_board_adds_the_quarter_wave_transformer():
    design = design_match(100, (1e9, 1e9), parts=1, substrate=Substrate(0.8e-3, 3.0, conductivity=np.inf))
    (line,) = [placed.block for placed in design.cascade.blocks]
    assert line.line.z0(1e9) == approx(5000**0.5, rel=0.01)
    assert line.line.gamma(1e9).imag * line.length == approx(np.pi / 2, rel=0.02)
    assert efficiency(design) > 0.9999


def test_a_saved_model_is_matched_as_its_data_is(tmp_path):
    f = np.linspace(0.5e9, 1.5e9, 101)
    path = saved(tmp_path / "load.s1p", f, 15 + 2j * np.pi * f * 5e-9)
    fit(path).save(tmp_path / "load.json")
    from_data, from_model = (
        design_match(each, (0.9e9, 1.1e9), parts=2) for each in (path, tmp_path / "load.json")
    )
    assert from_model.free == approx(from_data.free, rel=0.01, abs=0)


def test_a_library_gives_its_own_parts_and_names_what_is_none(tmp_path):
    f, folder = np.linspace(1e7, 1.02e9, 102), tmp_path / "parts"
    (folder / "capacitors").mkdir(parents=True)
    s = 2j * np.pi * f
    parts = {f"l{n}.s1p": s * n * 1e-9 + 0.1 * n for n in (3, 7, 10, 15, 22)}
    parts |= {f"capacitors/c{n}.s1p": 1 / (s * n * 1e-12) + 0.2 + s * 3e-10 for n in (1, 2, 3, 5)}
    for name, z in (parts | {"resistor.s1p": 50 + 0 * s, "active.s1p": s * 1e-8 - 9}).items():
        saved(folder / name, f, z)
    saved(folder / "short.s1p", f[:20], s[:20] * 1e-8)
    (folder / "notes.txt").write_text("none")
    with pytest.warns(SynthWarning) as told:
        design = design_match(150, (1e9, 1e9), parts=2, library=folder)
    causes = {
        "active": "gain",
        "notes": "not a Touchstone",
        "resistor": "more a resistor",
        "short": "it covers",
    }
    assert len(told) == 4
    assert all(
        name in str(w.message) and cause in str(w.message)
        for (name, cause), w in zip(causes.items(), told, strict=True)
    )
    z = np.array([each[99] for each in parts.values()])
    best = delivered([(True, z[:, None]), (False, z)], np.full((len(z), len(z)), 150 + 0j)).max()
    assert efficiency(design) == approx(best) and design.f[-1] == f[-1]
    assert {path.relative_to(folder).as_posix() for path in design.inputs[1:]} < set(parts)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"bands": (1e8, 2e8)}, "100 MHz to 200 MHz is outside the data, which covers 700 MHz to 2.4 GHz"),
        ({"bands": (2e9, 1e9)}, "to a higher one"),
        ({"bands": [(1e9, 2e9, 3e9)]}, "a list of"),
        ({"load": -5 + 3j}, "has gain"),
        ({"load": 30j}, "takes no power"),
        ({"load": ROOT / "measurements" / "coil.s2p"}, "no amplifier; .* add --port 1"),
        ({"load": ROOT / "measurements" / "pair.s4p"}, "a 4-port; choose"),
        ({"load": [50]}, "not a list"),
        ({"port": 2}, "from 1 to 1"),
        ({"parts": 7}, "from 1 to 6"),
        ({"noise": True}, "needs a transistor"),
        ({"library": IFA}, "must be a folder"),
        ({"library": IFA.parent, "q": 50}, "their own loss"),
        ({"substrate": Substrate(0.05, 10)}, "no microstrip near 50"),
    ],
)
def test_refusals(changes, cause):
    with pytest.raises(InputError, match=cause):
        design_match(**{"load": IFA, "bands": GSM[0]} | changes)


def test_a_load_with_gain_is_refused(tmp_path):
    path = saved(tmp_path / "a.s1p", np.array([1e9, 2e9]), np.array([-10, -10 + 0j]))
    with pytest.raises(InputError, match=r"the load has gain, so it cannot be matched: \|S11\| is 1.5"):
        design_match(path, (1e9, 2e9))
