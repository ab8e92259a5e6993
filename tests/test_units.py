import pytest

from synth import InputError
from synth.units import format_band, format_quantity, parse_quantity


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
    ],
)
def test_parse(text, unit, value):
    assert parse_quantity(text, unit) == value


@pytest.mark.parametrize("text", ["", "mm", "2GHz", "nan", "1e999", "1,5mm"])
def test_what_is_not_a_length_is_refused(text):
    with pytest.raises(InputError, match=r"like 2\.4mm"):
        parse_quantity(text, "m")


@pytest.mark.parametrize(("value", "text"), [(0, "0 Hz"), (999.96e6, "1 GHz"), (-1.5e-3, "-1.5 mHz")])
def test_format(value, text):
    assert format_quantity(value, "Hz") == text


def test_a_narrow_band_gets_the_digits_to_tell_its_edges_apart():
    assert format_band((1e9, 1.00001e9)) == "1 GHz to 1.00001 GHz"
    assert format_band((2.70543e10, float("inf"))) == "27.05 GHz to infinity"
