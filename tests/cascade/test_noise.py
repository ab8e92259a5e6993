"""Noise and stability, against Friis's formula, scikit-rf and ngspice."""

import tomllib

import numpy as np
import pytest
import skrf

import synth
from synth.cascade import Design, load_design, tune
from synth.errors import InputError
from synth.network.noise import set_noise
from synth.reading import touchstone_text

from support import corpus, ngspice
from support.designs import EXAMPLES, FET, block, design_of, line

pytestmark = pytest.mark.filterwarnings("ignore:.*the data is an amplifier's")

SWEEP = (0.5e9, 2e9, 16)  # both transistors have a sample at each of these
F = np.linspace(*SWEEP)


@pytest.fixture(params=["computed", "vendor's"])
def transistor(request):
    return FET if request.param == "computed" else corpus("format/transistor_bfu520.s2p")


@pytest.fixture
def without_noise(tmp_path):
    data = skrf.Network(FET)
    (path := tmp_path / "quiet.s2p").write_text(
        touchstone_text(skrf.Network(frequency=data.frequency, s=data.s))
    )
    return path


def noise_factor(path, source=50):
    data = skrf.Network(path)
    return np.interp(F, data.f, data.nf(source).real)


def figure_in_ngspice(text, z0=(50, 50)):
    s, waves = ngspice.s_parameters(text, z0, F[::5]), ngspice.noise_waves(text, z0, F[::5], celsius=16.85)
    return 10 * np.log10(1 + waves[:, 1, 1].real / abs(s[:, 1, 0]) ** 2)


def test_a_pad_before_a_transistor_follows_friis(transistor):
    keys = tomllib.loads((EXAMPLES / "pad_and_transistor.toml").read_text())
    design = design_of(*keys["block"][:-1], block("touchstone", file=transistor), sweep=SWEEP)
    loss = 10**0.3
    friis = 10 * np.log10(loss + loss * (noise_factor(transistor) - 1))
    assert abs(design.analyze().noise_figure - friis).max() < 1e-3
    assert abs(figure_in_ngspice(synth.export(design.circuit())) - friis[::5]).max() < 0.05


@pytest.mark.parametrize("source", [20, 50, 130])
def test_the_noise_figure_follows_the_source(transistor, source):
    design = design_of(block("touchstone", file=transistor), z0=[source, 75], sweep=SWEEP)
    assert design.analyze().noise_figure == pytest.approx(10 * np.log10(noise_factor(transistor, source)))


def test_a_fitted_transistor_keeps_its_noise_when_it_is_saved(cli, tmp_path, transistor):
    saved, netlist = tmp_path / "model.json", tmp_path / "dut.cir"
    assert cli("fit", transistor, "-o", tmp_path / "first.cir", "--model", saved).status == 0
    assert "noise figure within" in cli("export", saved, "-o", netlist, "--json").json["noise"]
    for source in (50, 30):
        expected = 10 * np.log10(noise_factor(transistor, source))[::5]
        assert abs(figure_in_ngspice(netlist.read_text(), (source, 50)) - expected).max() < 0.1


def test_two_stages_are_what_scikit_rf_cascades(tmp_path):
    stage = skrf.Network(FET)
    design = design_of(*[block("touchstone", file=FET)] * 2, sweep=(0.5e9, 6e9, 56))
    both, analysis = stage**stage, design.analyze()
    assert analysis.noise_figure == pytest.approx(10 * np.log10(both.nf(50).real))
    assert analysis.gain == pytest.approx(both.s_db[:, 1, 0])
    assert analysis.k == pytest.approx(both.stability)
    (tmp_path / "both.s2p").write_text(touchstone_text(design.network()))
    assert skrf.Network(tmp_path / "both.s2p").nf(20 + 30j) == pytest.approx(both.nf(20 + 30j))


def test_feedback_round_a_transistor_agrees_with_ngspice():
    parts = block("series", "in g", l=3e-9, r=2), block("series", "g d", r=600), line("d out", z0=70, loss=20)
    design = design_of(*parts, block("touchstone", "g d", file=FET), ports=["in", "out"], sweep=SWEEP)
    assert (
        abs(figure_in_ngspice(synth.export(design.circuit())) - design.analyze().noise_figure[::5]).max()
        < 0.05
    )


def test_a_passive_two_port_has_the_noise_figure_of_its_available_loss():
    analysis = design_of(block("series", r=30), block("series", l=5e-9), sweep=SWEEP).analyze()
    assert analysis.noise_figure == pytest.approx(10 * np.log10(1 + 30 / 50))


def test_mu_is_the_distance_to_the_nearest_unstable_load():
    design = design_of(block("touchstone", file=FET), sweep=SWEEP)
    (s11, s12), (s21, s22) = np.moveaxis(design.network().s, 0, -1)
    seen = np.exp(2j * np.pi * np.linspace(0, 1, 20_000))[:, None] - s11  # inputs that reflect all
    assert design.analyze().mu == pytest.approx(abs(seen / (s12 * s21 + s22 * seen)).min(axis=0), rel=1e-3)


def test_gain_without_noise_parameters_is_never_taken_for_quiet(cli, tmp_path, without_noise):
    blocks = block("series", r=10), block("touchstone", file=without_noise)
    design = design_of(*blocks, sweep=SWEEP)
    assert np.isnan(design.analyze().noise_figure).all()
    assert design.network().noise is None
    design.save(path := tmp_path / "design.toml")
    out = cli("cascade", path, "-o", tmp_path / "out.cir").out
    assert "not known: in block 2, quiet.s2p has gain and no noise parameters" in out
    assert "* Noise: not known" in (tmp_path / "out.cir").read_text()
    assert "noise figure  not known" in cli("check", without_noise).out
    assert "noise is not known" in cli("fit", without_noise, "-o", tmp_path / "fit.cir").out
    with pytest.raises(InputError, match="goal 1: the noise is not known"):
        design_of(*blocks, sweep=SWEEP, goal=[{"type": "amplifier", "band": [1e9, 2e9], "noise_figure": 3}])


def test_noise_is_not_known_beyond_its_parameters(tmp_path):
    (path := tmp_path / "short.s2p").write_text("".join(FET.read_text().splitlines(keepends=True)[:-50]))
    figure = design_of(block("touchstone", file=path), sweep=SWEEP).analyze().noise_figure
    assert np.isnan(figure).tolist() == (F > 1.05e9).tolist()


def test_a_passive_file_with_noise_parameters_keeps_its_exact_thermal_noise(cli, tmp_path):
    design = design_of(block("series", r=5, l=40e-9, c=0.5e-12), block("shunt", r=200), sweep=SWEEP)
    set_noise(data := design.network(), design._noise(F))
    (path := tmp_path / "filter.s2p").write_text(touchstone_text(data))
    run = cli("fit", path, "-o", tmp_path / "dut.cir", "--json")
    assert run.json["noise"] == "thermal, at the simulator's temperature"
    expected = 10 * np.log10(noise_factor(path))[::5]
    assert figure_in_ngspice((tmp_path / "dut.cir").read_text()) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("row", "cause"),
    [("1 0 0 0 0", "all 0"), ("1 1 1.2 0 0.2", "line 4, the best source"), ("1 1 0.5 0 -1", "negative")],
)
def test_a_noise_block_that_cannot_be_right_is_left_out(tmp_path, row, cause):
    (path := tmp_path / "a.s2p").write_text(f"# GHz S MA R 50\n1 0 0 5 0 0 0 0 0\n2 0 0 5 0 0 0 0 0\n{row}\n")
    with pytest.warns(synth.SynthWarning, match=f"left out: .*{cause}"):
        assert synth.read(path).noise is None


def test_an_amplifier_is_tuned_to_its_gain_noise_and_stability():
    design = load_design(EXAMPLES / "low_noise_amplifier.toml")
    assert not all(outcome.met for outcome in design.check())
    tuned = Design(tune(design).text_for(design.path), design.path)
    assert all(outcome.met for outcome in tuned.check())
    text = synth.export(tuned.circuit())
    swept = skrf.Network(f=tuned.f[::5], f_unit="Hz", s=ngspice.s_parameters(text, [50, 50], tuned.f[::5]))
    assert swept.stability.min() > 1
    gain = abs(ngspice.s_parameters(text, [50, 50], [2.45e9])[0, 1, 0]) ** 2
    assert 10 * np.log10(gain) > 13
    assert 10 * np.log10(1 + ngspice.noise_waves(text, [50, 50], [2.45e9])[0, 1, 1].real / gain) < 1.2


@pytest.mark.parametrize("name", ["out.s2p", "out.ts"])
def test_convert_keeps_the_noise_parameters(cli, tmp_path, transistor, name):
    assert cli("convert", transistor, "-o", tmp_path / name).status == 0
    assert cli("convert", tmp_path / name, "-o", tmp_path / "back.s2p").status == 0
    assert noise_factor(tmp_path / "back.s2p", 20 + 30j) == pytest.approx(noise_factor(transistor, 20 + 30j))


@pytest.mark.filterwarnings("ignore:.*no real two-port")  # the numbers of the standard are made up
def test_the_standards_two_noise_blocks_agree():
    first, second = (synth.read(corpus(f"format/{name}")) for name in ("ex_18.s2p", "ex_17.ts"))
    assert first.noise_freq.f.tolist() == second.noise_freq.f.tolist() == [4e9, 18e9]
    assert first.noise == pytest.approx(second.noise, rel=1e-9, abs=0)


def test_check_gives_k_and_mu(cli, transistor):
    result = cli("check", transistor, "--json").json
    assert result["k"] == pytest.approx(skrf.Network(transistor).stability)
    assert [mu > 1 for mu in result["mu"]] == [k > 1 for k in result["k"]]
    assert f"K is {min(result['k']):.3g}" in " ".join(cli("check", transistor).out.split())
