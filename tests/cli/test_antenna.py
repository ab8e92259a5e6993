import pytest


def test_the_pattern_is_printed_and_in_the_json(cli):
    command = ["antenna", "dipole", "--freq=145MHz", "--wire=2mm", "--pattern"]
    (cut,) = cli(*command, "--json").json["patterns"]
    assert cut["gain_db"][cut["degrees"].index(0)] == -40
    assert ["90°", "2.1", "dBi"] in [line.split() for line in cli(*command).out.splitlines()]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("dipole --wire 1mm", "dipole takes --length [--freq], or --freq"),
        ("dipole --freq 1GHz", "dipole needs --wire"),
        ("dipole --freq 1GHz --wire 1mm --er 4", "--er is for patch or bowtie"),
        ("patch --freq 1GHz --height 1mm --er 4 --flare 10", "--flare is for bowtie"),
        ("patch --length 20mm --height 1mm --er 4", "which is for dipole or monopole"),
        ("patch --freq 1GHz --height 1mm --er 4 --feed 1", "off the patch"),
        ("patch --length 30mm --width 40mm --freq 2400 --height 1mm --er 4", "far below the resonance"),
        ("patch --length 30 --width 40mm --height 1mm --er 4", "check the units"),
        ("patch --freq 100GHz --height 3mm --er 4", "thick"),
    ],
)
def test_bad_input(cli, command, cause):
    run = cli("antenna", *command.split())
    assert (run.status, run.out) == (2, "") and cause in run.err
