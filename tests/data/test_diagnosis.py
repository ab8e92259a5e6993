"""No false alarms on sound data, and the right alarm on data with one made fault."""

import numpy as np
import pytest
import skrf

import synth
from synth.data.diagnosis import diagnose, explain_poor_fit
from synth.data.survey import surveyed

from support import corpus

F = np.linspace(1e7, 1e10, 401)


def network(s, f=F):
    return skrf.Network(f=f, f_unit="Hz", s=s, z0=50)


def line(degrees_a_step=5):
    through = 0.9 * np.exp(-1j * np.radians(degrees_a_step) * F / (F[1] - F[0]))
    return np.array([[0.03 * through**2, through], [through, 0.03 * through**2]]).transpose(2, 0, 1)


def resonator():
    z = 20 + 200j * (F / 3e9 - 3e9 / F)
    return 0.8 * ((z - 50) / (z + 50))[:, None, None]


def noisy(s, level):
    return s + np.random.default_rng(0).normal(0, level / np.sqrt(2), (*s.shape, 2)).view(complex)[..., 0]


def survey_of(s):
    return surveyed(F, s, np.full(s.shape[-1], 50.0))


def findings(s):
    return {finding.topic: finding for finding in diagnose(network(s))}


def faults(s):
    return {topic for topic, finding in findings(s).items() if finding.fault}


@pytest.mark.filterwarnings("ignore::synth.SynthWarning")
def test_the_corpus_is_sound_until_its_phase_is_reversed():
    names = [row.split("\t")[0] for row in corpus("cases.tsv").read_text().splitlines()[1:]]
    for name in (name for name in names if not name.startswith("plane:")):
        data = synth.read(corpus(name))
        found = {finding.topic: finding for finding in diagnose(data)}
        assert {topic for topic in found if found[topic].fault} <= {"passivity", "wild samples"}, name
        assert bool(found["passivity"].bands) == (np.linalg.svd(data.s)[1].max() > 1 + 1e-9), name
        data.s = data.s.conj()
        assert any("wrong sign" in finding.text for finding in diagnose(data)), name


@pytest.mark.parametrize(
    "s", [line(), line(60), resonator(), noisy(resonator(), 0.003), 0 * line(), 1e-200 * line()]
)
def test_sound_data_has_no_fault(s):
    assert not faults(s)


def test_gain_is_placed():
    s = line()
    s[100:111] *= 1.15
    assert findings(s)["passivity"].bands == ((F[100], F[110]),)
    assert "GHz to 2.757 GHz" in findings(s)["passivity"].text


def test_an_amplifier_is_no_fault():
    s = line() * [[1, 0.01], [8, 1]]
    assert not faults(s)
    assert "amplifier" in findings(s)["passivity"].text
    assert findings(s)["reciprocity"].text.startswith("not reciprocal; S21 and S12")


@pytest.mark.parametrize("s", [line(), resonator(), noisy(resonator(), 0.003)])
def test_a_phase_of_the_wrong_sign(s):
    assert faults(s.conj()) == {"causality"}
    assert "--conjugate" in findings(s.conj())["causality"].text


def test_a_dip_with_no_phase_to_match_is_not_causal():
    dip = 0.8 - 0.5 * np.exp(-(((F - 6e9) / 5e8) ** 2)) + 0j
    finding = findings(dip)["causality"]
    assert finding.fault and "wrong sign" not in finding.text
    assert finding.bands[0][0] == pytest.approx(6e9, abs=7e8)


@pytest.mark.parametrize("level", [1e-5, 1e-3, 0.03])
@pytest.mark.parametrize("s", [line(40), resonator()])
def test_the_noise_level_is_found(s, level):
    finding = findings(noisy(s, level))["noise"]
    assert finding.error == pytest.approx(level, rel=0.25)
    assert finding.fault == (level > 0.01)


@pytest.mark.parametrize("degrees", [130, 180, 220, 260])
def test_a_sweep_too_coarse_for_the_delay(degrees):
    assert faults(line(degrees)) == {"sampling"}


def test_a_one_path_measurement_is_not_called_non_reciprocal():
    s = line() * [1, 0]
    assert faults(s) == {"ports"}
    assert "reciprocity" not in findings(s)


@pytest.mark.parametrize(
    ("s", "rms", "topic"),
    [
        (resonator().conj(), 0.3, "causality"),
        (noisy(resonator(), 0.06), 0.06, "noise"),
        (line(170), 0.5, "sampling"),
    ],
)
def test_a_poor_fit_is_explained_by_its_cause(s, rms, topic):
    assert explain_poor_fit(network(s), rms)[0].topic == topic


def test_slight_noise_does_not_explain_a_poor_fit():
    assert explain_poor_fit(network(noisy(resonator(), 1e-3)), 0.2) == []
