"""Touchstone as it is really written. The right values are worked out from the definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

ROWS = "1 .1 .2 .3 .4 .5 .6 .7 .8\n2 .1 .2 .3 .4 .5 .6 .7 .8\n"
ROWS_S = [[0.1 + 0.2j, 0.5 + 0.6j], [0.3 + 0.4j, 0.7 + 0.8j]]
FOUR_PORT = np.arange(1, 17).reshape(4, 4) / 100 - 0.5j
PAIRS = [str(number) for number in FOUR_PORT.ravel().view(float)]


def version_2(ports, samples, keywords, rows, options="# GHz S RI R 50"):
    counts = f"[Number of Ports] {ports}\n[Number of Frequencies] {samples}\n"
    return f"[Version] 2.1\n{options}\n{counts}{keywords}\n[Network Data]\n{rows}\n[End]\n"


@pytest.mark.parametrize(
    "text",
    [
        "#MHz S RI R 50\n1000 0 .5\n",
        "# MHz MA S R 50\n1000 .5 90\n",
        "# r 50 db s khz\n1e6 -6.020599913279624 90\n",
        "  #\tHZ   S   RI   R     50.00 ! options\n1.0D+09\t0\t5d-1 ! a remark\n\n\n",
        "#\n1 .5 90",
        "# GHz S RI R50\n+1.0E+000 -0.0 +.5\n",
        "# GHz S RI R 50,0\n1,000 0,000 0,500\n",
        "# Hz S RI R 50\n1000000000,0.0,0.5\n",
        "# GHz S RI R 50;;\n1;0;0,5\n",
        '"! saved by a spreadsheet, with quotes"\t\t\n# GHz S RI R 50\t\t\n1\t0\t0.5\n',
        "# GHz S MA R 50\n1\xa00.5\xa0\u2212270\n",
        "# GHz Z RI R 50\n1 .6 .8\n",  # 30 + 40j ohm
        "# GHz Y RI R 50\n1 .6 -.8\n",
        version_2(1, 1, "", "1 30 40", "# GHz Z RI R 50"),
        version_2(1, 1, "", "1 .012 -.016", "# GHz Y RI R 50"),
        version_2(1, 1, "[Begin Information]\n[Anything] 7\n1 2 3\n[End Information]", "1 0 .5"),
    ],
)
def test_spellings_of_one_sample(load, text):
    network, told = load(text)
    assert (network.f.tolist(), network.z0.tolist(), told) == ([1e9], [[50]], "")
    assert_allclose(network.s, [[[0.5j]]], atol=1e-14)


def test_version_1_normalises_y_and_z(load):
    assert_allclose(load("# MHz Y RI R 50\n1 1 0\n")[0].y, [[[0.02]]])
    assert_allclose(load("# MHz Z RI R 75\n1 2 0\n")[0].z, [[[150]]])


@pytest.mark.parametrize(
    ("letter", "normalised", "plain"),
    [  # 50 ohm in series at port 1, then 50 ohm to ground; in the order 11, 21, 12, 22
        ("Z", [2, 1, 1, 1], [100, 50, 50, 50]),
        ("Y", [1, -1, -1, 2], [0.02, -0.02, -0.02, 0.04]),
        ("H", [1, -1, 1, 1], [50, -1, 1, 0.02]),
        ("G", [0.5, 0.5, -0.5, 0.5], [0.01, 0.5, -0.5, 25]),
    ],
)
def test_every_parameter_of_an_l_pad(load, letter, normalised, plain):
    options = f"# GHz {letter} RI R 50"
    first, second = ("1" + "".join(f" {value} 0" for value in values) for values in (normalised, plain))
    for text in (f"{options}\n{first}\n", version_2(2, 1, "[Two-Port Data Order] 21_12", second, options)):
        assert_allclose(load(text, "pad.s2p")[0].s[0], [[0.2, 0.4], [0.4, -0.2]], atol=1e-14)


def test_no_option_line_gives_the_defaults_and_says_so(load):
    network, told = load("2 .5 180\n")
    assert network.f == [2e9]
    assert_allclose(network.s, [[[-0.5]]], atol=1e-14)
    assert "no option line" in told
    assert load("2e9 .5 180\n", frequency_unit="Hz")[0].f == [2e9]


def test_two_port_order(load):
    assert_allclose(load("# GHz S RI\n" + ROWS, "a.s2p")[0].s[1], ROWS_S)
    assert_allclose(load(version_2(2, 2, "[Two-Port Data Order] 21_12", ROWS), "a.ts")[0].s[1], ROWS_S)
    assert_allclose(load(version_2(2, 2, "[Two-Port Data Order] 12_21", ROWS), "a.ts")[0].s[1].T, ROWS_S)


@pytest.mark.parametrize("width", [1, 3, 5, 8, 9, 11, 33])
@pytest.mark.parametrize("name", ["a.s4p", "a.txt"])
def test_rows_wrapped_anywhere(load, width, name):
    records = [[str(f), *PAIRS] for f in (1, 2, 3)]
    lines = [" ".join(record[i : i + width]) for record in records for i in range(0, 33, width)]
    network, told = load("# GHz S RI R 50\n" + "\n".join(lines) + "\n", name)
    assert (network.f.tolist(), told) == ([1e9, 2e9, 3e9], "")
    assert_allclose(network.s, [FOUR_PORT] * 3)


@pytest.mark.parametrize("name", ["a", "A.S2P", "a.y2p", "a.txt", "a.s2p.txt", "a.csv", "a.s1p", "a.s4p"])
def test_the_rows_count_for_more_than_the_extension(load, name):
    network, told = load("# GHz S RI R 50\n" + ROWS, name)
    assert_allclose(network.s, [ROWS_S] * 2)
    assert ("extension says" in told) == (name in ("a.s1p", "a.s4p"))


def test_a_one_port_named_s2p_is_not_read_three_rows_at_a_time(load):
    network, _ = load("# GHz S RI R 50\n" + "".join(f"{f} .1 .2\n" for f in range(1, 10)), "a.s2p")
    assert network.s.shape == (9, 1, 1)


@pytest.mark.parametrize(("form", "order"), [("Lower", [1, 2, 4, 3, 5, 6]), ("Upper", [1, 2, 3, 4, 5, 6])])
def test_half_matrices(load, form, order):
    text = version_2(3, 1, f"[Matrix Format] {form}", "1" + "".join(f" .{k} 0" for k in order))
    assert_allclose(load(text, "a.ts")[0].s[0], [[0.1, 0.2, 0.3], [0.2, 0.4, 0.5], [0.3, 0.5, 0.6]])


def test_a_reference_for_each_port(load):
    keywords = "[Two-Port Data Order] 21_12\n[Reference]\n 50 ! Port[1]\n 75 ! Port[2]"
    for text in ("# GHz S RI R 50 75\n" + ROWS, version_2(2, 2, keywords, ROWS)):
        network, told = load(text, "a.s2p")
        assert (network.z0[0].tolist(), told) == ([50, 75], "")
        assert_allclose(network.s[0], ROWS_S)


def test_mixed_modes_become_single_ended(load):
    keywords = "[Two-Port Data Order] 12_21\n[Mixed-Mode Order] D2,1 C2,1"
    network, told = load(version_2(2, 1, keywords, "1 .2 0 .1 0 .04 0 .6 0"), "a.ts")
    to_modes = np.array([[-1, 1], [1, 1]]) / np.sqrt(2)
    assert_allclose(network.s[0], to_modes.T @ [[0.2, 0.1], [0.04, 0.6]] @ to_modes, atol=1e-14)
    assert "single-ended" in told


@pytest.mark.parametrize("options", ["# GHz S RI R 50", "# GHz S RI", "# GHz S RI R"])
def test_port_impedance_comments_are_the_references(load, options):
    rows = "1 0 0\n! Gamma ! 0 9\n! Port Impedance150 0\n2 0 0\n! Gamma ! 0 9\n! Port Impedance 30 40\n"
    network, told = load(f"!Data is not renormalized\n{options}\n{rows}")
    assert_allclose(network.s.ravel(), [0.5, 0.5j], atol=1e-14)  # a matched load is the port's impedance
    assert "renormalised to 50 ohm" in told


def test_reference_renormalises_what_is_stated_and_declares_what_is_not(load):
    assert_allclose(load("# GHz S RI R 50\n1 0 0\n", reference=75)[0].s, [[[-0.2]]])
    network, told = load("!Data is not renormalized\n# GHz S RI R 50\n1 0 0\n", reference=75)
    assert (network.s.item(), network.z0.item()) == (0, 75)
    assert "no Port Impedance comments" in told


@pytest.mark.parametrize("noise", ["1 .7 .6 69 .4\n2 .8 .5 70 .4\n", "\n1 .7 .6 69 .4\n"])
def test_noise_rows_are_not_network_data(load, noise):
    network, told = load("# GHz S RI R 50\n" + ROWS + noise, "a.s2p")
    assert_allclose(network.s, [ROWS_S] * 2)
    assert (network.noise_freq.f[0], told) == (1e9, "")


def test_joined_segments_are_not_taken_for_noise(load):
    rows = "".join(f"{f} {value} 0 0 1 0 1 0 0\n" for f, value in [(1, 0.1), (2, 0.2), (2, 0.4), (3, 0.5)])
    network, told = load("# GHz S RI R 50\n" + rows, "a.s2p")
    assert network.f.tolist() == [1e9, 2e9, 3e9]
    assert_allclose(network.s[:, 0, 0], [0.1, 0.3, 0.5])
    assert "averaged" in told


def test_falling_frequencies(load):
    network, _ = load("# GHz S RI\n" + "".join(f"{f} .{f} 0 0 1 0 1 0 0\n" for f in (3, 2, 1)), "a.s2p")
    assert (network.f.tolist(), network.s[:, 0, 0].tolist()) == ([1e9, 2e9, 3e9], [0.1, 0.2, 0.3])


def test_a_frequency_is_the_same_number_in_every_unit(load):
    assert load("# GHz\n1.001 0 0\n")[0].f == load("# MHz\n1001 0 0\n")[0].f == [1_001_000_000]


@pytest.mark.parametrize(("form", "blank"), [("MA", "0"), ("DB", "-200"), ("DB", "-inf"), ("DB", "0")])
def test_one_path_analysers(load, form, blank):
    text = f"# Hz S {form} R 50\n" + "".join(f"{f} .1 10 .2 20 {blank} 0 {blank} 0\n" for f in (1, 2))
    network, told = load(text, "a.s2p")
    assert "NanoVNA" in told
    assert "--assume-symmetry" in told
    mended, told = load(text, "a.s2p", assume_symmetry=True)
    (s11, _), (s21, _) = network.s[0]
    assert (mended.s[0].tolist(), told) == ([[s11, s21], [s21, s11]], "")


@pytest.mark.parametrize(
    ("head", "warning"),
    [
        ("# written by a script", "taken for a comment"),
        ("!freq ReS11 ImS11 ReS12 ImS12 ReS21 ImS21 ReS22 ImS22", "lists S12 before S21"),
        ("!S2P File: Measurements: Sdd11, Sdd21, Sdd12, Sdd22", "mixed modes"),
        ("!PortZ  Port1:75+j0    Port2:50+j0", "other impedances"),
        ("!PortZ  Port1:50+j0    Port2:50+j0\n!freq ReS11 ImS11 ReS21 ImS21 ReS12 ImS12 ReS22 ImS22", ""),
    ],
)
def test_comments_that_contradict_the_syntax_are_told(load, head, warning):
    network, told = load(f"{head}\n# GHz S RI R 50\n{ROWS}", "a.txt")
    assert_allclose(network.s[0], ROWS_S)
    assert warning in told if warning else not told


def test_a_two_port_with_one_trace_is_told(load):
    assert "only S21 holds data" in load("# GHz S RI\n1 0 0 .3 .4 0 0 0 0\n", "a.s2p")[1]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("# GHz S RI\n" + ROWS + "3 .1 .2 .3\n", 4, "cut off"),
        ("# GHz S RI\n" + ROWS + "3 .1 .2 .3 .4\n", 4, "cut off"),  # as long as a row of noise
        ("# GHz S RI\n" + ROWS.replace("2 .1 .2", "2") + ROWS, 3, "cut off"),
        ("# GHz S RI\n" + "".join(f"{f}" + " 1.25e-02" * 8 + "\n" for f in range(5))[:-2], 6, "cut off"),
        ("# GHz S RI\n" + ROWS + "3 .1 .2 .3 NaN .5 .6 .7 .8\n", 4, "NaN"),
        ("# GHz S RI\n" + ROWS + "3 .1 .2 .3 9.9e37 .5 .6 .7 .8\n", 4, "too large"),
        ("# GHz S RI\n" + ROWS + "3 .1 .2 .3 1_0 .5 .6 .7 .8\n", 4, "'1_0' is not a number"),
        ("# GHz S RI\n-" + ROWS, 2, "negative"),
        (ROWS + "# MHz S RI\n" + ROWS, 3, "option line comes after"),
        ("# GHz S lin R 50\n" + ROWS, 1, "'lin' is not a Touchstone option"),
        ("# GHz S RI MA\n" + ROWS, 1, "both RI and MA"),
        ("# GHz S RI R 0\n" + ROWS, 1, "positive"),
        ("# GHz S RI R\n" + ROWS, 1, "no impedance after R"),
        ("# GHz S RI R 50 60 70\n" + ROWS, 1, "3 reference impedances for 2 ports"),
        ("! # Hz S RI R 50\n1e9" + ROWS[1:], 2, "cannot be the default GHz"),
        (ROWS.replace(" .1", " -.1"), 1, "may be RI or DB"),
        (version_2(2, 3, "", ROWS), 4, "says 3, but the file holds 2"),
        (version_2(2, 2, "[Mixed-Mode Order] D1,2 S1", ROWS), 5, "Mixed-Mode Order"),
        ("[Version] 3.0\n" + ROWS, 1, "version '3.0' is unknown"),
        ("# GHz S RI\n" + "".join(f"{f} .{k} 0\n" for k in (1, 2) for f in range(1, 6)), 7, "several sweeps"),
        ("! nothing\n# GHz S RI R 50\n", None, "no data"),
    ],
)
def test_refusals_name_the_line_and_the_cause(refusal, text, line, cause):
    error = refusal(text, "bad.s2p")
    assert (error.line, cause in error.cause) == (line, True), error


def test_remarks_above_the_option_line_have_a_limit(load, refusal):
    data = "# Hz S RI R 50\n1 .5 0\n"
    assert load("# a remark\n" * 900 + data)[0].s.item() == 0.5
    assert refusal("# a remark\n" * 1100 + data).line == 1
