"""The pictures of designs with nodes, and of amplifiers."""

from xml.etree import ElementTree

import numpy as np
import pytest
import skrf
from matplotlib.figure import Figure

from synth.cascade import load_design
from synth.errors import InputError
from synth.report import plot_cascade, schematic

from support.designs import EXAMPLES, FET, block, design_of

TRANSISTOR = design_of(block("touchstone", file=FET), sweep=(0.5e9, 6e9, 56))


def drawn(design, view, **options):
    return plot_cascade(design, view=view, ax=Figure().add_subplot(), **options)


def curves(ax):
    return {line.get_label(): line.get_xydata().T for line in ax.lines}


def circles(ax, colour):
    """The points of each circle of this colour, by its level in dB."""
    lines = [line for line in ax.lines if line.get_gid() and line.get_color() == colour]
    assert len(lines) == 3
    return {float(line.get_gid()): (z := line.get_xydata() @ [1, 1j])[abs(z) < 0.99] for line in lines}


def test_the_response_has_the_paths_that_goals_name():
    design = load_design(EXAMPLES / "wilkinson.toml")
    f, decibels = curves(drawn(design, "response"))["S32 left to right"]
    assert 10 ** (decibels / 20) == pytest.approx(abs(design.cascade.s(f)[:, 2, 1]), abs=1e-12)


def test_a_target_impedance_is_drawn_over_the_impedance():
    design = load_design(EXAMPLES / "power_plane.toml")
    ax = drawn(design, "impedance")
    f, ohms = curves(ax)["at port load"]
    assert ohms == pytest.approx(abs(design.cascade.network(f).z[:, 0, 0]))
    assert ax.lines[-1].get_xydata().tolist() == [[1e3, 0.07], [50e6, 0.07]]


def test_the_noise_figure_and_k_are_those_of_scikit_rf():
    data = skrf.Network(FET)
    assert curves(drawn(TRANSISTOR, "noise"))["noise figure"][1] == pytest.approx(10 * np.log10(data.nf(50)))
    assert curves(drawn(TRANSISTOR, "stability"))["K"][1] == pytest.approx(data.stability)


@pytest.mark.parametrize(("view", "port"), [("source-circles", 0), ("load-circles", 1)])
def test_gain_and_stability_circles(view, port):
    ax, s = drawn(TRANSISTOR, view, at=2e9), skrf.Network(FET).s[15]

    def other_port(reflection):
        return s[1 - port, 1 - port] + s[0, 1] * s[1, 0] * reflection / (1 - s[port, port] * reflection)

    for level, points in circles(ax, "#0072b2").items():
        mismatch = (1 - abs(points) ** 2) / abs(1 - s[port, port] * points) ** 2
        gain = abs(s[1, 0]) ** 2 * mismatch / (1 - abs(other_port(points)) ** 2)
        assert 10 * np.log10(gain) == pytest.approx(level)
    shaded, border = (artist.get_paths()[0].vertices @ [1, 1j] for artist in ax.collections)
    assert abs(other_port(border)) == pytest.approx(1, abs=0.01)
    assert abs(other_port(shaded)).min() > 0.99


def test_noise_circles():
    data = skrf.Network(FET)
    for level, points in circles(drawn(TRANSISTOR, "source-circles", at=2e9), "#009e73").items():
        figures = [data.nf(50 * (1 + point) / (1 - point))[15] for point in points[::60]]
        assert 10 * np.log10(figures) == pytest.approx(level, abs=0.005)


@pytest.mark.parametrize("view", ["pass-band", "noise", "source-circles", "phase-balance", "layout"])
def test_a_view_that_a_one_port_lacks_is_refused(view):
    with pytest.raises(InputError):
        drawn(design_of(block("shunt", "a", r=5), ports=["a"]), view)


def test_the_schematic_names_every_end_and_keeps_names_as_text():
    modes = {"z_even": 70, "z_odd": 35, "eps_even": 1, "eps_odd": 1, "length": 0.02}
    blocks = block("coupled", "in <b>&x 0 out", **modes), block("shunt", "<b>&x", c=2e-12)
    texts = [
        text.text
        for text in ElementTree.fromstring(schematic(design_of(*blocks, ports=["in", "out"]))).iter()
    ]
    assert [texts.count(name) for name in ("in", "out", "<b>&x", "block 2: shunt", "C 2 pF")] == [
        1,
        1,
        2,
        1,
        1,
    ]


@pytest.mark.parametrize(
    ("name", "titles"),
    [
        (
            "wilkinson",
            ["Response and goals", "Amplitude imbalance", "Phase imbalance", "Network of 3 blocks"],
        ),
        (
            "pad_and_transistor",
            ["Noise figure", "Stability", "reflection at 2 GHz", "block 4: 2-port S model"],
        ),
    ],
)
def test_the_report(cli, tmp_path, name, titles):
    report = tmp_path / "report.html"
    run = cli(
        "cascade", EXAMPLES / f"{name}.toml", "--at", "2GHz", "--report", report, "-o", tmp_path / "x.cir"
    )
    assert run.status == 0
    assert [title for title in titles if title not in report.read_text()] == []
