from math import inf, prod

import numpy as np
import pytest
from pytest import approx
from scipy import signal

from synth import InputError, SynthWarning, export
from synth.cascade import load_design
from synth.filters import design_lumped_filter

from support import ngspice

pytestmark = pytest.mark.filterwarnings("error")
BANDS = {"lowpass": (0, 3e7), "highpass": (3e7, inf), "bandpass": (2e7, 4e7), "bandstop": (2e7, 4e7)}
STOPPED = {"lowpass": 3.6e7, "highpass": 2.5e7, "bandpass": 4.3e7, "bandstop": 3.7e7}
F = np.geomspace(5e6, 1.5e8, 200)
E24 = {10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91}


def power(design, f):
    return abs(design.cascade.s(f, z0=design.z0)[:, 1, 0]) ** 2


def loss(design, f):
    return -10 * np.log10(power(design, f))


def edges(band):
    return np.squeeze([f for f in band if 0 < f < inf])


def scipys(response, kind, order, f, ripple=None, rejection=None):
    """The power that passes. Frequencies are scaled, so that their 30th power is no trouble."""
    name = {"butterworth": "butter", "chebyshev": "cheby1", "elliptic": "ellip"}.get(response, "bessel_mag")
    zpk = signal.iirfilter(order, edges(BANDS[kind]) / 3e7, ripple, rejection, kind, True, name, "zpk")
    return abs(signal.freqs_zpk(*zpk, f / 3e7)[1]) ** 2


def order_of(design):
    return int(design.text_for("a.toml").split("of order ")[1].split(",")[0])


def is_met(design):
    return len(design.goals) >= 3 and all(outcome.met for outcome in design.check())


def in_ngspice(design, f):
    netlist = export(design.circuit(), name="dut")
    assert {line[0].upper() for line in netlist.splitlines() if line[:1].isalpha()} <= set("RLC")
    return ngspice.s_parameters(netlist, design.z0, f)


@pytest.mark.parametrize("kind", BANDS)
@pytest.mark.parametrize(
    ("response", "order", "first"),
    [
        *(("butterworth", order, first) for order, first in ((1, "series"), (4, "shunt"), (15, "series"))),
        *(("bessel", order, first) for order, first in ((2, "series"), (5, "shunt"), (15, "shunt"))),
        *(("chebyshev", order, first) for order, first in ((3, "series"), (15, "shunt"))),
    ],
)
def test_a_ladder_has_the_response_that_scipy_gives(kind, response, order, first):
    ripple = 0.2 * (response == "chebyshev")
    design = design_lumped_filter(kind, BANDS[kind], order, response=response, ripple=ripple, first=first)
    # The design keeps 0.1% inside the ripple.
    assert power(design, F) == approx(scipys(response, kind, order, F, 0.999 * ripple), rel=1e-4, abs=1e-28)
    assert type(design.cascade.blocks[0]).__name__.lower() == first
    assert min(design.free.values()) > 0 and is_met(design)


@pytest.mark.parametrize("kind", BANDS)
@pytest.mark.parametrize(("order", "first"), [(5, "series"), (9, "shunt"), (15, "shunt")])
def test_an_elliptic_ladder_has_the_response_that_scipy_gives(kind, order, first):
    reject = [(20, STOPPED[kind])]
    design = design_lumped_filter(
        kind, BANDS[kind], order, response="elliptic", ripple=0.2, reject=reject, first=first
    )
    beyond = np.geomspace(STOPPED[kind], {"highpass": 1e6, "bandstop": 2.83e7}.get(kind, 1e9), 20001)
    expected = scipys("elliptic", kind, order, F, 0.999 * 0.2, loss(design, beyond).min())
    assert power(design, F) == approx(expected, rel=0.01, abs=1e-3 * power(design, beyond).max())
    assert min(design.free.values()) > 0 and is_met(design)


@pytest.mark.parametrize("seed", range(36))
def test_the_order_is_that_of_scipys_formulas(seed):
    random, kind = np.random.default_rng(seed), [*BANDS][seed % 4]
    response, formula = [
        ("butterworth", signal.buttord),
        ("chebyshev", signal.cheb1ord),
        ("elliptic", signal.ellipord),
    ][seed % 3]
    ripple, rejection, omega = random.uniform([0.05, 25, 1.8], [1, 50, 3])
    band = BANDS[kind]
    upper = np.roots([1, -2e7 * omega ** (1 if kind == "bandpass" else -1), -8e14]).max()
    stops = {"lowpass": [3e7 * omega], "highpass": [3e7 / omega]}.get(kind, [8e14 / upper, upper])
    order = formula(edges(band), np.squeeze(stops), ripple, rejection, analog=True)[0]
    design = design_lumped_filter(
        kind, band, response=response, ripple=ripple, reject=[(rejection, f) for f in stops]
    )
    # Between equal ports an even equiripple response must give up some steepness.
    assert order_of(design) in ([order] if order % 2 or response == "butterworth" else [order, order + 1])
    assert loss(design, np.atleast_1d(edges(band))) == approx(ripple, rel=0.002)
    assert loss(design, stops).min() >= rejection and min(design.free.values()) > 0


@pytest.mark.parametrize("response", ["chebyshev", "elliptic"])
@pytest.mark.parametrize("order", [4, 6, 14])
def test_an_even_order_has_equal_ripples_between_equal_ports(response, order):
    design = design_lumped_filter(
        "lowpass", (0, 1e6), order, response=response, ripple=0.5, reject=[(12, 1.5e6)]
    )
    passed = loss(design, np.linspace(0, 1e6, 20001))
    assert design.z0 == (50, 50) and passed[0] == approx(0, abs=1e-9)
    assert [*passed[signal.find_peaks(passed, 0.01)[0]], passed[-1]] == approx(
        [0.5] * (order // 2), rel=0.003
    )


@pytest.mark.parametrize(("order", "z0"), [(3, (50, 200)), (4, (50, 200)), (4, (75, 12.5)), (5, (75, 12.5))])
def test_unequal_ports_cost_only_their_mismatch(order, z0):
    with pytest.warns(SynthWarning, match="these ports cost [13]"):
        design = design_lumped_filter("lowpass", BANDS["lowpass"], order, z0=z0)
    expected = scipys("butterworth", "lowpass", order, F) * 4 * prod(z0) / sum(z0) ** 2
    assert design.z0 == z0 and power(design, F) == approx(expected, rel=1e-5)


def test_the_textbook_load_of_an_even_chebyshev_ladder():
    with pytest.warns(SynthWarning):
        design = design_lumped_filter("lowpass", (0, 0.5 / np.pi), 4, ripple=0.5, z0=(1, 1 / 1.9841))
    assert list(design.free.values()) == approx([1.6703, 1.1926, 2.3661, 0.8419], rel=0.02)


@pytest.mark.parametrize(("first", "z0"), [("shunt", (50, 50)), ("series", (50, 50)), ("shunt", (50, 200))])
def test_a_narrow_band_gets_coupled_resonators(first, z0):
    arguments = ("bandpass", (144e6, 147e6), 3)
    design = design_lumped_filter(*arguments, ripple=0.5, first=first, z0=z0)
    f = np.linspace(140e6, 151e6, 111)
    zpk = signal.cheby1(3, 0.5, [144, 147], "bandpass", True, "zpk")
    assert power(design, f) == approx(abs(signal.freqs_zpk(*zpk, f / 1e6)[1]) ** 2, abs=0.03)

    def spread(design):
        inductors = [value for name, value in design.free.items() if name[0] == "L"]
        return max(inductors) / min(inductors)

    assert spread(design) < 1.1 and spread(design_lumped_filter(*arguments, form="ladder")) > 1000


@pytest.mark.parametrize("kind", BANDS)
@pytest.mark.parametrize("response", ["butterworth", "chebyshev", "elliptic", "bessel"])
def test_ngspice_agrees_with_the_design(kind, response):
    far = {"lowpass": 9e7, "highpass": 1e7, "bandpass": 8e7, "bandstop": 3.1e7}[kind]
    design = design_lumped_filter(kind, BANDS[kind], 5, response=response, reject=[(20, far)], q=500)
    assert in_ngspice(design, F[::10]) == approx(design.cascade.s(F[::10]), abs=1e-8)


@pytest.mark.parametrize(
    ("kind", "band", "keywords", "stopped"),
    [
        (
            "lowpass",
            (0, 30e6),
            {"response": "elliptic", "ripple": 0.1, "reject": [(55, 41e6)]},
            [(41e6, 3e8)],
        ),
        (
            "bandpass",
            (65e6, 75e6),
            {"ripple": 0.5, "reject": [(40, 55e6), (40, 90e6)], "q": 60, "values": "E24"},
            [(1e7, 55e6), (90e6, 2e8)],
        ),
    ],
)
def test_a_saved_filter_meets_its_request_in_ngspice(tmp_path, kind, band, keywords, stopped):
    design_lumped_filter(kind, band, **keywords).save(tmp_path / "a.toml")
    design = load_design(tmp_path / "a.toml")
    f = np.concatenate([np.linspace(*each, 80) for each in (band, *stopped)]).clip(1e3)
    passed, rejected = np.split(-20 * np.log10(abs(in_ngspice(design, f)[:, 1, 0])), [80])
    assert np.ptp(passed) <= keywords["ripple"] and is_met(design)
    assert rejected.min() - passed.min() >= keywords["reject"][0][0]
    if "values" in keywords:
        assert {float(f"{value:e}"[:8]) for value in design.free.values()} <= {value / 10 for value in E24}
        assert passed.min() > 1


def test_loss_raises_the_order_and_a_miss_names_what_would_meet_it():
    arguments = {"kind": "bandpass", "band": (68e6, 72e6), "ripple": 0.5, "reject": [(30, 60e6), (30, 80e6)]}
    ideal, lossy = (order_of(design_lumped_filter(**arguments, q=q)) for q in (None, 60))
    assert lossy > ideal == 3
    with pytest.warns(SynthWarning, match=f"loss rounds the response; order {lossy}, or inductors") as told:
        assert not is_met(design_lumped_filter(**arguments, order=3, q=60))
    named = float(str(told[0].message).split("a Q of ")[1].split()[0].strip(","))
    assert named > 60 and is_met(design_lumped_filter(**arguments, order=3, q=named))


def test_the_goals_do_not_depend_on_the_parts():
    ideal = design_lumped_filter("bandpass", (144e6, 147e6), 3)
    with pytest.warns(SynthWarning, match="loss rounds the response"):
        poor = design_lumped_filter("bandpass", (144e6, 147e6), 3, q=20)
    assert ideal.goals == poor.goals and is_met(ideal)
    skirts = [
        (goal, outcome)
        for goal, outcome in zip(poor.goals, poor.check(), strict=True)
        if goal.figure == "rejection"
    ]
    # Its loss alone is more than the rejection that is asked.
    assert loss(poor, [145.5e6])[0] > skirts[0][0].level and not any(outcome.met for _, outcome in skirts)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (
            {"order": 3, "reject": [(60, 6e7)]},
            r"order 3 is too low: its prototype is 41.9 dB short; order 10 would",
        ),
        ({"order": 7, "ripple": 0.01, "values": "E3"}, "the steps of E3 are too coarse; E[0-9]+ would meet"),
        ({"kind": "bandpass", "band": (2.4e9, 2.41e9)}, "no part is sold as small as C4"),
    ],
)
def test_warnings(changes, cause):
    with pytest.warns(SynthWarning, match=cause):
        design_lumped_filter(**{"kind": "lowpass", "band": (0, 3e7), "order": 5} | changes)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (
            {"reject": [(40, 2e7)]},
            "40 dB at 20 MHz lies in the pass band; this filter stops only above 30 MHz",
        ),
        ({"kind": "bandstop", "band": (2e7, 4e7), "reject": [(40, (3e7, 5e7))]}, "stops only inside"),
        ({"order": None, "reject": [(100, 3.01e7)]}, "up to order 15 rejects 100 dB at 30.1 MHz"),
        ({"order": None}, "give the order, or a rejection"),
        ({"order": 16}, "from 1 to 15"),
        ({"response": "elliptic"}, "needs its stop band"),
        ({"response": "elliptic", "order": 7, "ripple": 0.001, "reject": [(1, 3.01e7)]}, "negative value"),
        ({"order": 4, "z0": (50, 75), "first": "shunt"}, "must have its series element first"),
        ({"reject": (40, 6e7)}, "reject is a list of them"),
        ({"reject": [(2, 6e7)]}, "above the 3.01 dB"),
        ({"values": "E7"}, "one of E3"),
        ({"q": 0}, "q must be"),
        ({"z0": (50, -1)}, "z0 must be"),
        ({"form": "stubs"}, "lumped or ladder"),
    ],
)
def test_refusals(changes, cause):
    with pytest.raises(InputError, match=cause):
        design_lumped_filter(**{"kind": "lowpass", "band": (0, 3e7), "order": 5} | changes)
