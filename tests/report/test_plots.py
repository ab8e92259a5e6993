"""The curves on an axis, read back and compared with closed forms."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from skrf import Network

import synth
import synth.report
from synth import Circuit, InputError, Model
from synth.antennas import study_family, tally_power
from synth.cascade import Series, Shunt, estimate_yield, load_design
from synth.model import Delayed, Origin
from synth.report import plot_cascade, plot_fit, plot_power, plot_study, plot_yield
from synth.report.comparison import Comparison
from synth.report.plots import named
from synth.report.plots import part as impedances
from synth.report.plots.axes import curve
from synth.report.plots.fit import VIEWS
from synth.responses.components import kind_of

F = np.linspace(1e8, 4e9, 201)


def resonator(farads=1e-12):
    return Circuit.from_branches([{"r": 50, "l": 1e-8, "c": farads}]).model()


def sampled(model, f=F):
    return Network(f=f, f_unit="Hz", s=model.s(f), z0=model.z0[0])


def labelled(ax, label):
    (line,) = (line for line in ax.lines if line.get_label() == label)
    return np.asarray(line.get_xdata(), float), np.asarray(line.get_ydata(), float)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().texts]


def reflection(f):
    x = 2 * np.pi * f * 1e-8 - 1 / (2 * np.pi * f * 1e-12)
    return 1j * x / (100 + 1j * x)


def test_the_public_names():
    names = ["plot_cascade", "plot_fit", "plot_mode", "plot_power", "plot_study", "plot_yield", "schematic"]
    assert synth.report.__all__ == names


def test_magnitude_is_in_decibels_against_hertz(ax):
    assert plot_fit(resonator(), sampled(resonator()), ax=ax) is ax
    f, decibels = labelled(ax, "S11")
    assert decibels == pytest.approx(20 * np.log10(abs(reflection(f))), abs=1e-3)
    assert (ax.get_xscale(), ax.get_xlim(), legend(ax)) == ("linear", (1e8, 4e9), ["S11", "data", "model"])


def test_phase_is_in_degrees(ax):
    f, degrees = labelled(plot_fit(resonator(), sampled(resonator()), view="phase", ax=ax), "S11")
    known = np.isfinite(degrees)
    assert degrees[known] == pytest.approx(np.angle(reflection(f[known]), deg=True), abs=1e-3)


def test_a_matched_series_resonator_follows_the_unit_resistance_circle(ax):
    x, y = labelled(plot_fit(resonator(), view="smith", ax=ax), "S11")
    assert np.hypot(x - 0.5, y) == pytest.approx(0.5)


def test_data_of_another_reference_impedance_is_renormalised():
    data = sampled(resonator())
    data.renormalize(75)
    assert Comparison(resonator(), data).rms < 1e-8


def test_the_worst_of_many_entries_are_shown(ax):
    model = Model(poles=[-1e9], residues=np.full((1, 12, 12), 1e7))
    data = sampled(model)
    data.s[:, 2, 10] += 0.1
    data.s[50, 7, 7] += 0.2
    assert {"S3,11", "S8,8"} < set(legend(plot_fit(model, data, ax=ax)))
    f, worst = labelled(plot_fit(model, data, view="error", ax=Figure().add_subplot()), "worst entry")
    assert (f[worst.argmax()], worst.max(), worst.min()) == pytest.approx((F[50], 0.2, 0.1))


def test_s12_of_a_symmetric_model_is_shown_if_it_fits_far_worse_than_s21():
    model = Model(poles=[-1e9], residues=np.full((1, 2, 2), 1e8))
    data = sampled(model)
    data.s += 1e-3
    assert [probe.name for probe in Comparison(model, data).entries] == ["S11", "S21", "S22"]
    data.s[:, 0, 1] = 0
    assert [probe.name for probe in Comparison(model, data).entries] == ["S11", "S21", "S12", "S22"]


def test_entries_count_from_one_as_row_and_column(ax):
    model = Model(poles=[], residues=np.zeros((0, 3, 3)), d=np.arange(9).reshape(3, 3) / 100)
    assert labelled(plot_fit(model, entries=[(3, 1)], ax=ax), "S31")[1] == pytest.approx(20 * np.log10(0.06))


def test_a_resonance_between_two_samples_is_drawn(ax):
    omega = 2 * np.pi * (F[70] + F[71]) / 2
    model = Model(poles=[-1e3 + 1j * omega, -1e3 - 1j * omega], residues=np.full((2, 1, 1), 5e2), d=0.1)
    assert labelled(plot_fit(model, sampled(model), ax=ax), "S11")[1].max() == pytest.approx(-4.437, abs=1e-3)


def test_a_long_curve_keeps_its_peaks_in_few_points(ax):
    x, y = np.arange(1e5), np.random.default_rng(0).normal(size=100_000)
    y[[123, 77_777]] = 9, -9
    curve(ax, x, y)
    kept = ax.lines[0].get_xdata()
    assert len(kept) <= 810
    assert {0, 123, 77_777, 99_999} <= set(kept)


@pytest.mark.parametrize(
    ("f", "scale"), [(np.geomspace(1e2, 1e9, 99), "log"), (np.linspace(0, 1e10, 999), "linear")]
)
def test_a_wide_sweep_has_a_log_axis(ax, f, scale):
    assert plot_fit(resonator(), sampled(resonator(), f), ax=ax).get_xscale() == scale


def test_gain_before_and_after_repair_reaches_beyond_the_band(ax):
    before = ((0.0, 0.5), (1e9, 0.9), (3e10, 1.2), (1e13, 1.1))
    figures = {"rms": 0, "max_error": 0, "gain_before": 1.2, "gain": 1, "passive": True, "proved": True}
    origin = Origin(source="x", band=(1e8, 4e9), gain_curve_before=before, **figures)
    plot_fit(replace(resonator(), origin=origin), view="gain", ax=ax)
    f, gain = labelled(ax, "after")
    assert gain == pytest.approx(abs(reflection(f)), abs=1e-9)
    assert labelled(ax, "before repair")[1].max() == 1.2 < ax.get_ylim()[1]
    assert ax.get_xlim() == pytest.approx((1e7, 4e11))


def test_an_unstable_pole_is_named(ax):
    plot_fit(Model(poles=[-1e9, 2e9], residues=np.ones((2, 1, 1))), view="poles", ax=ax)
    assert labelled(ax, "UNSTABLE")[0] == pytest.approx([2e9 / (2 * np.pi)])
    assert "NOT all stable" in ax.get_title("left")


@pytest.mark.parametrize(
    ("block", "view", "value", "kind", "definition"),
    [
        (Series(r=0.5, l=2e-9), "inductance", 2e-9, "inductor", "1/Y11"),
        (Shunt(r=0.5, l=2e-9), "inductance", 2e-9, "inductor", "Z21"),
        (Series(r=0.5, c=3e-12), "capacitance", 3e-12, "capacitor", "1/Y11"),
        (Shunt(r=0.5, c=3e-12), "capacitance", 3e-12, "capacitor", "Z21"),
    ],
)
def test_a_part_in_series_or_in_shunt(ax, block, view, value, kind, definition):
    data = block.network(F)
    model = synth.fit(data, order=1, passive=False)
    part, _ = Comparison(model, data).parts
    assert (kind_of(part), part.definition) == (kind, definition)
    for line in plot_fit(model, data, view=view, ax=ax).lines:
        assert line.get_ydata() == pytest.approx(value, rel=1e-4)
    f, q = plot_fit(model, view="q", ax=Figure().add_subplot()).lines[0].get_data()
    assert q == pytest.approx((2 * np.pi * f * value) ** (1 if kind == "inductor" else -1) / 0.5, rel=1e-3)


def test_a_pair_in_frequency_and_in_time():
    """Two ideal lines with a skew of 10 ps, each behind a step to 60 ohm."""
    f, none = np.arange(1, 401) * 5e7, np.zeros((0, 4, 4))
    lines = [np.kron(np.diag(which), [[0, 0.9], [0.9, 0]]) for which in ([1, 0], [0, 1])]
    terms = [
        Delayed(delay=delay, residues=none, d=d) for delay, d in zip((2e-9, 2.01e-9), lines, strict=True)
    ]
    model = Model(poles=[], residues=none, d=np.eye(4) / 11, delayed=terms)

    def drawn(view):
        return plot_fit(model, sampled(model, f), view=view, bit_rate="5Gb/s", ax=Figure().add_subplot())

    for view, name, form in (("differential", "Sdd21", np.cos), ("conversion", "Scd21", np.sin)):
        hertz, decibels = labelled(drawn(view), name)
        assert 10 ** (decibels / 20) == pytest.approx(0.9 * form(np.pi * hertz * 1e-11))
    step, tdr = drawn("step"), drawn("tdr")
    assert legend(step) == ["Sdd21", "Sdd11", "Scd21", "data", "model"]
    for line in step.lines[:2]:  # the data's, and the model's
        assert np.interp([1.8e-9, 2.005e-9, 2.3e-9], *line.get_data()) == pytest.approx(
            [0, 0.45, 0.9], abs=5e-3
        )
    assert [np.interp(1e-9, *line.get_data()) for line in tdr.lines] == pytest.approx([120] * 4, abs=0.2)
    assert labelled(drawn("pulse"), "a bit apart")[1] == pytest.approx(0.9 * (np.arange(19) == 4), abs=1e-3)
    assert legend(drawn("eye")) == [f"{whose}: height 0.9, width 200 ps" for whose in ("data", "model")]


def test_each_port_of_a_power_rail(ax):
    z = np.diag([1e-3, 2e-3, 3e-3]) + 5e-3
    model = Model(poles=[], residues=np.zeros((0, 3, 3)), d=z, e=np.eye(3) * 1e-10, parameter="z")
    f, ohms = labelled(plot_fit(model, sampled(model), view="impedance", ax=ax), "port 3")
    assert ohms == pytest.approx(abs(8e-3 + 2j * np.pi * f * 1e-10))
    impedances.ports(shorted := Figure().add_subplot(), Comparison(replace(model, e=0)), shorted=True)
    assert labelled(shorted, "port 1")[1] == pytest.approx(1e-3 + 1 / (1 / 2e-3 + 1 / 3e-3 + 1 / 5e-3))


def test_a_resistor_is_no_inductor_or_capacitor():
    assert kind_of(Comparison(Circuit.from_branches([{"r": 20}]).model()).parts[0]) is None


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("model", "f"),
    [
        (Model(poles=[], residues=np.zeros((0, 1, 1))), F),  # a perfect match: S is 0
        (Model(poles=[], residues=np.zeros((0, 2, 2)), d=np.eye(2)[::-1]), np.array([0, 1e9])),  # a through
        (Model(poles=[], residues=np.zeros((0, 1, 1)), d=np.array(-1.0)), np.array([1e9])),  # a short
        (Circuit.from_branches([{"l": 1e-9}, {"l": 1e-9, "c": 1e-11}]).model(), np.linspace(0, 4e9, 9)),
        (Model(poles=[1e12], residues=[[[1e12]]]), F),
    ],
)
def test_every_view_of_a_degenerate_model_is_drawn_without_a_warning(model, f):
    data = sampled(model, f)
    for view in VIEWS.keys() - {"differential", "conversion"}:
        ax = plot_fit(model, data, view=view, bit_rate=1e9, ax=Figure().add_subplot())
        assert np.isfinite([*ax.get_xlim(), *ax.get_ylim()]).all(), view
        assert np.isfinite(ax.get_tightbbox().bounds).all(), view


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda ax: plot_fit(resonator(), view="bode", ax=ax), "choose from magnitude"),
        (lambda ax: plot_fit(resonator(), view="eye", ax=ax), "needs a bit_rate"),
        (lambda ax: plot_fit(resonator(), view="conversion", ax=ax), "looks like a pair"),
        (lambda ax: plot_fit(resonator(), view="error", ax=ax), "give the data"),
        (lambda ax: plot_fit(resonator(), entries=[(0, 1)], ax=ax), "from 1 to 1"),
        (lambda ax: plot_fit(resonator(), entries=(1, 1), ax=ax), "pairs of ports"),
        (lambda ax: plot_fit(resonator(), entries=[], ax=ax), "pairs of ports"),
        (lambda ax: plot_fit(resonator(), Series(r=1).network(F), ax=ax), "samples of a 1-port"),
        (lambda ax: plot_fit(resonator(), "a.s1p", ax=ax), "synth.read"),
        (lambda ax: plot_fit(sampled(resonator()), ax=ax), "takes a Model"),
        (lambda ax: plot_power(resonator(), ax=ax), "takes a PowerTally"),
        (lambda ax: plot_fit(Model(poles=[-1], residues=np.ones((1, 3, 3))), view="q", ax=ax), "has 3"),
    ],
)
def test_bad_arguments(ax, call, cause):
    with pytest.raises(InputError, match=cause):
        call(ax)


def test_power(ax):
    tally = tally_power(resonator(), efficiency=0.8, frequency=F)
    f, radiated = labelled(plot_power(tally, ax=ax), "radiated")
    assert radiated == pytest.approx(0.8 * (1 - abs(reflection(f)) ** 2))
    assert legend(plot_power(tally, view="resistors", ax=Figure().add_subplot())) == ["R1", "sum"]
    level = labelled(plot_power(tally, view="match", ax=Figure().add_subplot()), "VSWR 5")[1]
    assert level == pytest.approx(20 * np.log10(4 / 6))


def test_a_trend_of_a_study(ax):
    farads = np.array([1e-12, 2e-12, 3e-12])
    study = study_family([sampled(resonator(c)) for c in farads], values=["1mm", "2mm", "3mm"], order=2)
    x, y = plot_study(study, view="resonance 1", ax=ax).lines[0].get_data()
    assert x == pytest.approx([1e-3, 2e-3, 3e-3])
    assert y == pytest.approx(1 / (2 * np.pi * np.sqrt(1e-8 * farads)), rel=1e-4)


def test_goals_and_yield(tmp_path, ax):
    (tmp_path / "pad.toml").write_text(
        """
        sweep = { start = "1GHz", stop = "4GHz", points = 4 }
        block = [{ type = "series", r = "$r" }]
        variables = { r = { value = 100, tolerance = "20%" } }
        goal = [
            { type = "pass", band = ["1GHz", "2GHz"], insertion_loss = "6.2dB" },
            { type = "stop", band = ["3GHz", "4GHz"], rejection = "5dB" },
            { type = "pass", band = ["2GHz", "3GHz"], return_loss = "6.1dB" },
        ]
        """
    )
    design = load_design(tmp_path / "pad.toml")
    assert labelled(plot_cascade(design, ax=ax), "S21")[1] == pytest.approx(-6.0206, abs=1e-4)
    limits = {(*line.get_xdata(), line.get_ydata()[0]): line.get_color() for line in ax.lines[2:]}
    assert list(limits) == [(1e9, 2e9, -6.2), (3e9, 4e9, -5), (2e9, 3e9, -6.1)]
    assert limits[1e9, 2e9, -6.2] == limits[3e9, 4e9, -5] != limits[2e9, 3e9, -6.1]

    boards = estimate_yield(design, trials=60)
    bars = plot_yield(boards, ax=Figure().add_subplot()).patches
    assert sum(bar.get_height() for bar in bars) == 60
    assert 0 < sum(bar.get_height() for bar in bars if bar.get_x() >= 0) == round(60 * boards.share) < 60


def test_matplotlib_is_loaded_on_demand_and_left_as_it_was(tmp_path):
    sampled(resonator()).write_touchstone(str(tmp_path / "a.s1p"))
    script = """
import sys
from pathlib import Path
from synth.cli import main
fit = ["fit", "a.s1p", "--order", "2", "--topology", "rlcg", "-o", "a.cir"]
assert main(fit) == 0 and not {"matplotlib", "schemdraw", "synth.report"} & set(sys.modules)
assert main([*fit, "--plot", "first.png", "--schematic", "first.svg"]) == 0

import matplotlib, schemdraw
matplotlib.use("pdf")
matplotlib.rcParams.update({"font.size": 30, "axes.facecolor": "black", "savefig.bbox": "tight"})
schemdraw.theme("dark")
before = dict(matplotlib.rcParams)
assert main([*fit, "--plot", "second.png", "--schematic", "second.svg"]) == 0
for kind in ("png", "svg"):
    assert Path(f"first.{kind}").read_bytes() == Path(f"second.{kind}").read_bytes(), kind
from matplotlib import pyplot
assert not pyplot.get_fignums()

import synth, synth.report
assert synth.report.plot_fit(synth.fit("a.s1p", order=2)) is pyplot.gca()
assert dict(matplotlib.rcParams) == before and matplotlib.get_backend() == "pdf"
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_model_prints_its_poles():
    class Notebook:
        def text(self, text):
            self.shown = text

    notebook = Notebook()
    resonator()._repr_pretty_(notebook, False)
    assert notebook.shown == str(resonator())
    assert notebook.shown.splitlines()[2].split() == ["1.592", "GHz", "2", "-2.5e+09", "±", "9.6825e+09j"]
    many = str(Model(poles=[1.0, *-np.arange(2.0, 901)], residues=np.ones((900, 1, 1)))).splitlines()
    assert (len(many), many[-1], many[2].split()[-1]) == (15, "and 888 more", "UNSTABLE")


def test_the_overall_error_leaves_out_a_wild_sample_as_the_fit_does(ax):
    data = sampled(resonator())
    data.s += 1e-4 * np.random.default_rng(0).normal(size=data.s.shape)
    data.s[120] = -0.9
    with pytest.warns(synth.SynthWarning, match="jumps off"):
        model = synth.fit(data)
    assert model.origin.rms == pytest.approx(1e-4, rel=0.2)
    assert f"overall {model.origin.rms:.2e}" in legend(plot_fit(model, data, view="error", ax=ax))
    assert labelled(ax, "S11")[1].max() > 1


def test_the_shade_on_a_named_circuits_plot_is_in_the_legend(ax):
    z = 1 + 2j * np.pi * F * 1e-8
    data = Network(f=F, f_unit="Hz", s=(z - 50) / (z + 50), z0=50)
    named.magnitude(ax, named.sampled(data, synth.extract(data, band=":2GHz")))
    assert legend(ax) == ["above the band", "S11", "data", "circuit"]
