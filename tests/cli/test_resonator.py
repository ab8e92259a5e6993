import pytest
from pytest import approx

BALL = "sphere --radius 5mm --er 38"


@pytest.fixture
def resonator(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda text: cli("resonator", *text.split())


def test_the_table_and_the_json_agree(resonator):
    modes, run = resonator(f"{BALL} --tand 1e-3 --json").json["modes"], resonator(f"{BALL} --tand 1e-3")
    assert (run.status, run.err, len(modes)) == (0, "", 8)
    assert (modes[0]["name"], modes[0]["q"]) == ("TE101", approx(46.3, abs=0.05))
    assert f"TE101  {modes[0]['frequency'] / 1e9:.5g} GHz" in run.out
    assert modes[-1]["q_unloaded"] == approx(1000, rel=0.02)


def test_an_outline_is_the_ring_that_it_draws_and_is_plotted(resonator, tmp_path):
    points = "--point 2mm,1mm --point 5mm,1mm --point 5mm,4mm --point 2mm,4mm"
    (drawn,) = resonator(f"outline {points} --er 38 --modes 1 --json").json["modes"]
    ring = "ring --radius 5mm --inner-radius 2mm --height 3mm --er 38 --modes 1"
    (named,) = resonator(f"{ring} --json --plot field.svg --mode te01d").json["modes"]
    assert (drawn["name"], named["name"]) == ("TE0(1)", "TE01δ")
    assert drawn["frequency"] == approx(named["frequency"], rel=1e-6)
    picture = (tmp_path / "field.svg").read_text("utf-8")
    assert "TE01δ: electric field, round the axis" in picture and "TE01δ: magnetic field<" in picture


def test_a_hollow_sphere_is_a_layer_of_air(resonator):
    layers = resonator("sphere --radius 3mm --er 1 --radius 5mm --er 38 --json").json
    assert resonator(f"{BALL} --inner-radius 3mm --json").json == layers


def test_a_leaky_body_and_a_bare_number_draw_warnings(resonator):
    run = resonator("sphere --radius 5 --er 4 --modes 2 --json")
    assert "in metres" in run.err and "Q below 2" in run.err
    assert len(run.json["warnings"]) == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("cylinder --radius 5mm --er 38", "takes --radius --height"),
        ("cylinder --radius 5mm --height 4GHz --er 38", "--height"),
        ("cylinder --radius 5mm --height 4nm --er 38", "check the units"),
        ("cylinder --radius -5mm --height 4mm --er 38", "above 0"),
        ("cylinder --radius 5mm --height 4mm --er 38 --er 2", "only a sphere"),
        ("cylinder --radius 5mm --height 4mm --er 38 --method mie", "spheres only"),
        ("ring --radius 5mm --inner-radius 6mm --height 4mm --er 38", "inner radius"),
        ("sphere --radius 5mm --er 1", "air"),
        ("sphere --radius 5mm --er nan", "er must"),
        ("outline --point 5mm --er 38", "like 5mm,2.5mm"),
        (f"{BALL} --radius 6mm", "one --er for each"),
        (f"{BALL} --radius 4mm --er 2", "must rise"),
        (f"{BALL} --modes 0", "from 1 to 100"),
        (f"{BALL} --tand -1", "tand"),
        (f"{BALL} --above 100THz", "too many wavelengths"),
        (f"{BALL} --mode TE101", "add --plot"),
        (f"{BALL} --plot field.txt", ".png"),
        (f"{BALL} --plot field.png --mode TE01d", "TE101, TM101"),
    ],
)
def test_bad_input_is_refused(resonator, tmp_path, text, cause):
    run = resonator(text)
    assert (run.status, run.out) == (2, "")
    assert cause in run.err
    assert not list(tmp_path.iterdir())
