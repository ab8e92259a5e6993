import warnings
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from pytest import approx

import synth
from synth import InputError, SynthWarning
from synth.lines import HalfModeSIW, Microstrip, Substrate, multiline, split_by_runs, split_by_slope

from support import corpus
from support.lines import samples, tem_gamma

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*lost in noise")
GUIDE = HalfModeSIW(2.5e-3, 0.5e-3, 0.6e-3, Substrate(0.254e-3, 2.2, tand=0.001))
F = np.linspace(1e8, 2e10, 200)
KITS = {
    "microstrip": {f"microstrip_{n}mm": n * 1e-3 for n in (100, 200)},
    "stripline": {f"stripline_{n}mm": n * 1e-3 for n in (119, 238)},
    "coplanar": {f"cpw_{n:04}um": n * 1e-6 for n in (200, 450, 900, 1800, 3500, 5250)},
}


def measured(kit):
    return [synth.read(corpus(f"line/{name}.s2p")) for name in KITS[kit]], list(KITS[kit].values())


def extracted(f, gamma, lengths, seed=0, eps_eff=None, **fixture):
    networks = samples(f, gamma, lengths, np.random.default_rng(seed), **fixture)
    return multiline(networks, lengths, eps_eff=eps_eff)


@pytest.mark.parametrize(
    ("kit", "ghz", "alpha", "eps_eff"),
    [
        ("microstrip", [1, 3, 5], [0.317, 0.906, 1.515], [3.327, 3.335, 3.38]),
        ("stripline", [5, 20], [1.81, 4.2], [3.28, 3.245]),
        ("coplanar", [10, 50, 100], [7.37, 19.07, 42.21], [5.268, 5.202, 5.259]),
    ],
)
def test_measured_lines_whole_and_without_their_low_end(kit, ghz, alpha, eps_eff):
    networks, lengths = measured(kit)
    result = multiline(networks, lengths)
    points = np.abs(result.frequency[:, None] / 1e9 - ghz).argmin(axis=0)
    assert result.alpha[points] == approx(alpha, rel=0.03)
    assert result.eps_eff[points] == approx(eps_eff, rel=1e-3)
    upper = multiline([network[f"{ghz[-1]}-{2 * ghz[-1]}ghz"] for network in networks], lengths)
    assert upper.eps_eff[0] == approx(eps_eff[-1], rel=1e-3)


def test_quiet_points_amid_noise_are_not_trusted():
    with pytest.warns(SynthWarning, match="lost in noise"):
        result = multiline(*measured("stripline"))
    high = result.frequency > 5e9
    assert result.eps_eff[high & result.trusted] == approx(3.25, rel=0.04)
    assert result.trusted[result.frequency < 60e9].all()


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("loss", [0, 1])
@pytest.mark.parametrize(
    "f", [F, np.geomspace(1e6, 2e10, 101), np.linspace(26e9, 40e9, 141)], ids=["even", "log", "far from DC"]
)
def test_any_connectors_cancel_exactly(f, loss, seed):
    rng = np.random.default_rng(seed)
    gamma = tem_gamma(f, rng.uniform(1, 10), 0.1 * loss, 0.2 * loss)
    lengths = rng.uniform(0, 0.2, 2 + seed % 3)
    result = extracted(f, gamma, lengths, seed, severity=3, pad_db=3 * (seed % 2))
    assert result.gamma == approx(gamma, abs=1e-5)


@pytest.mark.parametrize("noise", [0, 1e-3])
def test_half_wave_points(noise):
    f = np.arange(1, 81) * 299792458 / 1.6  # every fourth point is a multiple of half a wave
    gamma = tem_gamma(f, 4, 0, 0)
    assert extracted(f, gamma, [0.05, 0.15], noise=noise).gamma == approx(gamma, abs=1e-5 + 150 * noise)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("f", [F, np.linspace(18e9, 26e9, 201)], ids=["from DC", "far from DC"])
def test_noisy_data(f, seed):
    gamma = tem_gamma(f)
    result = extracted(f, gamma, [0.02, 0.05, 0.14][seed % 2 :], seed, noise=1e-3)
    assert result.gamma == approx(gamma, abs=0.25)


@pytest.mark.parametrize("seed", range(20))
def test_dispersion_far_from_dc_is_right_or_warned_of(seed):
    rng = np.random.default_rng(seed)
    f = rng.uniform(5e9, 30e9) * np.linspace(1, rng.uniform(1.1, 2), 201)
    line = Microstrip(0.5e-3, Substrate(0.5e-3, rng.uniform(2, 10), tand=0.002))
    arguments = f, line.gamma(f), [0.02, 0.15], seed
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        result = extracted(*arguments, noise=1e-4)
    assert result.gamma == approx(line.gamma(f), abs=0.1) or "in doubt" in str(told[0].message)
    hinted = extracted(*arguments, eps_eff=1.005 * float(line.eps_eff(f[0])), noise=1e-4)
    assert hinted.gamma == approx(line.gamma(f), abs=0.1)


@pytest.mark.parametrize("noise", [0, 1e-4])
@pytest.mark.parametrize("lengths", [[0.04, 0.1], [0.04, 0.08, 0.1], [0.11, 0.12]])
@pytest.mark.parametrize("start", [15e9, 20e9, 21e9, 28e9])
def test_a_guide_from_below_or_above_cutoff(start, lengths, noise):
    f = np.linspace(start, 60e9, 201)
    result = extracted(f, GUIDE.gamma(f), lengths, noise=noise)
    assert result.trusted[f > 21.5e9].all()
    error = np.abs(result.gamma - GUIDE.gamma(f))[result.trusted] * np.ptp(lengths)
    assert error.max() < (0.3 if noise else 1e-5)


def test_one_frequency_needs_a_rough_eps_eff():
    f = np.array([1e10])
    with pytest.warns(SynthWarning, match="in doubt"):
        extracted(f, tem_gamma(f), [0, 0.1])
    assert extracted(f, tem_gamma(f), [0, 0.1], eps_eff=3.3).eps_eff == approx(3.4)


def test_a_sweep_too_coarse_for_its_lines_is_warned_of():
    with pytest.warns(SynthWarning, match="in doubt"):
        extracted(F, tem_gamma(F, 4), [0, 1.7])
    assert extracted(F, tem_gamma(F, 4), [0, 1.7], eps_eff=4.2).eps_eff == approx(4)


def test_other_references_and_sweeps_are_reconciled():
    short, long = samples(F, tem_gamma(F), [0.01, 0.1], np.random.default_rng(0))
    long.renormalize(75)
    with pytest.warns(SynthWarning, match="100 frequencies that they share"):
        assert multiline([short, long[::2]], [0.01, 0.1]).gamma == approx(tem_gamma(F[::2]))


def test_a_wrong_length_among_three_is_noticed():
    networks = samples(F, tem_gamma(F), [0.01, 0.05, 0.1], np.random.default_rng(0))
    with pytest.warns(SynthWarning, match="do not agree"):
        multiline(networks, [0.01, 0.055, 0.1])


def test_refusals():
    short, long = samples(F, tem_gamma(F), [0.01, 0.1], np.random.default_rng(0))
    for lines, lengths, cause in (
        ([short, long], [0.1, 0.01], "order"),
        ([short, long], [0.1], "one length for each"),
        ([short, long], [0.1, 0.1], "different length"),
        ([short, long], [-1, 0.1], "length must be"),
        ([short, short], [0.01, 0.1], "same data"),
        ([short, long.s11], [0.01, 0.1], "two-ports"),
        ([short[:50], long[50:]], [0.01, 0.1], "no frequency in common"),
    ):
        with pytest.raises(InputError, match=cause):
            multiline(lines, lengths)


def test_split_by_slope_on_a_noisy_line():
    split = split_by_slope(extracted(F, tem_gamma(F, 3.4, 0.3, 0.1), [0.02, 0.2], noise=3e-4))
    assert split.conductor == approx(0.3 * np.sqrt(F / 1e9), rel=0.02)
    assert split.dielectric == approx(0.1 * F / 1e9, rel=0.02)


def test_split_by_slope_in_a_guide():
    f = np.linspace(25e9, 60e9, 141)
    split = split_by_slope(extracted(f, GUIDE.gamma(f), [0.04, 0.1]))
    assert split.conductor == approx(GUIDE.losses(f).conductor, rel=0.01)
    assert split.dielectric == approx(GUIDE.losses(f).dielectric, rel=0.01)


def test_split_by_runs():
    f = np.linspace(25e9, 60e9, 141)
    radiation = 3 * (25e9 / f) ** 8

    def run(**materials):
        guide = replace(GUIDE, substrate=replace(GUIDE.substrate, **materials))
        return extracted(f, guide.gamma(f) + radiation, [0.04, 0.1])

    lossless, dielectric_only, lossy = run(tand=0, conductivity=inf), run(conductivity=inf), run()
    split = split_by_runs(lossless=lossless, dielectric_only=dielectric_only, lossy=lossy)
    assert np.array([split.conductor, split.dielectric]) == approx(np.array(GUIDE.losses(f)), rel=1e-3)
    assert split.other == approx(radiation, abs=1e-8)
    with pytest.warns(SynthWarning, match="which run"):
        split_by_runs(lossless=lossy, dielectric_only=dielectric_only, lossy=lossless)
