"""Random networks in random forms read back the same, and damage never gives a stray exception."""

import contextlib
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import synth
from synth import decoding
from synth.data.diagnosis import diagnose

UNITS = {"Hz": 1, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}
SCRAPS = [
    b"\n",
    b" ",
    b",",
    b";",
    b"-",
    b"e",
    b"e999",
    b"e-320",
    b"nan",
    b"!",
    b"#",
    b"[",
    b'"',
    b"\0",
    b"\xff",
]
SCRAPS += [b"0", b"9" * 40, b"END\n", b"[End]\n", b"[Reference]\n", b"! Port Impedance 0 0\n", "²٣".encode()]


def network(rng, most_ports):
    ports, samples = rng.integers(1, most_ports + 1), rng.integers(1, 14)
    s = rng.uniform(-0.6, 0.6, (samples, ports, ports, 2)).view(complex)[..., 0] / ports
    return np.cumsum(rng.uniform(1e6, 1e9, samples)), s


def as_parameter(s, letter, z0):
    """The textbook formulas, for real references."""
    eye = np.eye(len(z0))
    z = np.linalg.solve(eye - s, eye + s) * np.sqrt(np.outer(z0, z0))
    if letter in "SZY":
        return {"S": s, "Z": z, "Y": np.linalg.inv(z)}[letter]
    h = np.array([[np.linalg.det(z), z[:, 0, 1]], [-z[:, 1, 0], np.ones(len(z))]]) / z[:, 1, 1]
    return h.transpose(2, 0, 1) if letter == "H" else np.linalg.inv(h.transpose(2, 0, 1))


def pairs(values, form):
    size, angle = abs(values), np.angle(values, deg=True)
    parts = {"RI": (values.real, values.imag), "MA": (size, angle), "DB": (20 * np.log10(size), angle)}[form]
    return np.stack(parts, axis=-1).reshape(len(values), -1)


def touchstone(rng):
    f, s = network(rng, 5)
    ports, second = s.shape[-1], rng.random() < 0.5
    letter = rng.choice(list("SZYHG" if ports == 2 else "SZY"))
    form, unit = rng.choice(["RI", "MA", "DB"]), rng.choice(list(UNITS))
    z0 = rng.choice([1, 50, 75.5], ports) if second else np.full(ports, rng.choice([1, 50, 75.5]))
    layout = rng.choice(["Full", "Lower", "Upper"]) if second and letter in "SZY" else "Full"
    s = s if layout == "Full" else (s + s.mT) / 2
    matrices = as_parameter(s, letter, z0 if second else np.ones(ports))
    order = rng.choice(["12_21", "21_12"]) if second else "21_12"
    matrices = matrices.mT if ports == 2 and order == "21_12" else matrices
    full = np.ones((ports, ports), bool)
    kept = {"Full": full, "Lower": np.tril(full), "Upper": np.triu(full)}[layout]
    lines = ["! café", "#" + " ".join(rng.permutation([unit, letter, form, f"R {z0[0]}"]))]
    if second:
        lines = ["[Version] 2.0", *lines, f"[Number of Ports] {ports}", f"[Number of Frequencies] {len(f)}"]
        lines += [f"[Two-Port Data Order] {order}"] * (ports == 2)
        lines += ["[Reference] " + " ".join(map(str, z0)), f"[Matrix Format] {layout}", "[Network Data]"]
    gap, mark, exponent = rng.choice([" ", "\t", "   "]), rng.choice([".", ","]), rng.choice(list("eED"))
    width = rng.choice([4, 7, 9, 99])
    for row in np.c_[f / UNITS[unit], pairs(matrices[:, kept], form)][:: rng.choice([1, -1])]:
        words = [f"{number:.15e}".replace(".", mark).replace("e", exponent) for number in row]
        for start in range(0, len(words), width):
            lines.append(gap.join(words[start : start + width]) + rng.choice(["", "", " ! 1 2", "\n"]))
    text = "\n".join([*lines, "[End]" * second])
    return rng.choice([text, text.lower(), text.upper()]), f"a.s{ports}p", f, s, z0


def csv(rng):
    f, s = network(rng, 3)
    ports, letter, unit = s.shape[-1], rng.choice(list("SZY")), rng.choice(list(UNITS))
    form, z0 = rng.choice(["RI", "MA", "DB"]), np.full(ports, 50)
    parts = {"RI": ("real", "imag"), "MA": ("mag", "deg"), "DB": ("dB", "deg")}[form]
    style = rng.choice(["{0}{1}{2} ({3})", "{3}({0}({1},{2}))", "{0}{1}{2}_{3}"])
    names = [style.format(letter, i + 1, j + 1, part) for i, j in np.ndindex(ports, ports) for part in parts]
    rows = np.c_[f / UNITS[unit], pairs(as_parameter(s, letter, z0), form)]
    cells = np.array([[f"Frequency [{unit}]", *names], *rows.astype(str)])
    delimiter, mark = rng.choice([",.", ";,", ";.", "\t.", "\t,"])
    cell = rng.choice(["{}", '"{}"'])
    lines = [delimiter.join(map(cell.format, row)) for row in cells[:, rng.permutation(cells.shape[1])]]
    return rng.choice(["", "Bench 4\n\n"]) + "\n".join(lines).replace(".", mark) + "\n", "a.csv", f, s, z0


def citifile(rng):
    f, s = network(rng, 3)
    form, entries = rng.choice(["RI", "MA", "DB"]), rng.permutation(list(np.ndindex(s.shape[1:])))
    name = {"RI": "RI", "MA": "MAGANGLE", "DB": "DBANGLE"}[form]
    lines = ["CITIFILE A.01.00", "NAME DATA", f"VAR FREQ MAG {len(f)}"]
    lines += [f"DATA S[{i + 1},{j + 1}] {name}" for i, j in entries]
    lines += ["VAR_LIST_BEGIN", *map(str, f), "VAR_LIST_END"]
    for i, j in entries:
        lines += ["BEGIN", *(f"{a},{b}" for a, b in pairs(s[:, i, j], form)), "END"]
    return "\n".join(lines), "a.cti", f, s, np.full(s.shape[-1], 50)


def saved(rng, text):
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
    return text.replace("\n", rng.choice(["\n", "\r\n", "\r"])).encode(encoding)


def damaged(rng, content):
    for _ in range(rng.integers(1, 4)):
        start = rng.integers(min(len(content), rng.choice([200, 10**6])) + 1)
        end = start + rng.choice([0, 1, 1, 5, 40, 10**6])
        scrap = [b"", SCRAPS[rng.integers(len(SCRAPS))], content[start:end] * 2][rng.integers(3)]
        content = content[:start] + scrap + content[end:]
    return content


@pytest.mark.parametrize("write", [touchstone, csv, citifile])
def test_any_network_in_any_form_reads_back(load, monkeypatch, write):
    for seed in range(200):
        rng = np.random.default_rng(seed)
        text, name, f, s, z0 = write(rng)
        monkeypatch.setattr(decoding, "_BLOCK_BYTES", int(rng.choice([301, 1 << 19])))
        read, _ = load(saved(rng, text), name)
        assert_allclose(read.f, f, rtol=1e-14, err_msg=f"seed {seed}")
        assert_allclose(read.z0[0], z0, err_msg=f"seed {seed}")
        assert_allclose(read.s, s, atol=1e-11, err_msg=f"seed {seed}")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("write", [touchstone, csv, citifile])
def test_damage_gives_a_sound_network_or_our_error(load, write):
    survivors = 0
    for seed in range(500):
        rng = np.random.default_rng(seed)
        text, name, *_ = write(rng)
        with contextlib.suppress(synth.SynthError):
            read, _ = load(damaged(rng, text.encode()), name)
            assert np.isfinite(read.s).all() and (np.diff(read.f) > 0).all() and (read.z0.real > 0).all(), (
                seed
            )
            assert diagnose(read)
            survivors += 1
    assert 10 < survivors < 400


@pytest.mark.parametrize("write", [touchstone, csv, citifile])
def test_a_lost_line_or_a_lost_end_never_shifts_values_in_silence(load, write):
    for seed in range(400):
        rng = np.random.default_rng(seed)
        text, name, f, s, _ = write(rng)
        lines = text.split("\n")
        lost = rng.choice([index for index, line in enumerate(lines) if re.match(r'"?-?\d', line)])
        with contextlib.suppress(synth.SynthError):
            read, told = load("\n".join(lines[:lost] + lines[lost + 1 :] * rng.integers(2)) + "\n", name)
            if "extension says" not in told:
                assert_allclose(read.s, s[abs(f - read.f[:, None]).argmin(1)], atol=1e-11, err_msg=f"{seed=}")
