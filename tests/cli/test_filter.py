import pytest

LOWPASS = "filter lowpass --order 3 --ripple 0.2dB --height 0.508mm --er 3.66 --form stubs"


def test_the_file_is_a_design_that_meets_the_same_goals(cli, tmp_path):
    path = tmp_path / "a.toml"
    made = cli(*LOWPASS.split(), "--band", "0:2GHz", "-o", path, "--json")
    checked = cli("cascade", path, "--json")
    assert (made.status, made.err, checked.status, checked.err) == (0, "", 0, "")
    assert (made.json["goals"], made.json["free"]) == (checked.json["goals"], checked.json["free"])
    assert "return loss 13.4 dB or more, 0 Hz to 2 GHz" in cli(*LOWPASS.split(), "--band", "2GHz").out


@pytest.mark.parametrize(
    ("command", "name", "cause"),
    [
        (f"{LOWPASS} --band 2GHz", "a.s2p", "use .toml"),
        (f"{LOWPASS} --band 2mm", "a.toml", "--band: '2mm'"),
        (f"{LOWPASS} --band 2GHz --smallest 2mm", "a.toml", "the least width, 2 mm"),
        ("filter bandpass --band 2GHz --order 3 --height 1mm --er 4", "a.toml", "both edges"),
    ],
)
def test_bad_input_writes_nothing(cli, tmp_path, command, name, cause):
    run = cli(*command.split(), "-o", tmp_path / name)
    assert (run.status, run.out, (tmp_path / name).exists()) == (2, "", False)
    assert cause in run.err
