import pytest
import skrf
from numpy.testing import assert_allclose

import synth

from support import corpus


@pytest.fixture
def table(tmp_path):
    (tmp_path / "z.csv").write_text("Bench 4\nf (MHz);R;X\n2,5;150;0\n1,5;30;40\n", "utf-16")
    return tmp_path / "z.csv"


@pytest.mark.parametrize("name", ["a.s1p", "a.ts"])
def test_a_table_becomes_touchstone_that_scikit_rf_reads(cli, table, tmp_path, name):
    run = cli("convert", table, "-o", tmp_path / name, "--json")
    assert (run.status, run.json["ports"], run.json["band"]) == (0, 1, [1.5e6, 2.5e6])
    written = skrf.io.Touchstone(str(tmp_path / name))
    assert written.f.tolist() == [1.5e6, 2.5e6]
    assert_allclose(written.s.ravel(), [0.5j, 0.5], atol=1e-14)


def test_options_apply_and_are_recorded(cli, table, tmp_path):
    assert cli("convert", table, "-o", tmp_path / "a.s1p", "--conjugate", "--reference", "75").status == 0
    network = synth.read(tmp_path / "a.s1p")
    assert network.z0[0] == 75
    assert_allclose(network.z.ravel(), [30 - 40j, 150])
    assert "sign of every phase was reversed" in network.comments


@pytest.mark.filterwarnings("ignore::synth.SynthWarning")
@pytest.mark.parametrize("name", ["hfss_twoport.s2p", "ex_16.ts", "coupler_3port.cti"])
def test_what_is_written_is_clean(cli, tmp_path, name):
    source = corpus(f"format/{name}")
    assert "warning" in cli("convert", source, "-o", tmp_path / "a.ts").err
    assert cli("convert", tmp_path / "a.ts", "-o", tmp_path / "b.ts").err == ""
    assert (synth.read(tmp_path / "b.ts").s == synth.read(source).s).all()


def test_old_comments_do_not_raise_old_doubts(cli, tmp_path):
    head = "!freq S11 S12 S21 S22\n!PortZ Port1:75+j0\n!Data is not renormalized\n# GHz S RI R 50\n"
    (tmp_path / "a.s2p").write_text(head + "1 .1 0 .9 0 .2 0 .1 0\n")
    assert cli("convert", tmp_path / "a.s2p", "-o", tmp_path / "b.s2p").err.count("warning") >= 3
    assert cli("convert", tmp_path / "b.s2p", "-o", tmp_path / "c.s2p").err == ""


@pytest.mark.parametrize(
    ("name", "cause"),
    [("z.csv", "replace an input"), ("a.s2p", "name it .s1p"), ("no/a.s1p", "does not exist")],
)
def test_bad_outputs(cli, table, tmp_path, name, cause):
    before = table.read_bytes()
    run = cli("convert", table, "-o", tmp_path / name)
    assert (run.status, cause in run.err) == (2, True)
    assert (list(tmp_path.iterdir()), table.read_bytes()) == ([table], before)


def test_bad_input_writes_nothing(cli, tmp_path):
    (tmp_path / "a.csv").write_text("f (Hz),S11 (dB)\n1,-3\n2,-4\n")
    run = cli("convert", tmp_path / "a.csv", "-o", tmp_path / "a.s1p")
    assert (run.status, run.err.count("\n"), (tmp_path / "a.s1p").exists()) == (2, 1, False)
    assert "no phase" in run.err
