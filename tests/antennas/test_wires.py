"""Wire antennas beside nec2c. `python tests/antennas/test_wires.py` prints the worst errors of 30 of each."""

import subprocess
from itertools import pairwise
from math import inf, pi
from pathlib import Path
from shutil import which
from tempfile import TemporaryDirectory

import numpy as np
import pytest
from pytest import approx
from scipy.constants import c

from synth import InputError
from synth.calculator import calculate

F = c  # a wavelength of 1 m
# The limits that the manual states.
LIMITS = {
    "dipole": {"resonance": 0.003, "resistance": 0.005, "q": 0.02, "gain": 0.02, "pattern": 0.02},
    "monopole": {"resonance": 0.003, "resistance": 0.005, "q": 0.02, "gain": 0.02, "pattern": 0.02},
    "helix": {"impedance": 0.05, "gain": 0.2, "axial_ratio": 0.2, "pattern": 0.2},
}


def nec(points, segments, wire, f, *, grounded, conductivity=5.8e7):
    """The impedance; and the gain in dBi and the axial ratio in dB, from straight up to the horizon."""
    cards = ["CE"]
    for a, b in pairwise(points):
        cards.append(f"GW 1 {segments} " + " ".join(f"{x:.7g}" for x in (*a, *b, wire / 2)))
    cards += ["GE 1", "GN 1", "EX 0 1 1 0 1 0"] if grounded else ["GE 0", f"EX 0 1 {segments // 2 + 1} 0 1 0"]
    cards += [f"LD 5 0 0 0 {conductivity}", f"FR 0 1 0 0 {f / 1e6} 0", "RP 0 91 1 1000 0 0 1 0", "EN", ""]
    with TemporaryDirectory() as folder:
        Path(folder, "in").write_text("\n".join(cards))
        subprocess.run([which("nec2c"), "-i", "in", "-o", "out"], cwd=folder, check=True)
        text = Path(folder, "out").read_text()
    feed = text.split("ANTENNA INPUT PARAMETERS")[1].splitlines()[3].split()
    rows = [line.split() for line in text.split("RADIATION PATTERNS")[1].splitlines()[5:96]]
    gains, ratio = np.array([float(row[4]) for row in rows]), max(float(rows[0][5]), 1e-9)
    return complex(float(feed[6]), float(feed[7])), gains, -20 * np.log10(ratio)


def figures(kind, **values):
    result = calculate(kind, {name: repr(float(value)) for name, value in values.items()})
    return result.figures, np.array(result.patterns[0].gain_db[180:271])


def pattern_error(ours, theirs):
    """In dB, wherever the gain is within 6 dB of its peak."""
    return abs(ours - theirs)[theirs > theirs.max() - 6].max()


def rod_errors(kind, rng):
    """At resonance; and the gain at another length, up to 1.25 wavelengths for a dipole."""
    # In a finer wire the skin is not thin, which nec2c's loss takes it to be.
    wire, grounded = 10 ** rng.uniform(-4, np.log10(3e-3)), kind == "monopole"

    def solved(length, f):
        return nec([(0, 0, 0), (0, 0, length)], 20 if grounded else 41, wire, f, grounded=grounded)

    found, _ = figures(kind, freq=F, wire=wire)
    z, above = (solved(found["length"], f)[0] for f in (F, 1.01 * F))
    slope, other = (above - z) / 0.01, found["length"] * rng.uniform(0.5, 2.6)
    (elsewhere, cut), gains = figures(kind, freq=F, wire=wire, length=other), solved(other, F)[1]
    shift = -z.imag / slope.imag
    resistance = (z + shift * slope).real
    return {
        "resonance": shift,
        "resistance": found["resistance"] / resistance - 1,
        "q": found["q"] / (abs(slope) / (z + above).real) - 1,
        "gain": elsewhere["gain"] - gains.max(),
        "pattern": pattern_error(cut, gains),
    }


def helix_errors(_, rng):
    """3 to 15 turns of 11° to 15°, from 0.8 to 1.15 wavelengths round."""
    turns, around, wire = rng.integers(3, 16), rng.uniform(0.8, 1.15), rng.uniform(1e-3, 1e-2)
    pitch = around * np.tan(np.radians(rng.uniform(11, 15)))
    found, cut = figures("helix", freq=F, diameter=around / pi, pitch=pitch, turns=turns, wire=wire)
    turn = np.linspace(0, turns, 24 * turns + 1)
    across = around / (2 * pi) * np.exp(2j * pi * turn)
    points = [
        (across[0].real, 0, 0),
        *zip(across.real, across.imag, found["stem"] + pitch * turn, strict=True),
    ]
    z, gains, axial_ratio = nec(points, 1, wire, F, grounded=True)
    return {
        "impedance": abs(complex(found["resistance"], found["reactance"]) / z - 1),
        "gain": found["gain"] - gains.max(),
        "axial_ratio": found["axial_ratio"] - axial_ratio,
        "pattern": pattern_error(cut, gains),
    }


def errors(kind, seed):
    rng = np.random.default_rng([seed, list(LIMITS).index(kind)])
    return (helix_errors if kind == "helix" else rod_errors)(kind, rng)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", LIMITS)
def test_nec2c_agrees(kind, seed):
    from support import program

    program("nec2c")
    assert errors(kind, seed) == {key: approx(0, abs=limit) for key, limit in LIMITS[kind].items()}


def test_the_textbook_half_wave_dipole_is_the_limit_of_a_thin_wire():
    found, _ = figures("dipole", length=0.5, wire=1e-7, freq=F, conductivity=inf)
    assert (found["resistance"], found["reactance"]) == approx((73.1, 42.5), rel=0.05)
    assert (found["gain"], found["beamwidth"], found["efficiency"]) == approx((2.15, 78, 1), rel=0.01)


def test_a_short_monopole_loses_what_a_triangle_of_current_does():
    found, _ = figures("monopole", length=1, wire=2e-3, freq=3e6)
    radiated, skin = 40 * (pi * 3e6 / c) ** 2, np.sqrt(pi * 3e6 * 4e-7 * pi / 5.8e7) / (pi * 2e-3) / 3
    assert found["efficiency"] == approx(radiated / (radiated + skin), rel=0.03)
    assert found["directivity"] == approx(10 * np.log10(3), abs=0.02)


def test_a_helix_has_half_its_gain_at_the_ends_of_its_band():
    sizes = {"diameter": 0.04, "pitch": 0.028, "turns": 6, "wire": 1e-3}
    found, cut = figures("helix", **sizes)
    assert (
        0.6 < found["band_low"] / found["centre"] < 0.8 and 1.2 < found["band_high"] / found["centre"] < 1.5
    )
    assert figures("helix", **sizes, freq=found["band_high"])[1][0] == approx(cut[0] - 3, abs=1)


@pytest.mark.parametrize(
    ("kind", "values", "cause"),
    [
        ("dipole", {"length": 1, "wire": 0.1}, "10 times the wire's diameter"),
        ("dipole", {"length": 1, "wire": 1e-3, "freq": 5e9}, "16.7 wavelengths"),
        ("dipole", {"freq": 1e9, "wire": 1e-6, "conductivity": 1e3}, "too much loss"),
        ("monopole", {"length": 1, "wire": 1e-3, "freq": 145}, "check the units"),
        ("monopole", {"length": 1, "wire": 1e-3, "z0": 0}, "z0 must be"),
        ("helix", {"freq": 1e9, "wire": 1e-3, "turns": 500}, "from 2 to 30 turns"),
        ("helix", {"diameter": 0.1, "pitch": 1e-3, "wire": 1e-3, "turns": 5}, "the pitch must be"),
    ],
)
def test_refusals(kind, values, cause):
    with pytest.raises(InputError, match=cause):
        figures(kind, **values)


if __name__ == "__main__":
    for name, limits in LIMITS.items():
        cases = [errors(name, seed) for seed in range(30)]
        print(name, {key: float(f"{max(abs(case[key]) for case in cases):.2g}") for key in limits})
