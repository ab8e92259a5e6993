import pytest
from pytest import approx

BOARD = "--height 0.78mm --er 2.17"
GUIDE = "--height 0.254mm --er 2.2 --via-diameter 0.5mm --via-pitch 0.6mm"
SHAPES = {
    "microstrip": f"--width 2.4mm {BOARD}",
    "cpw": f"--width 1mm --gap 0.2mm --grounded {BOARD}",
    "stripline": f"--width 0.5mm --thickness 1oz --causal {BOARD}",
    "aperture": f"--width 2.4mm --aperture 4.4mm {BOARD}",
    "coupled": f"--width 1mm --gap 0.2mm {BOARD}",
    "broadside": "--width 1.3mm --aperture 1.4mm --height 0.38mm --er 2.17",
    "siw": f"--width 5.45mm {GUIDE}",
    "hmsiw": f"--width 2.5mm {GUIDE}",
}


@pytest.fixture
def line(cli):
    return lambda text: cli("line", *text.split())


@pytest.mark.parametrize("kind", SHAPES)
def test_every_kind_has_the_fixed_keys_and_prints_them(line, kind):
    static = line(f"{kind} {SHAPES[kind]} --json").json
    assert static["z0"] > 0 and static["eps_eff"] > 1
    assert ("cutoff" in static) == ("siw" in kind)
    assert "alpha" not in static
    command = f"{kind} {SHAPES[kind]} --freq {30 if 'siw' in kind else 3}GHz --tand 0.001 --length 1cm"
    result, run = line(f"{command} --json").json, line(command)
    assert result["alpha"] == approx(result["alpha_conductor"] + result["alpha_dielectric"])
    assert result["phase"] == approx(result["beta"] / 100)
    assert (run.status, run.err) == (0, "")
    assert f"{result['z0']:.5g} Ω" in run.out


def test_an_aperture_line_shows_both_methods_and_leads_with_the_field(line):
    command = f"aperture {SHAPES['aperture']}"
    assert "100.88 Ω  81.541 Ω" in line(command).out
    result = line(f"{command} --json").json
    assert [result["z0"], result["methods"]["formula"]["z0"]] == approx([100.9, 81.54], rel=1e-3)
    run = line(f"{command} --method formula --json")
    assert run.json["z0"] == approx(81.54, rel=1e-3)
    assert "100.9 Ω" in run.err


def test_the_field_method_gives_matrices(line):
    result = line(f"microstrip {SHAPES['microstrip']} --method field --json").json
    assert (result["inductance"][0][0] / result["capacitance"][0][0]) ** 0.5 == approx(50.3, rel=1e-3)
    command = f"coupled {SHAPES['coupled']} --method field"
    result = line(f"{command} --json").json
    assert [mode["impedances"][0] for mode in result["modes"]] == approx([result["z_even"], result["z_odd"]])
    assert "mode 2" in line(command).out


def test_thick_metal_in_a_differential_pair(line):
    run = line("coupled --width 0.153mm --gap 0.2mm --height 0.12mm --er 3.9 --thickness 1oz --json")
    assert (2 * run.json["z_odd"], run.json["method"], run.err) == (approx(107.8, rel=3e-3), "field", "")
    asked = line("coupled --width 1mm --gap 0.2mm --height 1mm --er 3.9 --thickness 1oz --method formula")
    assert "the field solver was used" in asked.err


@pytest.mark.parametrize("shape", ["--width 0.5mm", "--width 0.5mm --gap 0.2mm"])
def test_a_length_in_degrees(line, shape):
    result = line(f"stripline {shape} --height 1mm --er 4 --freq 1GHz --length 90deg --json").json
    assert result["length"] == approx(0.299792458 / 8, rel=1e-5)


def test_a_guide(line):
    command = f"hmsiw {SHAPES['hmsiw']} --tand 0.001 --freq 40GHz --compare --profile"
    result = line(f"{command} --json").json
    assert [result[key] for key in ("cutoff", "beta", "alpha")] == approx([20.746e9, 1063.1, 1.7], rel=1e-3)
    assert result["comparison"]["siw"]["dielectric"] == approx(0.727, rel=1e-3)
    assert max(result["profile"]["field"]) == 1
    assert "Radiation loss is not in the closed forms" in line(command).out


def test_below_cutoff(line):
    command = f"siw {SHAPES['siw']} --freq 10GHz --compare"
    run = line(f"{command} --json")
    assert "below cutoff" in run.err
    assert run.json["wavelength"] is run.json["alpha_conductor"] is None
    assert "nan" not in line(command).out


@pytest.mark.parametrize(
    ("command", "found"),
    [
        (f"microstrip --z0 50.357ohm {BOARD}", {"width": 2.4e-3}),
        (f"microstrip --z0 50 --freq 20GHz {BOARD}", {"z0": 50}),
        (f"aperture --z0 100.9 --width 2.4mm {BOARD}", {"aperture": 4.4e-3}),
        (f"aperture --z0 81.54 --aperture 4.4mm --method formula {BOARD}", {"width": 2.4e-3}),
        (f"coupled --z-even 70 --z-odd 40 {BOARD}", {"z_even": 70, "z_odd": 40}),
        (
            "broadside --z-even 116.6 --z-odd 28.08 --height 0.38mm --er 2.17 --method formula",
            {"width": 1.3e-3, "aperture": 1.4e-3},
        ),
        (f"cpw --z0 60 --gap 0.1mm --thickness 1oz {BOARD}", {"z0": 60, "gap": 1e-4}),
        (f"cpw --z0 50 --width 1.5mm --grounded {BOARD}", {"z0": 50, "width": 1.5e-3}),
        (f"stripline --z0 50 --causal --freq 1GHz {BOARD}", {"z0": 50}),
        (f"stripline --z-even 60 --z-odd 45 --thickness 18um {BOARD}", {"z_even": 60, "z_odd": 45}),
        (f"siw --cutoff 20.19GHz {GUIDE}", {"width": 5.45e-3}),
        (f"hmsiw --cutoff 20.745GHz {GUIDE}", {"width": 2.5e-3}),
    ],
)
def test_working_backwards(line, command, found):
    result = line(f"{command} --json").json
    assert {key: result[key] for key in found} == approx(found, rel=1e-3)


@pytest.mark.parametrize("width", ["2.54mm", "100mil", "0.1in", "2540um", "0.00254"])
def test_units(line, width):
    assert line(f"microstrip --width {width} {BOARD} --json").json["width"] == approx(2.54e-3)


def test_a_formula_out_of_range_warns_once_and_still_answers(line):
    run = line(f"hmsiw --width 12mm {GUIDE} --json")
    assert (run.status, run.err.count("warning")) == (0, 1)
    assert run.json["cutoff"] == approx(4.14e9, rel=0.01)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (f"microstrip --width 2.4GHz {BOARD}", "--width: '2.4GHz'"),
        (f"microstrip --width 2.4 {BOARD}", "check the units"),
        (f"microstrip --width 1mm --thickness 35 {BOARD}", "check the units"),
        (f"microstrip {SHAPES['aperture']}", "which is for aperture or broadside"),
        (f"microstrip --width 1mm --z0 50 {BOARD}", "takes --width, or --z0"),
        (f"microstrip --width 1mm --length 1mm {BOARD}", "needs --freq"),
        (f"microstrip --width 1mm --freq 0 {BOARD}", "above 0"),
        (f"microstrip --width 1mm --freq 1GHz --compare {BOARD}", "for siw and hmsiw"),
        ("microstrip --width 1mm --height 1mm --er 1e300 --freq 1GHz", "er must be"),
        (f"siw {SHAPES['siw']} --method field", "cannot solve a guide"),
        (f"siw {SHAPES['siw']} --freq 10GHz --length 90deg", "no wave travels"),
        (f"cpw {SHAPES['cpw']} --method formula", "only the field solver"),
        (f"microstrip --width 1mm --grounded {BOARD}", "is for cpw"),
        (f"microstrip --width 1mm --er-freq 10GHz {BOARD}", "needs --causal"),
        (f"hmsiw --width 1.5mm {GUIDE}", "no meaning"),
    ],
)
def test_bad_input(line, command, cause):
    run = line(command)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err
