import tomllib

import pytest

from synth import InputError
from synth.units import colon_band, format_band, format_quantity, parse_number, parse_quantity, parse_stated


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("2.4mm", "m", 2.4e-3),
        ("10 mil", "m", 254e-6),
        ("35um", "m", 35e-6),
        ("1oz", "m", 35e-6),
        ("0.5 oz", "m", 17.5e-6),
        ("90°", "deg", 90),
        ("1m", "m", 1),
        ("40ghz", "Hz", 40e9),
        ("1e9", "Hz", 1e9),
        ("2mohm", "Ω", 2e-3),
        ("2MΩ", "Ω", 2e6),
        ("1.5nH", "H", 1.5e-9),
        ("1,6 mm", "m", 1.6e-3),
        ("0,508mm", "m", 0.508e-3),
        ("1.6MM", "m", 1.6e-3),
        ("1Mm", "m", 1e6),
        ('0.062"', "m", 1.5748e-3),
        ('1/16"', "m", 1.5875e-3),
        ("62 thou", "m", 1.5748e-3),
        ("1/2 oz", "m", 17.5e-6),
        ("35u", "m", 35e-6),
        ("2.4G", "Hz", 2.4e9),
        ("50R", "Ω", 50),
        ("4,7k", "Ω", 4700),
        ("2.2pf", "F", 2.2e-12),
    ],
)
def test_parse(text, unit, value):
    assert parse_quantity(text, unit) == value


@pytest.mark.parametrize(
    "text", ["", "mm", "2GHz", "nan", "1e999", "1,5,3mm", "1.600,5mm", "1.6M", "1/0 oz", "1 1/2 oz"]
)
def test_what_is_not_a_length_is_refused(text):
    with pytest.raises(InputError, match=r"like 2\.4mm"):
        parse_quantity(text, "m")


@pytest.mark.parametrize(("value", "text"), [(0, "0 Hz"), (999.96e6, "1 GHz"), (-1.5e-3, "-1.5 mHz")])
def test_format(value, text):
    assert format_quantity(value, "Hz") == text


def test_a_narrow_band_gets_the_digits_to_tell_its_edges_apart():
    assert format_band((1e9, 1.00001e9)) == "1 GHz to 1.00001 GHz"
    assert format_band((2.70543e10, float("inf"))) == "27.05 GHz to infinity"


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("1,600 mm", "m", "1.600 or 1600"),
        ("50,75", "Ω", "one impedance or two"),
        ("100m", "Hz", "like 2.4GHz"),
    ],
)
def test_what_can_be_read_in_two_ways_is_refused(text, unit, cause):
    with pytest.raises(InputError, match=cause):
        parse_quantity(text, unit)


def test_a_lone_prefix_does_not_tell_its_unit():
    assert parse_stated("2pF", "F") == 2e-12
    with pytest.raises(InputError, match="no unit"):
        parse_stated("2p", "H")


def test_plain_numbers():
    assert [parse_number(text) for text in ("4,4", "2%", "inf")] == [4.4, 0.02, float("inf")]
    with pytest.raises(InputError, match="not a number"):
        parse_number("4m")


@pytest.mark.parametrize(
    ("text", "band"),
    [
        ("2.4-2.5GHz", "2.4GHz:2.5GHz"),
        ("2,4 to 2,5 GHz", "2,4 GHz:2,5 GHz"),
        ("900M – 1.1G", "900M:1.1G"),
        ("1e9-2e9", "1e9:2e9"),
        *((same, same) for same in ("1e-3", "2400e-3GHz", "-1GHz", "2.4:2.5GHz")),
    ],
)
def test_bands(text, band):
    assert colon_band(text) == band


def test_commands_take_values_as_people_type_them(cli):
    def line(*words):
        return cli("line", "microstrip", *words, "--json")

    typed = line("--z0", "50R", "--height", "1,6 MM", "--er", "4,4", "--tand", "2%", "--freq", "2.4G")
    assert (
        typed.json == line("--z0", 50, "--height", 1.6e-3, "--er", 4.4, "--tand", 0.02, "--freq", 2.4e9).json
    )
    bare = line("--z0", 50, "--height", "1mm", "--er", 4, "--freq", 2400, "--length", 20)
    assert "in hertz" in bare.err and "--length is 20 m" in bare.err
    assert cli("filter", "bandpass", "--band", "88 to 108 MHz", "--order", 3, "--json").json["band"] == [
        88e6,
        108e6,
    ]


def test_a_design_is_tuned_in_the_units_that_were_typed(cli, tmp_path):
    design, tuned = tmp_path / "a.toml", tmp_path / "b.toml"
    design.write_text("""
        sweep = { start = "0,9G", stop = "1,1G", points = 3 }
        substrate = { height = "62 thou", er = "1,0", tand = "0%" }
        [[block]]
        type = "line"
        width = { value = '0,1"', min = "1/100 in", max = '1"' }
        length = "75 MM"
        [[goal]]
        band = ["0,9G", "1,1G"]
        type = "pass"
        return_loss = 50
    """)
    assert cli("cascade", design, "--tune", tuned).status == 0
    width = tomllib.loads(tuned.read_text())["block"][0]["width"]["value"]
    # A strip in air has 50 Ω at 4.9 heights.
    assert width.endswith('"') and float(width[:-1]) == pytest.approx(4.9 * 0.062, rel=0.02)
