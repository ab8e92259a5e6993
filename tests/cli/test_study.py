import csv

import numpy as np
import pytest

from support import ROOT

IFA = ROOT / "measurements/ifa"
FILES = sorted(IFA.glob("*.s1p"))


def test_json_and_csv_agree_and_each_file_has_its_own_efficiency(cli, tmp_path):
    run = cli("study", *FILES, "--efficiency", IFA / "{name}.csv", "-o", tmp_path / "study.csv", "--json")
    result = run.json
    assert (run.status, run.err) == (0, "")
    assert result["dimension"] == [0, 0.0028, 0.0068, 0.0108]
    for name, member in zip(result["files"], result["members"], strict=True):
        assert member["efficiency_source"].endswith(name.replace(".s1p", ".csv"))
    rows = {row[0]: row[1:] for row in csv.reader((tmp_path / "study.csv").read_text().splitlines())}
    r = np.corrcoef(result["dimension"], result["quantities"]["R0"])[0, 1]
    assert list(map(float, rows["R0"][1:])) == pytest.approx([*result["quantities"]["R0"], r])
    assert result["correlations"]["R0"] == pytest.approx(r)


def test_a_folder_gives_its_touchstone_files(cli):
    assert sorted(cli("study", IFA, "--json").json["files"]) == list(map(str, FILES))


def test_the_table(cli):
    run = cli("study", *FILES[:3], "--values", "3pF,2pF,1pF", "--against", "band 1 width")
    rows = {line.split("  ")[0]: line for line in run.out.splitlines()}
    assert rows["dimension"].split()[1:] == ["1", "pF", "2", "pF", "3", "pF"]
    assert rows["band 1 width"].endswith("+1.00")
    assert {"R0", "G2/R2", "C2/L2", "band 2 radiated"} <= set(rows)
    assert "lossless" in run.err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--values", "1,2,3"], "3 values"),
        (["--against", "gain"], "choose from R0"),
        (["-o", FILES[0]], "replace"),
    ],
)
def test_bad_input(cli, options, cause):
    run = cli("study", *FILES[:2], *options)
    assert (run.status, run.out) == (2, "")
    assert cause in run.err
