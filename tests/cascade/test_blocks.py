"""Blocks against scikit-rf and closed forms."""

from functools import reduce
from operator import pow as cascaded

import numpy as np
import pytest
import skrf
from scipy.integrate import solve_ivp
from skrf.media import DefinedGammaZ0, MLine

import synth
from synth.cascade import (
    Cascade,
    Coupled,
    Data,
    IdealLine,
    IdealPair,
    OpenStub,
    Section,
    Series,
    ShortStub,
    Shunt,
    Taper,
)
from synth.lines import SIW, HalfModeSIW, Microstrip, Substrate

from support import corpus

C0 = 299_792_458.0
F = np.linspace(0.2e9, 12e9, 60)
SWEEP = skrf.Frequency.from_f(F, unit="Hz")
PORTS = DefinedGammaZ0(SWEEP, z0=50)
BOARD = Substrate(0.78e-3, 2.17, conductivity=np.inf)


def random_block(random):
    """One of ours, and the same in scikit-rf."""
    z0, eps, length, loss, tand = random.uniform([20, 1, 1e-3, 0, 0], [150, 10, 30e-3, 20, 0.02])
    r, l, c = random.uniform([1, 0.1e-9, 0.1e-12], [100, 3e-9, 3e-12])  # noqa: E741
    beta = 2 * np.pi * F * eps**0.5 / C0
    medium = DefinedGammaZ0(SWEEP, z0_port=50, z0=z0, gamma=loss / 8.685889638065037 + beta * (1j + tand / 2))
    line, w = IdealLine(z0, eps, loss=loss, tand=tand), 2j * np.pi * F
    chain, tank = r + w * l + 1 / (w * c), 1 / (1 / r + 1 / (w * l) + w * c)
    return [
        lambda: (Section(line, length), medium.line(length, "m")),
        lambda: (OpenStub(line, length), medium.shunt_delay_open(length, "m")),
        lambda: (ShortStub(line, length), medium.shunt_delay_short(length, "m")),
        lambda: (Series(l=l), PORTS.inductor(l)),
        lambda: (Series(c=c), PORTS.capacitor(c)),
        lambda: (Shunt(c=c), PORTS.shunt_capacitor(c)),
        lambda: (Series(r=r, l=l, c=c), PORTS.resistor(chain)),
        lambda: (Shunt(r=r, l=l, c=c), PORTS.shunt_resistor(chain)),
        lambda: (Series(r=r, l=l, c=c, parallel=True), PORTS.resistor(tank)),
        lambda: (Shunt(r=r, l=l, c=c, parallel=True), PORTS.shunt_resistor(tank)),
    ][random.integers(10)]()


@pytest.mark.parametrize("seed", range(12))
def test_random_cascades_equal_scikit_rf(seed):
    random = np.random.default_rng(seed)
    ours, theirs = zip(*(random_block(random) for _ in range(20 if seed < 4 else 4)), strict=True)
    cascade, expected = Cascade(ours), reduce(cascaded, theirs)
    assert abs(cascade.s(F) - expected.s).max() < 1e-9
    assert abs(cascade.reversed().s(F) - expected.flipped().s).max() < 1e-9
    # Steps of impedance, since scikit-rf renormalises through Z, which parts in series do not have.
    left, right = (skrf.network.impedance_mismatch(0 * F + a, 0 * F + b) for a, b in ((30, 50), (50, 75)))
    stepped = skrf.network.connect_s(skrf.network.connect_s(left, 1, expected.s, 0), 1, right, 0)
    network = cascade.network(F, z0=(30, 75))
    assert abs(network.s - stepped).max() < 1e-9
    assert (network.z0 == [30, 75]).all()


def test_microstrip_equals_scikit_rf():
    options = {"h": 0.78e-3, "ep_r": 2.17, "t": None, "tand": 0, "diel": "frequencyinvariant"}
    wide, narrow = (MLine(SWEEP, z0_port=50, w=width, **options) for width in (2.4e-3, 0.4e-3))
    ours = Cascade([Section(Microstrip(2.4e-3, BOARD), 0.01), OpenStub(Microstrip(0.4e-3, BOARD), 4e-3)])
    assert abs(ours.s(F) - (wide.line(0.01, "m") ** narrow.shunt_delay_open(4e-3, "m")).s).max() < 1e-9


def test_abcd_is_the_textbook_matrix_and_infinite_where_nothing_passes():
    angle = 2 * np.pi * F * 2 / C0 * 0.01
    line = np.array([[np.cos(angle), 70j * np.sin(angle)], [1j * np.sin(angle) / 70, np.cos(angle)]])
    expected = line.transpose(2, 0, 1) @ [[1, 10], [0, 1]]
    assert np.allclose(Cascade([Section(IdealLine(70, 4), 0.01), Series(r=10)]).abcd(F), expected, rtol=1e-12)
    assert np.isinf(Series(c=1e-12).abcd(0)[0, 0, 1])


def test_fringing_lengthens_a_stub_by_about_half_the_height():
    line = Microstrip(2.4e-3, BOARD)
    extra = np.linspace(0.3e-3, 0.5e-3, 201)
    misses = [
        abs(OpenStub(line, 4e-3 + x).s(5e9) - OpenStub(line, 4e-3, fringing=True).s(5e9)).max() for x in extra
    ]
    assert extra[np.argmin(misses)] == pytest.approx(0.373e-3, rel=0.01)


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ([Series(c=1e-12), Section(IdealLine(70), 0.01), Series(c=2e-12)], [[1, 0], [0, 1]]),
        ([ShortStub(IdealLine(70), 0.01), Shunt(l=1e-9)], [[-1, 0], [0, -1]]),
        ([Series(l=1e-9), OpenStub(IdealLine(70), 0.01), Shunt(c=1e-12)], [[0, 1], [1, 0]]),
        ([Coupled(IdealPair(IdealLine(115), IdealLine(32)), 0.01)] * 2, [[1, 0], [0, 1]]),
        ([Coupled(IdealPair(IdealLine(115), IdealLine(32)), 0.01, output="through")], [[0, 1], [1, 0]]),
        ([Taper(IdealLine(50), IdealLine(100), 0.01)], [[0, 1], [1, 0]]),
        ([Section(SIW(5.45e-3, 0.5e-3, 0.6e-3, BOARD), 0.01)], [[-1, 0], [0, -1]]),
    ],
)
def test_dc(blocks, expected):
    assert abs(Cascade(blocks).s(0)[0] - expected).max() < 1e-9


def test_quarter_wave_stubs_on_one_node_are_a_short():
    stub = OpenStub(IdealLine(50), C0 / 4e9)
    assert abs(Cascade([stub, stub, stub]).s(1e9)[0] + np.eye(2)).max() < 1e-12


def test_a_long_guide_below_and_at_cutoff():
    guide = HalfModeSIW(2.5e-3, 0.5e-3, 0.6e-3, Substrate(0.254e-3, 2.2, conductivity=np.inf))
    s = Cascade([Section(guide, 5.0)] * 2).s([1e9, 10e9, guide.cutoff])
    assert abs(s[:2, 1, 0]).max() < 1e-300
    assert np.allclose(abs(s[:, 0, 0]) ** 2 + abs(s[:, 1, 0]) ** 2, 1, atol=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_lossless_cascades_stay_unitary_at_every_resonance(seed):
    random = np.random.default_rng(seed)

    def block():
        line, length = IdealLine(random.choice([25, 50, 100])), C0 / 4e9 * random.integers(3)
        load = [None, "short", OpenStub(line, length), ShortStub(line, length)][random.integers(4)]
        pair = IdealPair(IdealLine(100), line)
        return [
            Section(line, length),
            OpenStub(line, length),
            ShortStub(line, length),
            Series(c=1e-12),
            Shunt(l=1e-9),
            Coupled(pair, length, through=load, coupled=load),
            Coupled(pair, length, output="through", isolated=load),
        ][random.integers(7)]

    s = Cascade(block() for _ in range(6)).s(0.5e9 * np.arange(9))
    assert abs(s.conj().transpose(0, 2, 1) @ s - np.eye(2)).max() < 1e-9


def test_exponential_taper_equals_its_closed_form():
    length, rate = 0.05, np.log(2) / 2
    beta = 2 * np.pi * F / C0 * length
    k = np.sqrt(beta**2 - rate**2 + 0j)
    through = 1 / (np.cos(k) + 1j * beta * np.sin(k) / k)
    s = Taper(IdealLine(50), IdealLine(100), length, profile="exponential").s(F, z0=(50, 100))
    assert abs(s[:, 1, 0] - through).max() < 1e-5
    assert abs(s[:, 0, 0] - rate * np.sin(k) / k * through).max() < 1e-5


def test_microstrip_taper_equals_the_integrated_telegrapher_equations():
    f, length = 9e9, 0.02

    def slope(x, chain):
        line = Microstrip(2.4e-3 - 2e-3 * x / length, BOARD)
        z0, gamma = line.z0(f), line.gamma(f)
        return (chain.reshape(2, 2) @ [[0, gamma * z0], [gamma / z0, 0]]).ravel()

    chain = solve_ivp(slope, (0, length), np.eye(2, dtype=complex).ravel(), "DOP853", rtol=1e-7).y[:, -1]
    taper = Taper(Microstrip(2.4e-3, BOARD), Microstrip(0.4e-3, BOARD), length)
    assert abs(taper.s(f) - skrf.network.a2s(chain.reshape(1, 2, 2), 50)).max() < 1e-4


@pytest.mark.filterwarnings("ignore:.*noise parameters")
def test_measured_data_cascades_as_in_scikit_rf():
    data = synth.read(corpus("device/amplifier_2g4.s2p"))
    other = data.copy()
    other.renormalize([75, 30])
    expected = data ** DefinedGammaZ0(data.frequency, z0=50).resistor(20) ** data.flipped()
    ours = Cascade([Data(data), Series(r=20), Data(other).reversed()])
    assert abs(ours.s(data.f) - expected.s).max() < 1e-9


def test_data_is_interpolated_and_never_extrapolated():
    line = Section(IdealLine(70, 2), 0.01)
    data, midway = Data(line.network(F)), (F[1:] + F[:-1]) / 2
    assert abs(data.s(midway) - line.s(midway)).max() < 1e-5
    with pytest.raises(synth.InputError, match="covers 200 MHz to 12 GHz, and not 13 GHz"):
        data.s(13e9)
    with pytest.warns(synth.SynthWarning, match="too fast to interpolate"):
        Data(Section(IdealLine(150), 0.3).network(F)).s(midway)
    with pytest.warns(synth.SynthWarning, match="too fast to interpolate"):  # over half a turn a step
        Data(Section(IdealLine(50), 0.6 * 3e8 / (F[1] - F[0])).network(F)).s(midway)


@pytest.mark.filterwarnings("error")
def test_a_coarse_sweep_of_a_long_line_is_interpolated_without_its_delay():
    line = Section(IdealLine(50, tand=1e-3), 0.4 * 3e8 / (F[1] - F[0]))  # 144° a step
    midway = (F[1:] + F[:-1]) / 2
    assert abs(Data(line.network(F)).s(midway) - line.s(midway)).max() < 1e-6


def test_a_model_is_a_block_or_a_load_and_ports_can_be_picked():
    z = {"poles": [-1e10], "d": 20, "parameter": "z"}  # 20 Ω in series with 100 Ω ‖ 1 pF
    in_shunt = synth.Model(residues=[np.full((2, 2), 1e12)], **z)
    impedance = 20 + 1 / (0.01 + 2j * np.pi * F * 1e-12)
    assert abs(Data(in_shunt).s(F) - PORTS.shunt_resistor(impedance).s).max() < 1e-12
    assert np.allclose(Data(in_shunt, ports=(2, 1)).s(F), Data(in_shunt).reversed().s(F))
    pair, load = (
        IdealPair(IdealLine(115), IdealLine(32)),
        synth.Model(poles=[], residues=np.zeros((0, 1, 1)), z0=75),
    )
    loaded = [Coupled(pair, 0.01, through=end).s(F) for end in (Data(load), Shunt(r=75))]
    assert abs(loaded[0] - loaded[1]).max() < 1e-12


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Cascade([]), "at least one block"),
        (lambda: Cascade([Series(r=1), IdealLine(50)]), "block 2 is a IdealLine"),
        (lambda: Section(50, 1), "a line with z0"),
        (lambda: Section(IdealLine(50), -1), "length must be"),
        (lambda: Series(), "at least one of r, l and c"),
        (lambda: Series(r=1).s([-1]), "frequenc"),
        (lambda: Series(r=1).s([np.nan]), "frequenc"),
        (lambda: Series(r=1).s(1, z0=0), "z0 must be"),
        (lambda: Series(r=1).network([2, 1]), "must rise"),
        (lambda: OpenStub(IdealLine(50), 1, fringing=True), "only for microstrip"),
        (lambda: Taper(IdealLine(50), Microstrip(1e-3, BOARD), 1), "one kind at both ends"),
        (lambda: Taper(IdealLine(50), IdealLine(60), 100).s(F), "wavelengths long"),
        (lambda: Data("a.s2p"), "synth.read"),
        (lambda: Data(PORTS.thru(), ports=(1, 3)), "from 1 to 2"),
        (lambda: Cascade([Data(PORTS.tee())]).s(F), r"block 1: .* 3-port.*ports = \[1, 2\]"),
    ],
)
def test_refusals(make, cause):
    with pytest.raises(synth.InputError, match=cause):
        make()
