import csv
import shutil

import numpy as np
import pytest

import synth

from support import ROOT
from support.antennas import network

IFA = ROOT / "measurements/ifa/stub_0mm.s1p"


def test_json_of_data(cli):
    run = cli("power", IFA, "--efficiency", "80%", "--vswr", 3, "--json")
    result, data = run.json, synth.read(IFA)
    assert (run.status, run.err) == (0, "")
    assert result["frequency"] == data.f.tolist()
    assert result["accepted"] == pytest.approx(1 - abs(data.s[:, 0, 0]) ** 2, abs=3e-3)
    assert np.sum(list(result["resistors"].values()), axis=0) == pytest.approx(result["accepted"])
    assert result["radiated"] == pytest.approx(0.8 * np.array(result["accepted"]))
    assert len(result["resonances"]) == len(result["bands"]) == 2


def test_the_table_and_json_say_that_no_loss_was_assumed(cli):
    text = cli("power", IFA, "--points", 30).out
    assert "lossless antenna was assumed" in text
    assert len(text.split("radiated (W)\n")[1].split("\n\n")[0].splitlines()) == 30
    assert "lossless antenna was assumed" in cli("power", IFA, "--json").err


def test_the_radiated_power_comes_first(cli):
    first = cli("power", IFA, "--efficiency", "50%").out.splitlines()[0].split()
    most = 0.5 * (1 - abs(synth.read(IFA).s) ** 2).max()
    assert (first[0], float(first[3])) == ("radiated", pytest.approx(most, abs=2e-3))


def test_a_long_list_of_resistors_is_cut_and_still_adds_up(cli):
    rows = cli("power", IFA, "--order", 20).out.split("\nresistor")[1].splitlines()[1:]
    watts = [float(row.split()[-1]) for row in rows if not row.startswith("A negative")]
    assert (len(watts), "more" in rows[13]) == (15, True)
    assert sum(watts[:-1]) == pytest.approx(watts[-1], abs=1e-3)


def test_a_design_needs_an_antenna(cli):
    assert "no antenna" in cli("power", ROOT / "examples/dgs_filter_stated.toml").err


def test_csv_of_a_saved_model_leaves_unknown_power_empty(cli, tmp_path):
    model, table, output = tmp_path / "m.json", tmp_path / "eta.csv", tmp_path / "out.csv"
    synth.fit(IFA).save(model)
    table.write_text("GHz,efficiency\n0.8,0.5\n1.2,0.5\n")
    run = cli(
        "power",
        model,
        "--efficiency",
        table,
        "--start",
        "1GHz",
        "--stop",
        "2GHz",
        "--points",
        2,
        "-o",
        output,
    )
    first, last = csv.DictReader(output.read_text().splitlines())
    assert run.status == 0
    assert float(first["radiated (W)"]) == pytest.approx(float(first["accepted (W)"]) / 2)
    assert sum(float(watts) for name, watts in last.items() if name[0] == "R") == pytest.approx(
        float(last["accepted (W)"])
    )
    assert (last["frequency (Hz)"], last["radiated (W)"]) == ("2000000000.0", "")


def test_wheeler_cap(cli, tmp_path):
    f = np.linspace(1.4e9, 1.8e9, 81)
    for name, ohms in (("free", 40), ("capped", 10)):
        network(f, ohms + 2j * np.pi * f * 1e-7 + 1 / (2j * np.pi * f * 1e-13)).write_touchstone(
            tmp_path / name
        )
    run = cli("power", tmp_path / "free.s1p", "--wheeler-cap", tmp_path / "capped.s1p", "--json")
    assert run.json["efficiency"] == pytest.approx([0.75] * 81, abs=0.005)


def test_a_poor_fit_falls_short(cli):
    run = cli("power", IFA, "--order", 1)
    assert run.status == 1
    assert "RMS error" in run.err


def test_a_refusal_of_the_fit_names_the_file(cli, tmp_path):
    (tmp_path / "spot.s1p").write_text("# GHz S RI R 50\n1 0.1 0.2\n")
    run = cli("power", tmp_path / "spot.s1p")
    assert run.status == 2
    assert "spot.s1p: a fit needs" in run.err


def test_the_output_never_replaces_the_efficiency_table(cli, tmp_path):
    table = shutil.copy(IFA.with_suffix(".csv"), tmp_path)
    run = cli("power", IFA, "--efficiency", table, "-o", table)
    assert run.status == 2
    assert "replace an input" in run.err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--efficiency", "80"], "80%"),
        (["--efficiency", "absent.csv"], "absent.csv"),
        (["--start", "3GHz"], "after its end"),
        (["--stop", "soon"], "not a quantity"),
        (["--parameter", "h"], "'h'"),
    ],
)
def test_bad_input(cli, options, cause):
    run = cli("power", IFA, *options)
    assert (run.status, run.out) == (2, "")
    assert cause in run.err
