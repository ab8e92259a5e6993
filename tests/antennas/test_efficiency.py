import numpy as np
import pytest

from synth import InputError, SynthWarning
from synth.antennas.efficiency import efficiency_at

F = np.array([1e9, 1.5e9, 2e9])


def from_table(tmp_path, text):
    path = tmp_path / "efficiency.csv"
    path.write_text(text, encoding="utf-8")
    return efficiency_at(path, F)[0]


@pytest.mark.parametrize("given", [0.5, np.float32(0.5), "0.5", "50%", "50 %", "-3.0103dB", "5e-1"])
def test_a_number(given):
    assert efficiency_at(given, F)[0] == pytest.approx([0.5] * 3, rel=1e-5)


@pytest.mark.parametrize(
    "given", [80, -0.1, "120%", "3dB", "1e999dB", np.nan, "most", ([1, 2], [0.5]), ([1], [2]), ()]
)
def test_what_is_no_efficiency(given):
    with pytest.raises(InputError, match="efficiency"):
        efficiency_at(given, F)


@pytest.mark.parametrize(
    "text",
    [
        "1e9,0.5\n2e9,1\n",
        "2GHz 100%\n1000 MHz 50 %\n",
        "Frequency (MHz),Efficiency (%)\r\n1000,50\r\n2000,100\r\n",
        "\ufefffreq_ghz;eff_db\n1,0;-3,0103\n2,0;0\n",
        "# chamber 2\n# Freq [GHz]  Efficiency [%]\n1  50\n2  100\n",
        "sep=;\nChamber 2, 5 May\nFrequency (GHz);Efficiency\n1;0,5\n2;1\n",
        "# f_GHz, eta\n1, 0.5\n2, 1\n",
        '"Freq [GHz]","Gain (dBi)","Total efficiency","Radiation efficiency"\n1,2,0.1,0.5\n2,3,0.2,1\n',
        "Efficiency\tFrequency / MHz\n0.5\t1000\n1\t2000\n",
    ],
)
def test_tables_as_tools_write_them(tmp_path, text):
    assert from_table(tmp_path, text) == pytest.approx([0.5, 0.75, 1], rel=1e-5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no rows"),
        ("1e9,50\n2e9,80\n", "line 1: '50' is not an efficiency"),
        ("1,0.5\n2,0.8\n", "covers 1 Hz to 2 Hz.*units"),
        ("1e9,0.5\n1e9,0.6\n", "line 2.*twice"),
        ("1e9,0.5\n2e9\n", "line 2.*1 columns"),
        ("1e9,0.5\nlater,0.5\n", "line 2: 'later'"),
        ("f (MHz);eff\n700;0,5\n1.500;0,6\n", "line 3.*thousands"),
        ("1e9,0.5,0.4\n", "two columns"),
        ("freq,total efficiency\n1e9,0.5\n", "line 1: total efficiency counts the mismatch"),
        ("freq,gain,phase\n1e9,0.5,0.1\n", "header"),
        ("freq (GHz),S11 (dB)\n1,-3\n2,-4\n", "header"),
    ],
)
def test_tables_that_would_be_misread(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        from_table(tmp_path, text)


def test_a_table_is_not_extrapolated():
    with pytest.warns(SynthWarning, match="unknown"):
        share, _ = efficiency_at(([1.6e9, 0.6e9], [0.9, 0.4]), F)
    assert share == pytest.approx([0.6, 0.85, np.nan], nan_ok=True)
