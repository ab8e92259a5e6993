"""Reports and pictures, through the commands."""

import re
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread
from skrf import Network

import synth
from synth import Model
from synth.cascade import Series
from synth.model import Caution, Origin
from synth.report.pages.fit import fit_page, fit_verdict
from synth.report.pages.html import html

from support import ROOT

IFA = sorted((ROOT / "measurements/ifa").glob("*.s1p"))
HOSTILE = '<script>alert(1)<b>$\\frac{$ "q" \'q\' &amp; \x07\u202e天线 id="a" url(#b)'
AS_SHOWN = HOSTILE.replace("\x07\u202e", "\\x07\\u202e")
FIGURES = {"rms": 1e-3, "max_error": 3e-3, "gain_before": 0.9, "gain": 0.9, "passive": True, "proved": True}
ORIGIN = Origin(source="computed", band=(1e6, 1e10), **FIGURES)
DESIGN = """
sweep = { start = "1GHz", stop = "4GHz", points = 31 }
block = [
    { type = "series", l = { value = "1nH", tolerance = "20%" } },
    { type = "line", z0 = 50, length = "1mm" },
]
goal = [{ type = "pass", band = ["1GHz", "2GHz"], return_loss = "LIMIT" }]
"""


def test_a_fit_in_a_browser(cli, tmp_path, chromium, document):
    data, report = shutil.copy(IFA[0], tmp_path / f"{HOSTILE}.s1p"), tmp_path / "r.html"
    options = "--parameter", "y", "--topology", "rlcg", "--dc", "1ohm"  # an inverted F is shorted at DC
    run = cli("fit", data, *options, "--report", report, "--json")
    assert (run.status, run.err) == (0, "")
    document(report.read_text()).assert_self_contained()

    shot, printed = tmp_path / "shot.png", tmp_path / "printed.pdf"
    flags = "--dump-dom", "--window-size=1100,1400", f"--screenshot={shot}", f"--print-to-pdf={printed}"
    page = document(chromium(report, *flags))
    page.assert_self_contained()
    opening = (
        f"{AS_SHOWN}.s1p fit ✓ Passive, and close to the data The RMS error of S is {run.json['rms']:.2e}"
    )
    assert page.text.startswith(opening)
    for part in (
        "Magnitude",
        "Phase",
        "Smith chart",
        "singular value",
        "poles of Y",
        "step",
        "frequency R L C",
    ):
        assert part in page.text
    pixels = imread(shot)[..., :3] * 255
    green, blue = (abs(pixels - colour).max(axis=2) < 30 for colour in ((26, 127, 75), (0, 114, 178)))
    assert green[:200].sum() > 300  # the verdict, at the top
    assert blue[300:].sum() > 1500  # the curves
    assert 2 <= len(re.findall(rb"/Type /Page\b", printed.read_bytes())) <= 4


def test_a_batch_writes_folders_and_the_same_bytes_as_one_file(cli, tmp_path):
    def outputs(*names):
        flags = zip(("--report", "--plot", "--schematic"), names, strict=True)
        return [
            "--order",
            8,
            "--topology",
            "rlcg",
            *(x for flag, name in flags for x in (flag, tmp_path / name)),
        ]

    assert cli("fit", *IFA[:2], "--jobs", 1, *outputs("r", "p", "s")).status == 0
    assert cli("fit", IFA[0], *outputs("a.html", "a.png", "a.svg")).status == 0
    for folder, extension in (("r", "html"), ("p", "png"), ("s", "svg")):
        made = sorted((tmp_path / folder).glob(f"*.{extension}"))
        assert [path.stem for path in made] == [path.stem for path in IFA[:2]]
        assert made[0].read_bytes() == (tmp_path / f"a.{extension}").read_bytes() != made[1].read_bytes()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_a_picture_keeps_a_name_as_text_and_holds_no_date(kind, monkeypatch):
    model = Model(poles=[-1e9], residues=[[[5e8]]], origin=replace(ORIGIN, source=HOSTILE))
    f = np.linspace(1e6, 1e10, 9)
    page = fit_page(Network(f=f, f_unit="Hz", s=model.s(f)), model, None, [], None)
    page = replace(page, overview=page.overview[:1])
    first = page.picture(kind)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1")
    assert page.picture(kind) == first
    assert first.startswith({"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}[kind])
    if kind == "svg":
        assert AS_SHOWN in [element.text for element in ElementTree.fromstring(first).iter()]


@pytest.mark.parametrize(
    ("changes", "tol", "level", "words"),
    [
        ({}, None, "good", "close to the data"),
        ({}, 1e-4, "bad", "misses its tolerance"),
        ({"rms": 0.06}, 0.1, "bad", "poor"),
        ({"rms": 0.02, "max_error": 0.3}, None, "good", "close"),  # only the fit judges
        (
            {"cautions": (Caution("DC", "a guess"), Caution("gain", "active"))},
            None,
            "caution",
            "2 cautions: DC, gain",
        ),
    ],
)
def test_the_verdict(changes, tol, level, words):
    verdict = fit_verdict(replace(ORIGIN, **changes), tol)
    assert verdict.level == level
    assert words in verdict.headline


def test_a_component_that_misses_its_tolerance_still_has_its_report(cli, tmp_path, document):
    data = Series(r=0.5, l=2e-9).network(np.linspace(1e9, 5e9, 41))
    data.s += 1e-4 * np.random.default_rng(0).normal(size=(41, 1, 1))
    data.write_touchstone(str(tmp_path / "l.s2p"))
    assert (
        cli("fit", tmp_path / "l.s2p", "--order", 1, "--tol", 1e-7, "--report", tmp_path / "r.html").status
        == 1
    )
    text = document((tmp_path / "r.html").read_text()).text
    assert text.startswith("l.s2p fit ✗ The fit misses its tolerance")
    henries, q = re.search(r"Q of data 1 GHz (\S+) nH \S+ nH (\S+)", text).groups()
    assert (float(henries), float(q)) == pytest.approx((2, 4 * np.pi / 0.5), rel=0.02)


@pytest.mark.parametrize(("ports", "pairs", "samples"), [(100, 2, 30), (2, 450, 10_000)])
def test_a_large_fit_makes_a_small_page(ports, pairs, samples, document):
    random, f = np.random.default_rng(1), np.linspace(1e6, 1e10, samples)
    poles = 2 * np.pi * np.linspace(1e8, 1e10, pairs) * (1j - 1e-3)
    residues = random.normal(size=(pairs, ports, ports)) * 1e6
    model = Model(poles=[*poles, *poles.conj()], residues=[*residues, *residues], origin=ORIGIN)
    s = model.s(f) + 1e-3 * random.normal(size=(samples, ports, ports))
    s[:, -1, 0] += 0.01
    source = html(fit_page(Network(f=f, f_unit="Hz", s=s), model, None, [], None))
    page = document(source)
    page.assert_self_contained()
    assert len(source) < 600_000
    assert f"|S| there {'S100,1' if ports == 100 else 'S21'} " in page.text


@pytest.mark.parametrize(("ohms", "heading"), [(0.01, "As a power rail"), (30, "Model and data")])
def test_a_power_rail_leads_with_its_impedances(ohms, heading):
    z = ohms * (1 + np.eye(3))
    model = Model(poles=[], residues=np.zeros((0, 3, 3)), d=z, parameter="z", origin=ORIGIN)
    page = fit_page(model.network(np.geomspace(1e6, 1e10, 30)), model, None, [], None)
    assert next(name for name, items in page.sections if items) == heading


def test_power(cli, tmp_path, document):
    report, table = tmp_path / "r.html", tmp_path / "t.csv"
    run = cli("power", IFA[0], "--efficiency", 0.5, "--report", report, "-o", table, "--json")
    page = document(report.read_text())
    page.assert_self_contained()
    assert "antenna power ✓ 2 bands within VSWR 5" in page.text
    assert f"up to {max(run.json['radiated']):.3g} W of 1 W" in page.text
    assert all(name in page.text for name in run.json["resistors"])
    assert table.exists()


def test_a_study_keeps_names_as_text(cli, tmp_path, document):
    paths = [shutil.copy(path, tmp_path / f"{HOSTILE}_{k}mm.s1p") for k, path in enumerate(IFA[:3])]
    assert cli("study", *paths, "--report", tmp_path / "r.html").status == 0
    page = document((tmp_path / "r.html").read_text())
    page.assert_self_contained()
    assert f"{AS_SHOWN}_1mm.s1p" in page.text
    assert "3 antennas, each close to its data" in page.text


@pytest.mark.parametrize(
    ("limit", "status", "verdict"),
    [("17.5dB", 0, "! Meets every goal, but"), ("30dB", 1, "✗ Misses 1 of 1 goal")],
)
def test_a_cascade_with_its_warnings(cli, tmp_path, document, limit, status, verdict):
    design, report, drawing = tmp_path / "d.toml", tmp_path / "r.html", tmp_path / "s.svg"
    design.write_text(DESIGN.replace("LIMIT", limit))
    run = cli("cascade", design, "--yield", 40, "--report", report, "--schematic", drawing, "--json")
    page = document(report.read_text())
    page.assert_self_contained()
    assert run.status == status
    assert page.text.startswith(f"d.toml cascade {verdict}")
    assert f"Yield: {run.json['yield']['share']:.1%} of 40 boards" in page.text
    assert all("gives no eps_eff" in text for text in (page.text, run.err))
    assert "L 1 nH" in drawing.read_text()


def test_export_draws_the_circuit_that_it_writes(cli, tmp_path):
    synth.Circuit.from_branches([{"r": 20, "l": "8nH", "c": "3pF"}]).model().save(tmp_path / "m.json")
    outputs = "-o", tmp_path / "m.cir", "--schematic", tmp_path / "m.svg"
    assert cli("export", tmp_path / "m.json", "--topology", "rlcg", *outputs).status == 0
    assert ">8 nH<" in (tmp_path / "m.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["fit", "a.s1p", "--plot", "a.jpg"], ".png or .svg or .pdf"),
        (["fit", "a.s1p", "--report", "a.pdf"], ".html"),
        (["fit", "a.s1p", "--schematic", "a.svg"], "add --topology rlcg"),
        (["fit", "a.s1p", "--topology", "rlcg", "--schematic", "a.svg", "--plot", "a.svg"], "two outputs"),
        (["fit", "a.s1p", "--report", "missing/a.html"], "does not exist"),
        (["export", "a.s1p", "--schematic", "a.svg"], "add --topology rlcg"),
        (["power", "a.s1p", "--report", "link.html"], "replace an input"),
        (["study", "a.s1p", "a.s1p", "--plot", "a"], ".png"),
        (["cascade", "a.s1p", "--schematic", "a.png"], ".svg"),
    ],
)
def test_a_bad_name_is_refused_and_nothing_is_written(cli, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    shutil.copy(IFA[0], "a.s1p")
    (tmp_path / "link.html").symlink_to("a.s1p")
    run = cli(*arguments, "-o", "out.cir")
    assert (run.status, run.out) == (2, "")
    assert cause in run.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.s1p", "link.html"]
