"""Tables in the layouts of analysers, solvers and spreadsheets, and CITIfile. All values are made up."""

import pytest
from numpy.testing import assert_allclose

DB = "-6.0206"  # with 90 degrees that is S11 = 0.5j, which is 30 + 40j ohm


def table(head, row, tail=""):
    return f"{head}\n{row.replace('@', '1')}\n{row.replace('@', '2')}\n{tail}"


@pytest.mark.parametrize(
    "text",
    [
        table(
            "!CSV A.01.01\n!Date: 1, 2\n\nBEGIN CH1_DATA\nFreq(Hz),S11(DB),S11(DEG)", f"@e6,{DB},90", "END\n"
        ),
        table("Freq(Hz),S11 Log Mag(dB),S11 Phase(°),A2/A1(REAL)", f"@000000,{DB},90,7"),
        table("! DATA Freq,S11 Real,S11 Imag\n! FREQ UNIT MHz\n! DATA UNIT\nBEGIN", "@,0,.5", "END\n"),
        table("# Version 1.00\n#\nfreq[Hz];re:Trc1_S11;im:Trc1_S11;", "@,0E6;0,0;0,5;"),
        table("! MAKER, MODEL, 1\n! Stimulus(Hz), S11(Real), S11(Imag)", "@e6, 0, .5"),
        table('"Freq [MHz]","re(S(1,1)) []","im(S(1,1)) []"', "@,0,.5"),
        table('"Freq [MHz]","dB(St(in_T1,in_T1)) []","ang_deg(St(in_T1,in_T1)) [deg]"', f"@,{DB},90"),
        table('"Freq [MHz]","mag(S(1,1)) []","ang_rad(S(1,1)) [rad]"', "@,.5,1.570796"),
        table('"Freq [MHz]","mag(S(1,1)) []","ang_rad(S(1,1)) [deg]"', "@,.5,90"),
        table("Freq [MHz],re(Z(1,1)) [kOhm] - r='2mm',im(Z(1,1)) [megohm] - r='2mm'", "@,.03,4e-5"),
        table("Freq [MHz],re(Y(1,1)) [mSie],im(Y(1,1)) [nSie]", "@,12,-16e6"),
        table('#Parameters = {a=1; b=2}\n#"Frequency / MHz"\t"S1,1 [Re]"\t"S1,1 [Im]"\n#----', "@\t0\t.5"),
        table("  Frequency / MHz     S1,1/abs,dB\n-----", f"  @   {DB}")
        + table("\n  Frequency / MHz     S1,1/arg,degrees\n-----", "  @   90"),
        table("freq\tS(1,1)", "@.000 MHz\t0.000 + j0.500"),
        table("Freq (Hz)\tS11(v1)", f"@.0e+06\t({DB}e+00dB,9.0e+01°)"),
        table("Freq (Hz)\tZin(v1)", "@.0e+06\t3.0e+01,4.0e+01"),
        table('"frequency/Hz";"r S[1,1]";"i S[1,1]"', "@e6;0;.5"),
        table(",freq (MHz),Z (ohm)", "0,@,(30+40j)"),
        table("Frequency (MHz);Trace 1: Impedance: Real (Ω);Trace 1: Impedance: Imaginary (Ω)", "@;30;40"),
        table("Frequency(Hz), |Z|(Ohm)-data, theta-z(deg)-data", "+@.0E+006, +5.0E+001, +5.31301E+001"),
        table('"No.","FREQUENCY(Hz)","Z[ohm]","PHASE[deg]"', '"7","@.0E+06","50","53.1301"'),
        table("Frequency(MHz),Return Loss(dB),Phase(deg),Rs,SWR,Xs,|Z|,Theta", "@,6,90,30,3,40,50,1"),
        table("freq/MHz\tRe(Z)/Ohm\t-Im(Z)/Ohm", "@\t30\t-40"),
        table("My antenna\nRoom 12, bench 3\n\nf (MHz),R,X", "@,30,40", ",,\n,,\n"),
        table("Frequency,R,X\nMHz,ohm,ohm", "@,30,40"),
        table("Frequency (MHz),R,X\n,kohm,kohm", "@,.03,.04"),
        table("Phase (deg),|Z| (ohm),f (MHz)", "53.1301,50,@"),
        table("Frequency (Hz),R,X", '"@,000,000",30.0,40'),
        table("Freq MHz   R ohm   X ohm", "@ 30 40"),
        table("f (MHz),Z',Z''", "@,30,40"),
        pytest.param(table("f (MHz),R,X," + "a" * 200_000, "@,30,40,1"), id="a very long name"),
    ],
)
def test_layouts_of_one_load(load, text):
    network, _ = load(text, "load.csv")
    assert network.f.tolist() == [1e6, 2e6]
    assert_allclose(network.s.ravel(), [0.5j, 0.5j], atol=1e-5)


def test_a_table_named_like_touchstone(load):
    assert_allclose(load(table("f (Hz),R,X", "@,30,40"), "a.s1p")[0].s.ravel(), [0.5j, 0.5j], atol=1e-14)


@pytest.mark.parametrize(
    "text",
    [
        table("Z0 = 75 Ohm\nf (Hz),S11 re,S11 im", "@,.2,0"),
        table("Reference impedance;75,0\nf (Hz);S11 re;S11 im", "@;0,2;0"),
        table("f (Hz),S11 re,S11 im,Z0 (ohm)", "@,.2,0,75"),
        table(
            '#"Frequency / GHz"\t"S1,1 [Re]"\t"S1,1 [Im]"\t"Ref.Imp. [Re]"\t"Ref.Imp. [Im]"',
            "@\t.2\t0\t75\t0",
        ),
    ],
)
def test_a_stated_reference(load, text):
    network, told = load(text, "a.csv")
    assert (network.z0[0].tolist(), network.s[0].item(), told) == ([75], 0.2, "")


def test_an_unstated_reference_is_told(load):
    text = table("f (Hz),S11 re,S11 im", "@,.2,0")
    assert "50 ohm was assumed" in load(text, "a.csv")[1]
    network, told = load(text, "a.csv", reference="75ohm")
    assert (network.z0[0].tolist(), network.s[0].item(), told) == ([75], 0.2, "")


def test_entries_go_where_their_names_say(load):
    blocks = [
        table(f"BEGIN CH1_DATA\nFreq(Hz),S{name}(REAL),S{name}(IMAG)", f"@,.{name},0", "END\n\n")
        for name in (22, 12, 11, 21)
    ]
    assert load("".join(blocks), "a.csv")[0].s[0].tolist() == [[0.11, 0.12], [0.21, 0.22]]


def test_half_a_two_port_needs_symmetry(load, refusal):
    text = table("f (Hz),S11 re,S11 im,S21 re,S21 im", "@,.1,0,.7,0")
    assert "lacks S12, S22" in refusal(text, "a.csv").cause
    assert load(text, "a.csv", assume_symmetry=True)[0].s[0].tolist() == [[0.1, 0.7], [0.7, 0.1]]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (
            table("Frequency, Formatted Data, Formatted Data", "@e6,.5,90"),
            {"columns": "freq Hz, S11 mag, S11 deg"},
        ),
        ("7,1,30,40\n8,2,30,40\n", {"columns": "-, freq MHz, R, X"}),
        (table("freq\tS(1,1)", "@ MHz\t0.5 / 90"), {"columns": "freq, S11 mag, S11 deg"}),
        (table("Frequency,R,X", "@,30,40"), {"frequency_unit": "MHz"}),
        (table("f (MHz),|S11|,S11 phase", "@,.5,1.570796"), {"columns": "freq MHz, S11 mag, S11 rad"}),
    ],
)
def test_what_is_unclear_needs_an_option(load, refusal, text, options):
    assert f"--{next(iter(options)).replace('_', '-')}" in refusal(text, "a.csv").cause
    network, _ = load(text, "a.csv", **options)
    assert network.f.tolist() == [1e6, 2e6]
    assert_allclose(network.s.ravel(), [0.5j, 0.5j], atol=1e-5)


@pytest.mark.parametrize(
    "header",
    [
        "f (Hz),re,im",
        "f (Hz),Re(1/S11),Im(1/S11)",
        "f (Hz),re(Z11/50),im(Z11/50)",
        "f (Hz),re(conjg(S11)),im(conjg(S11))",
        "f (Hz),re(Z11),im(-Z11)",
        "f (Hz),dB10(S11),ang_deg(S11)",
        "f (Hz),mag(S11),ang_deg(S11) [mdeg]",
        "f (Hz),S11 Real (mU),S11 Imag (mU)",
        "f (Hz),S11 Return Loss (dB),S11 deg",
        "f (Hz),re:Trc1_Z<-S11,im:Trc1_Z<-S11",
        "f (Hz),Rp (ohm),Xp (ohm)",
        "f (Hz),Rs,|Xs|",
        "F (HZ),R (MOHM),X (MOHM)",
        "Frequency (x1000 Hz),R,X",
    ],
)
def test_columns_that_only_look_familiar_are_never_guessed(refusal, header):
    refusal(table(header, "@,.3,.4"), "a.csv")


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (table("f (Hz),S11 (dB)", "@,-3"), 1, "magnitude but no phase"),
        (table("f (Hz),S11 [Magnitude]", "@,-3"), 1, "magnitude but no phase"),
        (table("f (Hz),S11 mag,S11 deg", "@,-3,20"), 2, "if it is in dB"),
        (table("f (Hz),R,X", "@,30,40", "3,30\n"), 4, "cut off"),
        (table("f (Hz),R,X", "@,30,40", "3,,40\n"), 4, "empty"),
        (table("f (Hz),R,X", "@,30,40", "3,#N/A,40\n"), 4, "not a number"),
        (table("f (Hz),R,X", "@,30,40", "3,nan,40\n"), 4, "NaN"),
        (table("f (Hz),R,X", "@,30,5,40,5"), 2, "too long"),
        (table("f (Hz)\tR\tX", "@,000\t30\t40"), 2, "thousands mark"),
        (table("BEGIN CH1_DATA\nf (Hz),R,X", "@,30,40"), 1, "BEGIN has no END"),
        (table("f (Hz),R,X,R,X", "@,30,40,31,41"), 1, "two columns"),
    ],
)
def test_refusals_name_the_line_and_the_cause(refusal, text, line, cause):
    error = refusal(text, "bad.csv")
    assert (error.line, cause in error.cause) == (line, True), error


def test_a_magnitude_trace_padded_with_zeros_is_told(load):
    _, told = load("1,-3,0\n2,-4,0\n3,-5,0\n", "a.csv", columns="freq GHz, S11 dB, S11 deg")
    assert "needs the phase" in told


CITI = "CITIFILE A.01.00\n#NA VERSION 1\nNAME DATA\nVAR FREQ MAG 2\nDATA S[1,1] {form}\n{more}"
SEGMENT = "SEG_LIST_BEGIN\nSEG 1000000 2000000 2\nSEG_LIST_END\n"
LIST = "VAR_LIST_BEGIN\n1E6\n2E6\nVAR_LIST_END\n"


@pytest.mark.parametrize(
    ("form", "row", "sweep"),
    [("RI", "0,.5", SEGMENT), ("MAGANGLE", ".5, 90", LIST), ("DBANGLE", f"{DB},90", LIST)],
)
def test_citifile(load, form, row, sweep):
    network, _ = load(CITI.format(form=form, more=sweep) + table("BEGIN", row, "END\n"), "a.cti")
    assert network.f.tolist() == [1e6, 2e6]
    assert_allclose(network.s.ravel(), [0.5j, 0.5j], atol=1e-5)


def test_citifile_port_impedance(load):
    arrays = table("BEGIN", ".2,0", "END\n") + table("BEGIN", "75,0", "END\n")
    network, told = load(CITI.format(form="RI", more="DATA PORTZ[1] RI\n" + LIST) + arrays, "a.cti")
    assert (network.z0[0].tolist(), network.s[0].item(), told) == ([75], 0.2, "")


@pytest.mark.parametrize(
    ("form", "more", "cause"),
    [
        ("RI", LIST + "BEGIN\n0,1\n0,1\n", "has no END"),
        ("RI", LIST + "BEGIN\n0,1\nEND\n", "1 rows for 2 frequencies"),
        ("MAG", LIST + "BEGIN\n1\n1\nEND\n", "magnitude but no phase"),
        ("RI", "VAR BIAS MAG 3\n" + LIST, "only frequency may be swept"),
    ],
)
def test_citifile_refusals(refusal, form, more, cause):
    assert cause in refusal(CITI.format(form=form, more=more), "bad.cti").cause
