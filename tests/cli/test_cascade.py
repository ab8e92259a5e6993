import numpy as np
import pytest
import skrf

from support import ROOT, ngspice

LOW_PASS = """\
sweep = { start = 0, stop = "5GHz", points = 51 }

[[block]]
type = "series"
l = { value = "10nH", min = "1nH", max = "50nH", tolerance = "5%" }
"""
GOAL = '[[goal]]\ntype = "edges"\nupper = "1GHz"\nwithin = "2%"\n'
F = np.linspace(0, 5e9, 51)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plain.toml").write_text(LOW_PASS)
    (tmp_path / "goal.toml").write_text(LOW_PASS + GOAL)
    return tmp_path


def through(f, inductance=10e-9):
    return 100 / (100 + 2j * np.pi * f * inductance)


@pytest.mark.parametrize("name", ["out.s2p", "OUT.S2P", "out.ts"])
def test_touchstone_and_figures(cli, name):
    run = cli("cascade", "plain.toml", "-o", name)
    assert (run.status, run.err) == (0, "")
    assert "up to 1.588 GHz" in run.out
    assert abs(skrf.Network(name).s[:, 1, 0] - through(F)).max() < 1e-12


def test_json(cli):
    result = cli("cascade", "plain.toml", "--json").json
    assert result["frequency"] == F.tolist()
    assert result["insertion_loss"] == pytest.approx(-20 * np.log10(abs(through(F))))
    assert result["group_delay"][0] == pytest.approx(1e-10)
    assert result["under_3db"] == [[None, pytest.approx(1.5878e9, rel=1e-4)]]
    assert result["pass_bands"][0]["lower"] is None
    assert (result["zeros"], result["goals"], result["yield"], result["output"]) == ([], [], None, None)


def test_a_netlist_runs_in_ngspice(cli, folder):
    run = cli("cascade", "plain.toml", "-o", "out.cir", "--name", "choke", "--tol", "1e-6", "--json")
    assert (run.status, run.json["passive"], run.json["dialect"]) == (0, True, "spice")
    s = ngspice.s_parameters((folder / "out.cir").read_text(), [50, 50], F[1::10], name="choke")
    assert abs(s[:, 1, 0] - through(F[1::10])).max() < 1e-5


def test_a_netlist_keeps_its_parts_unless_one_model_is_asked_for(cli, folder):
    kept = cli("cascade", "plain.toml", "-o", "out.cir", "--json").json
    assert (kept["topology"], kept["elements"], kept["fitted"]) == ("parts", {"L": 1}, [])
    assert (kept["order"], kept["passive"], kept["rms"] < 1e-12) == (0, True, True)
    assert "\nL1 p1 p2 1e-08\n" in (folder / "out.cir").read_text()
    for option in (("--topology", "auto"), ("--tol", "1e-3")):
        whole = cli("cascade", "plain.toml", "-o", "out.cir", "--json", *option).json
        assert (whole["topology"], whole.keys()) == ("state-space", kept.keys())


def test_a_network_is_written_with_all_its_ports(cli):
    run = cli("cascade", ROOT / "examples/diplexer.toml", "-o", "out.s3p", "--at", "900MHz", "--json")
    data = skrf.Network("out.s3p")
    assert (run.status, run.json["ports"], run.json["k"]) == (0, ["antenna", "low", "high"], None)
    assert np.array(run.json["at"]["s"]) @ [1, 1j] == pytest.approx(data.s[45])
    assert "from antenna to high" in cli("cascade", ROOT / "examples/diplexer.toml").out


def test_the_figures_at_one_frequency(cli):
    arguments = "cascade", ROOT / "examples/pad_and_transistor.toml", "--at", "2GHz"
    result = cli(*arguments, "--json").json
    figures = [result["at"][key] for key in ("gain", "noise_figure", "k", "mu")]
    assert figures == pytest.approx([result[key][15] for key in ("gain", "noise_figure", "k", "mu")])
    assert (
        "gain {:.3f} dB, noise figure {:.3f} dB, K {:.3f}, mu {:.3f}".format(*figures) in cli(*arguments).out
    )
    assert "return loss 5.48 dB, 50 Ω + j62.83 Ω" in cli("cascade", "plain.toml", "--at", "1GHz").out


def test_a_netlist_from_too_coarse_a_sweep_falls_short(cli, folder):
    # Every point is a whole turn of phase from the last, so the samples are those of a bare wire.
    line = '[[block]]\ntype = "line"\nz0 = 50\neps_eff = 1\nlength = "2.99792458m"\n'
    (folder / "long.toml").write_text(LOW_PASS.partition("[[block]]")[0] + line)
    run = cli("cascade", "long.toml", "-o", "out.cir", "--topology", "auto")
    assert run.status == 1
    assert "between the sweep's points" in run.err


def test_a_missed_goal_is_status_1_until_it_is_tuned(cli):
    run = cli("cascade", "goal.toml")
    assert (run.status, "MISSED" in run.out) == (1, True)
    run = cli("cascade", "goal.toml", "--tune", "tuned.toml", "--yield", 200, "-o", "out.s2p", "--json")
    inductance = run.json["free"]["block 1, l"]
    assert (run.status, run.json["goals"][0]["met"]) == (0, True)
    assert inductance == pytest.approx(15.88e-9, rel=0.003)
    assert run.json["yield"]["interval"][0] < 2 / 5 < run.json["yield"]["interval"][1]
    assert abs(skrf.Network("out.s2p").s[:, 1, 0] - through(F, inductance)).max() < 1e-12
    again = cli("cascade", "tuned.toml", "--yield", 200)
    assert (again.status, f"{run.json['yield']['share']:.1%} of 200 boards" in again.out) == (0, True)


def test_the_published_filter(cli):
    run = cli("cascade", ROOT / "examples/dgs_filter_published.toml")
    assert (run.status, run.err) == (0, "")
    assert "loss under 3 dB  2.148 GHz to 9.005 GHz" in run.out
    assert "version = 2 adds" not in run.out


def test_version_1_is_told_what_version_2_adds(cli):
    assert "junctions        ideal; version = 2 adds" in cli("cascade", "plain.toml").out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("lost.toml -o out.s2p", "lost.toml: cannot be read"),
        ("plain.toml -o out.s4p", "name it .s2p"),
        ("plain.toml -o out.s2p --at=-1GHz", "0 Hz or more"),
        ("plain.toml -o out.s2p --at 1mm", "not a quantity in Hz"),
        ("plain.toml -o lost/out.s2p", "does not exist"),
        ("plain.toml -o out.s2p --dialect ads", "are for a netlist"),
        ("plain.toml -o out.cir --topology star", "star"),
        ("plain.toml -o out.cir --tol -1", "tolerance"),
        ("plain.toml --tune tuned.toml -o out.s2p", "no [[goal]]"),
        ("goal.toml --tune goal.toml", "replace an input"),
        ("goal.toml --tune same.s2p -o same.s2p", "two outputs"),
        ("goal.toml --tune tuned.toml --yield 0", "trials must be"),
        ("goal.toml --tune tuned.toml -o out.cir --topology positive", "port"),
    ],
)
def test_bad_input_writes_nothing(cli, folder, arguments, cause):
    run = cli("cascade", *arguments.split())
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err
    assert sorted(path.name for path in folder.iterdir()) == ["goal.toml", "plain.toml"]
    assert (folder / "goal.toml").read_text() == LOW_PASS + GOAL
