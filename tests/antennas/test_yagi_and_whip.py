"""The Yagi and the whip beside nec2c. Run as a script, this prints the errors of many designs."""

import subprocess
from itertools import accumulate, pairwise, product
from pathlib import Path
from shutil import which
from tempfile import TemporaryDirectory

import numpy as np
import pytest
from pytest import approx
from scipy.constants import c

from synth import InputError
from synth.calculator import calculate


def nec(wires, source, f):
    """The shift of the resonance from `f`, and the most gain in dBi in the plane y = 0."""
    cards = ["CE"]
    for tag, (segments, start, stop, radius) in enumerate(wires, 1):
        cards.append(f"GW {tag} {segments} " + " ".join(f"{x:.7g}" for x in (*start, *stop, radius)))
    cards += [
        *source,
        "LD 5 0 0 0 5.8e7",
        f"FR 0 2 0 0 {f / 1e6} {f / 5e8}",
        "RP 0 91 1 1000 0 0 1 0",
        "EN",
        "",
    ]
    with TemporaryDirectory() as folder:
        Path(folder, "in").write_text("\n".join(cards))
        subprocess.run([which("nec2c"), "-i", "in", "-o", "out"], cwd=folder, check=True)
        text = Path(folder, "out").read_text()
    x, above = (float(part.splitlines()[3].split()[7]) for part in text.split("ANTENNA INPUT PARAMETERS")[1:])
    rows = text.split("RADIATION PATTERNS")[1].splitlines()[5:96]
    return -0.002 * x / (above - x), max(float(row.split()[4]) for row in rows)


def designed(kind, **values):
    return calculate(kind, {name: str(value) for name, value in values.items()}).figures


def yagi_errors(elements, wire, f=145e6):
    found = designed("yagi", freq=f, elements=elements, wire=wire)
    places = [0, *accumulate(found[f"spacing_{n}"] for n in range(1, elements))]
    halves = [found[f"length_{n + 1}"] / 2 for n in range(elements)]
    rods = [(31, (x, 0, -z), (x, 0, z), wire / 2) for x, z in zip(places, halves, strict=True)]
    shift, gain = nec(rods, ["GE 0", "EK", "EX 0 2 16 0 1 0"], f)
    return shift, found["gain"] - gain, found


def whip_errors(diameter, wire, length=0.22, f=265e6):
    found = designed("whip", freq=f, length=length, diameter=diameter, wire=wire)
    turn = np.linspace(0, found["turns"], max(60, round(20 * found["turns"])))
    across = diameter / 2 * np.exp(2j * np.pi * turn)
    coil = zip(across.real, across.imag, found["stem"] + found["pitch"] * turn, strict=True)
    pieces = [(1, a, b, wire / 2) for a, b in pairwise([(diameter / 2, 0, 0), *coil])]
    shift, gain = nec(pieces, ["GE 1", "GN 1", "EX 0 1 1 0 1 0"], f)
    return shift, found["gain"] - gain, found


@pytest.mark.parametrize(("errors", "sizes"), [(yagi_errors, (5, 6e-3)), (whip_errors, (12e-3, 1e-3))])
def test_nec2c_agrees_with_a_design(errors, sizes):
    from support import program

    program("nec2c")
    shift, gain_error, found = errors(*sizes)
    assert abs(shift) < 0.01 and abs(gain_error) < 0.3
    assert found["resonance"] == approx(found["frequency"], rel=1e-3)


def test_a_designed_yagi_has_more_gain_than_a_plain_one_and_is_analysed_alike():
    best = designed("yagi", freq=c, elements=3, wire=0.003)
    plain = designed("yagi", freq=c, lengths="0.49,0.47,0.44", spacings="0.2,0.2", wire=0.003)
    assert best["gain"] > plain["gain"] > 7 and best["resistance"] > 24
    lengths = ",".join(str(best[f"length_{n}"]) for n in (1, 2, 3))
    spacings = f"{best['spacing_1']},{best['spacing_2']}"
    assert designed("yagi", freq=c, lengths=lengths, spacings=spacings, wire=0.003) == approx(best, abs=1e-6)


@pytest.mark.parametrize(
    ("kind", "values", "cause"),
    [
        ("yagi", {"elements": 2.5}, "from 2 to 12"),
        ("yagi", {"lengths": "1,0.9,0.8", "spacings": "0.4"}, "have 2 spacings"),
        ("yagi", {"lengths": "1020,965", "spacings": "400"}, "check the units"),
        ("whip", {"length": "0.6", "diameter": "12mm"}, "shorter"),
        ("whip", {"length": "50mm", "diameter": "9mm"}, "taller or wider"),
    ],
)
def test_bad_input(kind, values, cause):
    with pytest.raises(InputError, match=cause):
        designed(kind, freq="145MHz", wire="1mm", **values)


if __name__ == "__main__":
    cases = [(yagi_errors, sizes) for sizes in [*product((2, 3, 5, 8), (1e-3, 6e-3, 20e-3)), (12, 1e-3)]]
    cases += [(whip_errors, sizes) for sizes in product((9e-3, 12e-3, 25e-3), (0.3e-3, 1e-3), (0.14, 0.22))]
    for errors, sizes in cases:
        shift, gain_error, found = errors(*sizes)
        print(
            errors.__name__, sizes, f"{shift:.2%}, {gain_error:.2f} dB of {found['gain']:.2f} dBi", flush=True
        )
