import pytest

LOWPASS = "filter lowpass --order 3 --ripple 0.2dB --height 0.508mm --er 3.66 --form stubs"


def test_the_file_is_a_design_that_meets_the_same_goals(cli, tmp_path):
    path = tmp_path / "a.toml"
    made = cli(*LOWPASS.split(), "--band", "0:2GHz", "-o", path, "--json")
    checked = cli("cascade", path, "--json")
    assert (made.status, made.err, checked.status, checked.err) == (0, "", 0, "")
    assert (made.json["goals"], made.json["free"]) == (checked.json["goals"], checked.json["free"])
    assert "return loss 13.4 dB or more, 0 Hz to 2 GHz" in cli(*LOWPASS.split(), "--band", "2GHz").out


def test_a_lumped_filter_needs_no_substrate_and_its_netlist_has_its_parts(cli, tmp_path):
    words = "filter highpass --band 30MHz --response elliptic --reject 40dB@10MHz:20MHz --values E96 --json"
    made = cli(*words.split(), "-o", tmp_path / "a.toml", "--report", tmp_path / "a.html")
    checked = cli("cascade", tmp_path / "a.toml", "-o", tmp_path / "a.cir", "--json")
    assert (made.status, made.err, checked.status) == (0, "", 0)
    assert (made.json["form"], made.json["order"], made.json["goals"]) == ("lumped", 5, checked.json["goals"])
    rows = [line.split() for line in (tmp_path / "a.cir").read_text().splitlines() if line[:1] in ("L", "C")]
    assert {row[0]: float(row[3]) for row in rows} == pytest.approx(made.json["free"], abs=0)
    assert "Meets every goal" in (tmp_path / "a.html").read_text("utf-8")


def test_a_miss_is_status_1_and_the_file_is_written(cli, tmp_path):
    words = "filter lowpass --band 30MHz --order 3 --reject 60dB@60MHz"
    run = cli(*words.split(), "-o", tmp_path / "a.toml")
    assert (run.status, (tmp_path / "a.toml").exists()) == (1, True)
    assert "MISSED" in run.out and "order 10 would meet the goals" in run.err


@pytest.mark.parametrize(
    ("command", "name", "cause"),
    [
        (f"{LOWPASS} --band 2GHz", "a.s2p", "use .toml"),
        (f"{LOWPASS} --band 2mm", "a.toml", "--band: '2mm'"),
        (f"{LOWPASS} --band 2GHz --smallest 2mm", "a.toml", "the least width, 2 mm"),
        ("filter bandpass --band 2GHz --order 3 --height 1mm --er 4", "a.toml", "both edges"),
        ("filter lowpass --band 30MHz --reject 40dB", "a.toml", "such as 55dB@41MHz"),
        ("filter lowpass --band 30MHz --reject 40dB@20MHz", "a.toml", "lies in the pass band"),
        ("filter lowpass --band 30MHz --order 3 --form steps", "a.toml", "needs --height and --er"),
        (
            "filter lowpass --band 30MHz --order 3 --form lumped --er 4",
            "a.toml",
            "--er is for a printed filter",
        ),
        (f"{LOWPASS} --band 2GHz --q 50", "a.toml", "--q is for a lumped filter"),
        (f"{LOWPASS} --band 2GHz --z0 50,75", "a.toml", "equal ports"),
    ],
)
def test_bad_input_writes_nothing(cli, tmp_path, command, name, cause):
    run = cli(*command.split(), "-o", tmp_path / name)
    assert (run.status, run.out, (tmp_path / name).exists()) == (2, "", False)
    assert cause in run.err
