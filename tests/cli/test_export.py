import subprocess
import sys

import pytest

import synth

from support import ROOT, ngspice
from support.circuits import constant

PIFA = ROOT / "netlists" / "pifa.json"


def test_a_saved_model_becomes_a_netlist_named_after_its_file(cli, tmp_path):
    run = cli("export", PIFA, "-o", tmp_path / "my antenna.cir", "--pins", "reference")
    assert (run.status, run.err) == (0, "") and "subcircuit my_antenna" in run.out
    text = (tmp_path / "my antenna.cir").read_text()
    found = ngspice.s_parameters(text, 50, [1e9], name="my_antenna", pins="reference")
    assert found == pytest.approx(synth.load_model(PIFA).s([1e9]))


def test_branches_are_printed_with_the_count_of_negative_parts(cli, tmp_path):
    out = cli("export", PIFA, "-o", tmp_path / "a.ads", "--topology", "rlcg").out
    assert "(7 negative)" in out and "107.59 nH" in out


def test_the_dialect_option_beats_the_extension(cli, tmp_path):
    result = cli("export", PIFA, "-o", tmp_path / "a.cir", "--dialect", "ads", "--name", "b", "--json").json
    assert (result["dialect"], result["name"], result["topology"], result["order"]) == (
        "ads",
        "b",
        "state-space",
        12,
    )
    assert "define b (" in (tmp_path / "a.cir").read_text()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--name", "a\nR1 p1 0 1"], "must be a letter"),
        (["--name", "module", "--dialect", "verilog-a"], "reserved word"),
        (["--dialect", "eldo"], "unknown dialect"),
        (["--topology", "cauer"], "unknown topology"),
        (["--pins", "two"], "unknown style of pins"),
        (["--topology", "rlcg"], "--topology state-space"),
        (["--topology", "positive"], "--topology state-space"),
    ],
)
def test_a_refusal_is_one_line_and_writes_nothing(cli, tmp_path, options, cause):
    constant([[0, 0], [0.9, 0]]).save(tmp_path / "isolator.json")
    run = cli("export", tmp_path / "isolator.json", "-o", tmp_path / "out.cir", *options)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1) and cause in run.err
    assert not (tmp_path / "out.cir").exists()


def test_data_is_not_a_model_and_a_model_is_not_replaced(cli, tmp_path):
    run = cli("export", ROOT / "measurements" / "pifa_table2.s1p", "-o", tmp_path / "a.cir")
    assert run.status == 2 and "not a saved model" in run.err
    constant([[0]]).save(tmp_path / "m.json")
    assert "would replace an input" in cli("export", tmp_path / "m.json", "-o", tmp_path / "m.json").err


def test_a_small_export_loads_no_heavy_library(tmp_path):
    script = "import sys; from synth.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", script, "export", PIFA, "-o", tmp_path / "a.cir"]
    loaded = set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())
    assert "synth.dialects" in loaded and not loaded & {"scipy", "skrf", "networkx", "matplotlib"}
