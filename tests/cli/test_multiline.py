import numpy as np
import pytest
from pytest import approx

from support import corpus
from support.lines import samples, tem_gamma

F = np.linspace(1e8, 1e10, 100)
LENGTHS = "--lengths", "20mm,0.12"


@pytest.fixture
def written(tmp_path):
    def write(name, conductor=0.1, dielectric=0.2, f=F):
        networks = samples(
            f, tem_gamma(f, 3.4, conductor, dielectric), [0.02, 0.12], np.random.default_rng(0)
        )
        paths = [tmp_path / f"{name}{n}.s2p" for n in range(2)]
        for network, path in zip(networks, paths, strict=True):
            network.write_touchstone(path)
        return paths

    return write


def test_measured_microstrip(cli):
    files = (corpus(f"line/microstrip_{n}mm.s2p") for n in (200, 100))
    result = cli("multiline", *files, "--lengths", "200mm,100mm", "--json").json
    at_3_ghz = [np.interp(3e9, result["frequency"], result[key]) for key in ("alpha", "beta", "eps_eff")]
    assert at_3_ghz[0] == approx(0.906, rel=0.03)
    assert at_3_ghz[1:] == approx([114.82, 3.335], rel=1e-3)


def test_the_table_and_the_csv(cli, written, tmp_path):
    run = cli("multiline", *written("line"), *LENGTHS, "--band", "1GHz,8GHz", "-o", tmp_path / "out.csv")
    assert (run.status, run.err) == (0, "")
    assert "12 of 100 frequencies" in run.out
    table = np.genfromtxt(tmp_path / "out.csv", delimiter=",", names=True)
    assert table["eps_eff"] == approx(3.4)
    assert table["alpha_conductor"] == approx(0.1 * np.sqrt(F / 1e9), rel=1e-4)


def test_split_by_runs(cli, written):
    runs = {"--lossless": written("a", 0, 0), "--dielectric-only": written("b", 0)}
    flags = [word for flag, paths in runs.items() for path in paths for word in (flag, path)]
    result = cli("multiline", *written("c"), *LENGTHS, *flags, "--json").json
    assert result["split"] == "runs"
    assert result["alpha_dielectric"] == approx(0.2 * F / 1e9)


def test_one_frequency_has_no_split(cli, written):
    run = cli("multiline", *written("line", f=F[-1:]), *LENGTHS, "--eps-eff", 3.3, "--json")
    assert (run.json["eps_eff"], run.json["split"]) == (approx([3.4]), None)


def test_lengths_without_units_are_warned_of(cli, written):
    assert "bare number is in metres" in cli("multiline", *written("line"), "--lengths", "20,120").err


def test_bad_input_writes_nothing(cli, written, tmp_path):
    short, long = written("line")
    output, before = tmp_path / "out.csv", short.read_bytes()
    for arguments, cause in (
        ([long, short, *LENGTHS], "order"),
        ([short, *LENGTHS], "one length for each"),
        ([short, tmp_path / "absent.s2p", *LENGTHS], "absent.s2p"),
        ([short, long, "--lengths", "1mm,2GHz"], "'2GHz'"),
        ([short, long, *LENGTHS, "--band", "1GHz"], "--band"),
        ([short, long, *LENGTHS, "--lossless", short], "needs both"),
        ([short, long, *LENGTHS, "-o", short], "replace an input"),
    ):
        run = cli("multiline", "-o", output, *arguments)
        assert (run.status, run.out) == (2, "")
        assert cause in run.err
    assert not output.exists() and short.read_bytes() == before
