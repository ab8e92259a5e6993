"""What all commands share: the names of outputs, and printing."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support import ROOT

PIFA = ROOT / "measurements" / "pifa_table2.s1p"
LINE = [sys.executable, "-m", "synth", "line", "microstrip", "--width", "2mm", "--height", "1mm", "--er", "4"]


@pytest.mark.parametrize(
    "arguments",
    [
        ["fit", PIFA, "-o"],
        ["fit", PIFA, "--model"],
        ["fit", PIFA, PIFA.parent / "ifa", "-o"],
        ["export", ROOT / "netlists" / "pifa.json", "-o"],
        ["power", PIFA, "-o"],
        ["study", *sorted((PIFA.parent / "ifa").glob("*.s1p")), "-o"],
        ["cascade", ROOT / "examples" / "dgs_filter_free.toml", "--tune"],
    ],
    ids=lambda arguments: f"{arguments[0]} {arguments[-1]}",
)
def test_a_measurement_is_not_replaced_when_the_outputs_name_is_forgotten(cli, tmp_path, arguments):
    measurement = Path(shutil.copy(PIFA, tmp_path))
    assert cli(*arguments, measurement).status == 2
    assert measurement.read_bytes() == PIFA.read_bytes()


@pytest.mark.parametrize("name", ["m.json", "m.html", "-"])
def test_a_netlist_takes_no_name_that_misleads(cli, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    assert cli("fit", PIFA, "-o", name).status == 2
    assert not list(tmp_path.iterdir())


def test_a_trailing_slash_means_a_folder(cli, tmp_path):
    assert cli("fit", PIFA, "-o", f"{tmp_path}/new/").status == 0
    assert (tmp_path / "new" / "pifa_table2.cir").exists()


def test_the_wrong_kind_of_input_points_to_the_right_command(cli, tmp_path):
    assert "synth fit" in cli("export", PIFA, "-o", tmp_path / "a.cir").err
    assert "synth verify" in cli("check", ROOT / "netlists" / "pifa_rlcg.cir").err


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_one_message():
    with Path("/dev/full").open("w") as full:
        run = subprocess.run(LINE, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (run.returncode, len(run.stderr.splitlines())) == (2, 1)


@pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
@pytest.mark.parametrize("ending", [">&-", "| true"])
def test_nobody_need_be_listening(ending):
    run = subprocess.run(["bash", "-o", "pipefail", "-c", f'"$@" {ending}', "-", *LINE], capture_output=True)
    assert (run.returncode, run.stderr) == (0, b"")


def test_units_survive_an_old_console():
    run = subprocess.run(LINE, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert b" ohm" in run.stdout
    assert b"?" not in run.stdout


@pytest.mark.parametrize("arguments", [["fit", PIFA], ["export", ROOT / "netlists" / "pifa.json"]])
def test_a_topology_in_capitals_gets_its_schematic(cli, tmp_path, arguments):
    run = cli(*arguments, "-o", tmp_path / "a.cir", "--topology", "RLCG", "--schematic", tmp_path / "a.svg")
    assert run.status == 0
    assert "<svg" in (tmp_path / "a.svg").read_text()
