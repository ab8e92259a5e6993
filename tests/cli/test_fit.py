import shutil
import subprocess
import sys

import numpy as np
import pytest

import synth
from synth.reading import touchstone_text

from support import ROOT, ngspice
from support.networks import in_series, in_shunt, lossy_line, network, one_port, with_noise

PIFA = ROOT / "measurements" / "pifa_table2.s1p"
F = np.linspace(1e7, 1e9, 200)


@pytest.fixture
def saved(tmp_path):
    def save(data):
        path = tmp_path / f"data.s{data.nports}p"
        path.write_text(touchstone_text(data))
        return path

    return save


def test_the_main_job(cli, tmp_path):
    run = cli("fit", PIFA, "-o", tmp_path / "model.cir", "--model", tmp_path / "m.json")
    assert (run.status, run.err) == (0, "")
    assert all(word in run.out for word in ("order", "RMS", "worst", "passive at all frequencies"))
    data, text = synth.read(PIFA)[::250], (tmp_path / "model.cir").read_text()
    assert ngspice.s_parameters(text, 50, data.f, name="model") == pytest.approx(data.s, abs=1e-3)
    assert synth.load_model(tmp_path / "m.json").s(data.f) == pytest.approx(data.s, abs=1e-3)


def test_json_is_alone_on_standard_output(cli, saved):
    path = saved(network(F, np.array([[0, 0], [5, 0]]) / (1 + 1j * F / 1e9)[:, None, None]))
    run = cli("fit", path, "--json")
    assert (run.status, run.json["order"], run.json["passive"]) == (0, 1, False)
    assert run.json["rms"] < 1e-3
    assert "amplifier" in run.err


def test_a_missed_tolerance_is_status_1_with_its_cause(cli, saved, tmp_path):
    run = cli("fit", saved(with_noise(in_series(F, 20.0), 0.01)), "-o", tmp_path / "a.cir", "--tol", 1e-3)
    assert run.status == 1
    assert "MISSES" in run.out
    assert "noise" in run.out
    assert (tmp_path / "a.cir").exists()


def test_a_poor_fit_says_what_to_try(cli, saved):
    line = lossy_line(F, 5e-9)
    run = cli("fit", saved(line), "--max-order", 2)
    assert (run.status, "a higher --max-order" in run.out) == (1, True)
    path = saved(network(F, line.s.conj()))
    assert "--conjugate" in cli("fit", path).out
    assert cli("fit", path, "--conjugate").status == 0


@pytest.mark.parametrize(
    ("fixture", "options", "line"),
    [
        (one_port, [], "from the trend below 10 MHz: port 1 with 1.1 ohm to ground"),
        (in_series, ["--dc", "1.1ohm"], "held as stated (1.1ohm): 1.1 ohm from port 1 to port 2"),
        (in_shunt, ["--dc", "shunt:1.1"], "ports 1 and 2 joined, with 1.1 ohm to ground"),
    ],
)
def test_the_summary_shows_dc(cli, saved, fixture, options, line):
    assert line in cli("fit", saved(fixture(F, 1.1 + 2j * np.pi * F * 5e-10)), *options).out


def test_no_noise_reaches_the_netlist(cli, saved, tmp_path):
    path = saved(one_port(F, 1.1 + 2j * np.pi * F * 5e-10))
    runs = [cli("fit", path, "-o", tmp_path / "a.cir", "--json", *flag).json for flag in ([], ["--no-noise"])]
    assert [run["noise"].startswith("thermal") for run in runs] == [True, False]


def test_weights(cli, saved, tmp_path):
    data = lossy_line(F, 3e-9)
    weights = ["--weight", "0:300MHz=100", "--weight", "S21=2"]
    cli("fit", saved(data), "--order", 6, *weights, "--model", tmp_path / "m.json")
    expected = synth.fit(
        tmp_path / "data.s2p", order=6, weights=np.where(F <= 3e8, 100, 1), entry_weights=[[1, 1], [2, 1]]
    )
    assert np.array_equal(synth.load_model(tmp_path / "m.json").poles, expected.poles)


@pytest.mark.parametrize(
    "poles",
    [
        "-0.8e7+0.8e9j,-1e7+1e9j,-1.3e7+1.3e9j,-1.4e7+1.4e9j,-1.9e7+1.9e9j,-2e7+2e9j",
        "-0.8e7 ± j0.8e9, -1e7 ± j1e9, -1.3e7 ± j1.3e9, -1.4e7 ± j1.4e9, -1.9e7 ± j1.9e9, -2e7 ± j2e9",
        "0.8GHz,1GHz,1.3GHz,1.4GHz,1.9GHz,2GHz",
    ],
)
def test_the_papers_starting_poles(cli, poles):
    def fitted(steps):
        return cli(
            "fit", PIFA, "--parameter", "y", "--starting-poles", poles, "--iterations", steps, "--json"
        ).json

    assert fitted(0)["rms"] > 0.01
    assert fitted(3)["rms"] < 3.46e-4  # what the paper reached in three steps
    assert fitted(3)["order"] == 12


def test_rlcg_takes_a_measurement_that_is_not_exactly_reciprocal(cli, saved, tmp_path):
    data = lossy_line(F, 3e-10)
    data.s[:, 0, 1] *= 0.99
    assert cli("fit", saved(data), "-o", tmp_path / "a.cir", "--topology", "rlcg").status == 0


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "No such file"),
        ("", "empty"),
        ("# GHz S RI R 50\n1 0.1 0.2\n2 0.1\n", "line 3"),
        ("# GHz S RI R 50\n1 0.1 0.2\n", "two frequencies"),
    ],
)
def test_a_bad_file_gets_one_message_and_no_output(cli, tmp_path, content, cause):
    path = tmp_path / "bad.s1p"
    if content is not None:
        path.write_text(content)
    run = cli("fit", path, "-o", tmp_path / "a.cir", "--model", tmp_path / "m.json")
    assert (run.status, run.out, len(run.err.splitlines())) == (2, "", 1)
    assert cause in run.err
    assert "bad.s1p" in run.err
    assert set(tmp_path.iterdir()) <= {path}


@pytest.mark.parametrize(
    "options",
    [
        ["--weight", "S33=2"],
        ["--weight", "5GHz:6GHz=2"],
        ["--weight", "heavy"],
        ["--starting-poles", "low"],
        ["--parameter", "q"],
        ["--tol", "-1"],
        ["--topology", "none"],
    ],
)
def test_a_bad_option_is_status_2(cli, tmp_path, options):
    run = cli("fit", PIFA, "-o", tmp_path / "a.cir", *options)
    assert (run.status, len(run.err.splitlines())) == (2, 1)
    assert not list(tmp_path.iterdir())


def test_the_input_is_never_replaced(cli, tmp_path):
    path = shutil.copy(PIFA, tmp_path)
    assert cli("fit", path, "-o", path).status == 2
    assert (tmp_path / PIFA.name).read_bytes() == PIFA.read_bytes()


def test_help_loads_nothing_heavy():
    program = "import sys; from synth.cli import main; main(['--help']); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], capture_output=True).returncode == 0


@pytest.mark.parametrize(("option", "tail"), [("--band", ""), ("--weight", "=3")])
@pytest.mark.parametrize(("edges", "warns"), [("0.8:1GHz", True), ("8e8:1GHz", False), ("0:1GHz", False)])
def test_a_lower_edge_without_its_unit_is_pointed_out(cli, option, tail, edges, warns):
    run = cli("fit", PIFA, option, edges + tail)
    assert ("as in 0.8GHz" in run.out + run.err) == warns
    assert run.status == 0
