"""The habits of particular instruments and solvers. The layouts are theirs, and all values are made up."""

import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose
from skrf.networkSet import NetworkSet

from synth import InputError, read

F = np.array([1e3, 1e4, 1e5])
OMEGA = 2 * np.pi * F


def rows(header, *columns, mark=","):
    body = (mark.join(repr(float(cell)) for cell in row) for row in zip(*columns, strict=True))
    return "\n".join([header, *body, ""])


XYCE = "# Hz Z RI R 50\n!         Freq      ReZ11      ImZ11\n10 0.02 -1.5915\n"


def test_version_1_that_is_not_normalised(load):
    network, told = load(XYCE)
    assert_allclose(network.z.item(), 1 - 79.575j)
    assert "--unnormalised" in told
    network, told = load(XYCE, unnormalised=True)
    assert_allclose(network.z.item(), 0.02 - 1.5915j)
    assert (told, network.z0.item()) == ("", 50)
    network, _ = load("# Hz Y MA R 50\n10 0.004 0\n", unnormalised=True)
    assert_allclose(network.z.item(), 250)


@pytest.mark.parametrize("names", ["magY11 angY11", "dbY11 angY11", "Ydb11 angY11"])
def test_the_other_forms_of_xyce(load, names):
    assert "--unnormalised" in load(f"# Hz Y DB R 50\n! Freq {names}\n10 -40 0\n")[1]


@pytest.mark.parametrize(
    "text", ["# Hz Z RI R 50\n10 1 2\n", XYCE.replace("R 50", "R 1"), XYCE.replace("Z", "S")]
)
def test_a_file_with_no_doubt_of_scale_is_not_told_of_one(load, text):
    assert load(text)[1] == ""


@pytest.mark.parametrize("padding", [1, 3])
@pytest.mark.parametrize("at_end", [True, False])
def test_rows_of_zeros_are_padding(load, padding, at_end):
    data, zeros = "1000,10,2\n100,14,9\n10,40,30\n", "0,0,0\n" * padding
    network, told = load(
        "freq/Hz,Re(Z)/Ohm,-Im(Z)/Ohm\n" + (data + zeros if at_end else zeros + data), "a.csv"
    )
    assert network.f.tolist() == [10, 100, 1000]
    assert_allclose(network.z.ravel(), [40 - 30j, 14 - 9j, 10 - 2j])
    assert f"padding: {padding}" in told


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("f (Hz),|Z| (dB),Phase (deg)", "33.9794,-53.1301"),
        ("f (Hz),Cp (F),Q", "2.54648e-6,1.33333"),
        ("f (Hz),Cs (F),D", "3.97887e-6,.75"),
        ("Z0 = 50\nf (Hz),S11 dB,S11 deg", "-6.0206,-90"),
        ("# Hz S DB R 50", "-6.0206,-90"),
    ],
)
def test_padding_is_known_by_what_is_written_and_not_by_what_that_means(load, header, row):
    network, told = load(f"{header}\n1000,{row}\n2000,{row}\n0,0,0\n", "a.csv")
    assert (network.f.tolist(), "padding: 1" in told) == ([1000, 2000], True)
    assert_allclose(network.z[0].item(), 30 - 40j, rtol=1e-5)


@pytest.mark.parametrize("header", ["f (Hz),R,X", "Z0 = 50\nf (Hz),S11 re,S11 im"])
def test_a_true_zero_at_dc_is_kept(load, header):
    network, told = load(f"{header}\n0,0,0\n1,0,.1\n2,0,.2\n", "a.csv")
    assert (network.f.tolist(), told) == ([0, 1, 2], "")


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("scale", [1, 1e-3], ids=["per metre", "per millimetre"])
def test_a_propagation_constant_is_no_reflection(refusal, load, scale, sign):
    gamma = scale * (np.array([0.41, 0.6, 0.8]) + sign * np.array([33.6j, 67j, 101j]))
    text = rows("freq_hz,gamma_real,gamma_imag", F, gamma.real, gamma.imag)
    assert "propagation constant" in refusal(text, "a.csv").cause
    assert_allclose(load(text, "a.csv", columns="freq Hz, S11 re, S11 im")[0].s.ravel(), gamma)


@pytest.mark.parametrize("turn", [1, 0.1], ids=["a line", "a capacitor"])
def test_a_gamma_that_can_only_be_a_reflection(load, turn):
    s = 0.8 * np.exp(-1j * turn * np.array([0.5, 1.5, 2.5]))
    assert_allclose(load(rows("freq_hz,gamma_real,gamma_imag", F, s.real, s.imag), "a.csv")[0].s.ravel(), s)
    beside = rows("freq_hz,gamma_real,gamma_imag,S11_real,S11_imag", F, F, F, s.real, s.imag)
    assert_allclose(load(beside, "a.csv")[0].s.ravel(), s)


@pytest.mark.parametrize(
    ("row", "s"),
    [
        ("0 0 .5 0 0 0 0 0", [[0, 0.5], [0.5, 0]]),
        ("0 0 0 0 .5 0 0 0", [[0, 0.5], [0.5, 0]]),
        (".1 0 .5 0 0 0 .2 0", [[0.1, 0.5], [0.5, 0.2]]),
        (".1 0 .5 0 1 0 1 0", [[0.1, 0.5], [0.5, 0.1]]),
        ("0 0 1 0 0 0 0 0", [[0, 1], [1, 0]]),
    ],
)
def test_symmetry_fills_every_entry_that_was_not_measured(load, row, s):
    network, told = load(f"# Hz S RI\n1 {row}\n2 {row}\n", "a.s2p", assume_symmetry=True)
    assert (network.s[0].tolist(), told) == (s, "")


def test_stand_ins_are_told_as_what_they_are(load, refusal):
    assert "S12 and S22 are 1 (0 dB)" in load("# Hz S DB\n1 -9 5 -3 7 0 0 0 0\n", "a.s2p")[1]
    assert "copies it to S12" in load("# Hz S RI\n1 0 0 .5 0 0 0 0 0\n", "a.s2p")[1]
    text = "# Hz S DB\n1 0 0 -3 7 0 0 0 0\n"
    assert "neither S11 nor S22" in refusal(text, "a.s2p", assume_symmetry=True).cause


@pytest.mark.parametrize(
    "text",
    [
        "#Digilent WaveForms Impedance Analyzer\n#Resistor: 1 kOhm\n\n"
        "Frequency (Hz),Trace th (deg),Trace |Z| (Ohm)\n1e6,53.1301,50\n",
        "Frequency (Hz),Trace th (deg),Trace |Z| (Ohm),Operator,\n1e6,53.1301,50,me,\n",
        "Frequency (Hz),Trace th (*),Trace |Z| (Ohm)\n1e6,53.1301,50\n",
        "Frequency (Hz),Trace th (°),Trace |Z| (Ohm),Trace Ls (H)\n1e6,53.1301,50,\n",
        "Frequency (Hz),Trace M (dB),Trace th (deg),Trace |Y| (S),Trace |Z| (Ohm)\n1e6,-3,53.1301,.02,50\n",
        "Frequency (Hz),Trace Gp (S),Trace Bp (S)\n1e6,.012,-.016\n",
        "Frequency (Hz),Lp (H),R (Ohm)\n1e6,9.94718e-6,83.3333\n",
        "OCVCURVE\tTABLE\n\tPt\tT\tVf\n\t#\ts\tV\n" + "\t0\t.25\t-.34\n" * 200 + "ZCURVE\tTABLE\n"
        "\tPt\tFreq\tZmod\tZphz\tIdc\n\t#\tHz\tohm\t°\tA\n\t0\t1e6\t50\t53.1301\t1e-6\n",
        "ZPLOT2 ASCII\n Freq(Hz)\tAmpl\tZ'(a)\tZ''(b)\tGD\nEnd Comments\n1e6\t.01\t30\t40\t0\n",
        "freq_hz,gamma_mag,gamma_deg\n1e6,.5,90\n",
        "freq / Hz,neg. Phase / °,Idc / uA,Z / Ohm\n1e6,-53.1301,1,50\n",
        "BEGIN ACDATA\n# MHz S RI R 50\n% F S11x S11y\n1 0 .5\nEND\n",
        "        f (GHz),   |S[1][1]| (dB),  arg(S[1][1]) (deg.)\n +1.0e-03,  -6.0206e+00,  +9.0e+01\n",
        '#"Frequency / MHz"\t"S1,1 (Mesh Pass=2) [Re]"\t"S1,1 (Mesh Pass=2) [Im]"\n#---\n1\t0\t.5\n',
        '#"Frequency / MHz"\t"S1(1),1(1) [Re]"\t"S1(1),1(1) [Im]"\n#---\n1\t0\t.5\n',
        '#"Frequency / MHz"\t"S1,1 (12) [Re]"\t"S1,1 (12) [Im]"\n#---\n1\t0\t.5\n',
        "  Frequency / MHz    S1,1 (w=-2.5, h=1/3)/abs,dB\n---\n 1  -6.0206\n\n"
        "  Frequency / MHz    S1,1 (w=-2.5, h=1/3)/arg,degrees\n---\n 1  90\n",
        "! DATA Freq,S11\n! FREQ UNIT MHz\n! DATA UNIT dB\nBEGIN\n1,-6.0206\nEND\n"
        "! DATA Freq,S11\n! FREQ UNIT MHz\n! DATA UNIT Degrees\nBEGIN\n1,90\nEND\n",
        'Freq(Hz),"R1,1"(REAL),"R1,1"(IMAG),"B,1"(REAL),"B,1"(IMAG),Z11(REAL),Z11(IMAG)\n1e6,1,2,3,4,30,40\n',
    ],
)
def test_exports_of_one_load(load, text):
    network, _ = load(text, "a.csv")
    assert network.f.tolist() == [1e6]
    assert_allclose(network.z.item(), 30 + 40j, rtol=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "freq / Hz,neg. Phase / °,Z / Ohm,Z' / Ohm,Z'' / Ohm\n1e6,53.1301,50,30,40\n",
        "Frequency (Hz),Y[S],PHASE[deg]\n1e6,.02,-53.1301\n",
    ],
)
def test_a_sign_in_doubt_is_told_with_its_remedy(load, text):
    assert "--conjugate" in load(text, "a.csv")[1]
    assert_allclose(load(text, "a.csv", conjugate=True)[0].z.item(), 30 - 40j, rtol=1e-5)


@pytest.mark.parametrize("name", ["Z11-imag", "Z11 - imag", "Im(Z) (-)", "Trace 1 - Im(Z)"])
def test_a_dash_between_words_is_no_minus(load, name):
    assert_allclose(load(f"f (Hz),Z11-real,{name}\n1,30,40\n", "a.csv")[0].z.item(), 30 + 40j)


@pytest.mark.parametrize("name", ["- Im(Z)", "Trace 1: -Im(Z)", "ch1 -Z11 imag", "\u2014Z''", "\uff0dZ''"])
def test_a_minus_before_a_name(load, name):
    assert_allclose(load(f"f (Hz),Re(Z),{name}\n1,30,40\n", "a.csv")[0].z.item(), 30 - 40j)


@pytest.mark.parametrize("name", ["(-)Im(Z)", "Z11 -imag", "Z11 imag neg", "Z11 imag conj"])
def test_a_name_whose_sign_is_not_clear_is_not_read(refusal, name):
    assert "--columns" in refusal(f"f (Hz),Re(Z),{name}\n1,30,40\n", "a.csv").cause


@pytest.mark.parametrize(
    "header",
    [
        "f (Hz),log|Z|,Phase (deg)",
        "f (Hz),ln mag S11,S11 deg",
        "f (Hz),|S11|²,S11 deg",
        "f (Hz),Z11 mag dBOhm,Z11 deg",
        "f (Hz),Z11 real milliohms,Z11 imag milliohms",
        "f (Hz),Y11_real_ms,Y11_imag_ms",
        "Freq (M Hz),R,X",
        "f (µHz),R,X",
        "sqrt(Freq) (Hz),R,X",
    ],
)
def test_a_scale_that_is_not_understood_is_never_left_out(refusal, header):
    assert "--columns" in refusal(f"{header}\n1,.5,40\n", "a.csv").cause


def test_palace_with_two_ports(load):
    names = ", ".join(f"|S[{i}][{j}]| (dB), arg(S[{i}][{j}]) (deg.)" for j in (1, 2) for i in (1, 2))
    network, _ = load(f"f (GHz), {names}\n1, -inf, 0, -20, 90, -40, 180, 0, 0\n", "port-S.csv")
    assert_allclose(network.s[0], [[0, -0.01], [0.1j, 1]], atol=1e-15)


RUN = '#"Frequency / MHz"\t"S1,1 (Mesh Pass={0}) [Re]"\t"S1,1 (Mesh Pass={0}) [Im]"\n#---\n{0}\t0\t.5\n'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (RUN.format(1) + RUN.format(2), "2 runs"),
        ("! DATA Freq,S11\n! FREQ UNIT Hz\n! DATA UNIT dB\nBEGIN\n1e6,-3\n2e6,-4\nEND\n", "no phase"),
        ("! DATA Freq,S11\n! DATA UNIT dB\nBEGIN\n1e6,-3\n2e6,-4\nEND\n", "no phase"),
        ("! DATA Freq,S11\n! FREQ UNIT Hz\n! DATA UNIT SWR\nBEGIN\n1e6,1.2\nEND\n", "no phase"),
        ("Frequency (MHz),Return Loss (dB)\n1,12\n", "no phase"),
        ("! DATA Freq,S11,S21\n! FREQ UNIT Hz\n! DATA UNIT Lin Mag\nBEGIN\n1e6,.3,.4\nEND\n", "no phase"),
        ('Freq(Hz),"A,1"(REAL),"A,1"(IMAG),"R1,1"(REAL),"R1,1"(IMAG)\n1,2,3,4,5\n', "receivers"),
        ('Freq(Hz),"B,1"(REAL),"B,1"(IMAG)\n1,2,3\n', "receivers"),
        ("f (Hz),Cp (F)\n1,1e-9\n", "the loss needs"),
        ("f (Hz),Cp (F),R (Ohm)\n1,1e-9,5\n", "Rp or G"),
        ("f (Hz),I,Q\n1,5,50\n", "does not say"),
        ("f (Hz),Q,Rs\n1,5,50\n", "only the loss"),
        ("f (Hz),Cs,D\n1,100,.01\n", "no unit of Cs"),
    ],
)
def test_refusals_give_the_true_cause(refusal, text, cause):
    assert cause in refusal(text, "a.csv").cause


@pytest.mark.parametrize(
    "header",
    [
        "Ls(H)-data, Rs(Ohm)-data",
        "Ls (uH),Q",
        "LS,D",
        "Trace Cs (F),Trace Rs (Ohm)",
        "Cs/nF,tan delta",
        '"Cs[pF]","Q"',
        "Cs (F),R (Ohm)",
        "CP (PF),D",
        "Cp(F)-data, Q()-data",
        "Cp_nF,Rp_kOhm",
        "Cp (F),G (S)",
        "Lp (mH),Q (X)",
        "Trace 1: Impedance: Lp (H),Trace 2: Impedance: Rp (Ω)",
    ],
)
@pytest.mark.parametrize("signed", [False, True])
def test_equivalent_values_on_both_sides_of_resonance(load, header, signed):
    z = 2 + 1j * OMEGA * 1e-4 + 1 / (1j * OMEGA * 1e-6)
    y, low = 1 / z, header.lower()
    stores = {
        "ls": z.imag / OMEGA,
        "cs": -1 / (OMEGA * z.imag),
        "cp": y.imag / OMEGA,
        "lp": -1 / (OMEGA * y.imag),
    }
    store = next(values for name, values in stores.items() if name in low)
    d = z.real / abs(z.imag) * (np.sign(store) if signed else 1)
    losses = {"rp_k": 1e-3 / y.real, "rp": 1 / y.real, "r": z.real, "q": 1 / d, "g": y.real, "d": d}
    loss = next(values for name, values in losses.items() if name in low.split(",")[1].replace("trace", ""))
    scale = next((k for unit, k in {"uh": 1e6, "mh": 1e3, "nf": 1e9, "pf": 1e12}.items() if unit in low), 1)
    network, told = load(rows(f"Frequency (Hz),{header}", F, store * scale, loss), "a.csv")
    assert_allclose(network.z.ravel(), z, rtol=1e-9)
    assert told == ""


@pytest.mark.parametrize("order", ["S21_S12", "s12_s21"])
def test_the_order_of_a_two_port_with_letters(load, order):
    keywords = f"[Number of Ports] 2\n[Two-Port Data Order] {order}\n[Network Data]"
    network, _ = load(f"[Version] 2.0\n# Hz S RI\n{keywords}\n1 .1 0 .2 0 .3 0 .4 0\n", "a.ts")
    assert network.s[0, 1, 0] == (0.2 if order == "S21_S12" else 0.3)


def test_the_kind_of_wave_can_be_stated(load):
    z, z0 = 30 + 40j, 20 - 10j

    def impedance(s, **options):
        text = f"# Hz S RI R 50\n1 {s.real!r} {s.imag!r}\n! Port Impedance 20 -10\n"
        return load(text, **options)[0].z.item()

    assert_allclose(impedance((z - z0) / (z + z0)), z)
    assert_allclose(impedance((z - z0.conjugate()) / (z + z0), waves="Power"), z)
    with pytest.raises(InputError, match="power, pseudo or traveling"):
        impedance(0j, waves="plane")


TWO_PORT = [[0.1, 0.3j], [-0.2, -0.4j]]
ACDATA = (
    "BEGIN ACDATA\n# MHz S MA R 75\n% F n11x n11y n21x n21y n12x n12y n22x n22y\n"
    "1 .1 0 .2 180 .3 90 .4 -90\nEND\n"
)
GENERAL = (
    "BEGIN SP1.SP\n% freq(real) S[1,1](complex) S[1,2](complex) K(real)\n% S[2,1](complex) S[2,2](complex)\n"
    "% PortZ[1](complex) PortZ[2](complex)\n1e6 .1 0 0 .3 9\n -.2 0 0 -.4\n 75 0 75 0\nEND\n"
)


@pytest.mark.parametrize(
    "text",
    [
        "! a part\nVAR Vg = -1\n" + ACDATA,
        ACDATA.replace("# MHz S MA R 75", "! a remark\n# AC( MHZ S MA R 75 FC 1 0 )"),
        ACDATA.replace(" n22x", "\n\tn22x").replace(" .4", "\n\t.4").upper(),
        ACDATA + "BEGIN NDATA\n# MHz S MA R 75\n%F nfmin n11x n11y rn\n1 2 .3 4 5\nEND\n",
        "VAR w(real) = 2\n" + GENERAL,
    ],
)
def test_mdif(load, text):
    network, told = load(text, "a.mdf")
    assert (network.f.tolist(), network.z0[0].tolist()) == ([1e6], [75, 75])
    assert_allclose(network.s[0], TWO_PORT, atol=1e-15)
    assert ("noise" in told) if "NDATA" in text else not told


@pytest.mark.parametrize("ports", [1, 2, 3, 5])
def test_mdif_as_scikit_rf_writes_it(tmp_path, ports):
    s = np.random.default_rng(ports).normal(size=(3, ports, ports, 2)) @ [0.1, 0.1j]
    network = skrf.Network(f=F, f_unit="Hz", s=s, z0=75, name="part")
    NetworkSet([network]).write_mdif(str(tmp_path / "a.mdf"))
    found = read(tmp_path / "a.mdf")
    assert_allclose([found.f, found.z0[:, -1]], [F, [75] * 3])
    assert_allclose(found.s, s)


def test_mdif_impedances(load):
    assert_allclose(load("BEGIN a\n%freq(1) Z[1,1](3)\n1 30 40\nEND\n", "a.mdf")[0].z.item(), 30 + 40j)
    network, told = load("BEGIN ACDATA\n# Hz Z RI R 50\n%F n11x n11y\n1 .6 .8\nEND\n", "a.mdf")
    assert_allclose(network.z.item(), 30 + 40j)
    assert "--unnormalised" in told


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (f"VAR V=1\n{ACDATA}VAR V=2\n{ACDATA}", 8, "2 sweeps"),
        (ACDATA.replace("END\n", ""), 1, "no END"),
        (ACDATA.replace(" -90", ""), 4, "cut off"),
        (GENERAL.replace("freq", "bias"), 1, "only frequency"),
    ],
)
def test_mdif_refusals(refusal, text, line, cause):
    error = refusal(text, "a.mdf")
    assert (error.line, cause in error.cause) == (line, True), error


def test_the_specifications_own_example_is_not_taken_for_xyce(load):
    network, told = load("# MHz Z MA R 75\n!freq magZ11 angZ11\n100 0.99 -4\n")
    assert (abs(network.z.item()), told) == (pytest.approx(74.25), "")


def agilent_4294a(parameter, first, second, sweep="LOG FREQ"):
    rows = ["4294A REV1.11", f'"MEASURE PARAMETER: {parameter}"', f'"SWEEP TYPE: {sweep}"', '"BW: 5"']
    rows += ['"Frequency"\t"Comp[open] Real"\t"Comp[open] Imag"', "4.0e+01\t3e-09\t-1e-09"]
    for name, values in (("A", first), ("B", second)):
        rows += ["", f'"TRACE: {name}"', '"FORMAT: LOG"']
        rows += ['"Frequency"\t"Data Real"\t"Data Imag"\t"Data Trace Real"\t"Data Trace Imag"']
        rows += [f"{f:e}\t7.0\t8.0\t{value:.12e}\t0.0" for f, value in zip((1e3, 2e3), values, strict=True)]
    return "\r\n".join([*rows, ""])


COIL = 3 + 2j * np.pi * np.array([1e3, 2e3]) * 1e-3


@pytest.mark.parametrize(
    ("parameter", "first", "second", "columns"),
    [
        ("IMPEDANCE MAG PHASE (DEG)", abs(COIL), np.angle(COIL, deg=True), None),
        ("IMPEDANCE MAG PHASE (RAD)", abs(COIL), np.angle(COIL), None),
        ("ADMITTANCE MAG PHASE (DEG)", 1 / abs(COIL), -np.angle(COIL, deg=True), None),
        ("R-X", COIL.real, COIL.imag, None),
        ("G-B", (1 / COIL).real, (1 / COIL).imag, None),
        ("Ls-Q", [1e-3] * 2, COIL.imag / 3, None),
        ("OTHER", [1e-3] * 2, [3, 3], "freq Hz, Ls H, Rs ohm"),
    ],
)
def test_the_two_traces_of_a_4294a(load, parameter, first, second, columns):
    network, told = load(agilent_4294a(parameter, first, second), "z.txt", columns=columns)
    assert_allclose(network.z.ravel(), COIL)
    assert told == ""


def test_a_4294a_that_cannot_be_read(refusal):
    whole = agilent_4294a("R-X", [1, 2], [3, 4])
    assert "name the two" in refusal(whole.replace("R-X", "OTHER"), "z.txt").cause
    assert "not of frequency" in refusal(whole.replace("LOG FREQ", "DC BIAS"), "z.txt").cause
    assert "cut off" in refusal(whole.partition('"TRACE: B')[0], "z.txt").cause


def test_decimal_commas_between_commas(load, refusal):
    rows = '# GHz S RI R 50\n"1,5","0,5","-0,25"\n"2,5","0,4","-1,25E-1"\n'
    network, _ = load(rows)
    assert (network.f[0], network.s.ravel().tolist()) == (1.5e9, [0.5 - 0.25j, 0.4 - 0.125j])
    assert "decimal marks" in refusal(rows.replace('"', "")).cause


def test_a_second_option_line_is_ignored_wherever_it_is(load):
    network, told = load("# GHz S RI R 50\n1 0.5 0\n# MHz Z MA R 75\n2 0.25 0\n")
    assert (network.f.tolist(), network.s.ravel().tolist()) == ([1e9, 2e9], [0.5, 0.25])
    assert "line 3 was ignored" in told
