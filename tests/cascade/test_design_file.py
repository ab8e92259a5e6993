import codecs
import random
import warnings

import numpy as np
import pytest

import synth
from synth.cascade import (
    BuriedLine,
    Cascade,
    Coupled,
    IdealLine,
    IdealPair,
    OpenStub,
    Section,
    Series,
    ShortStub,
    Shunt,
    Taper,
    load_design,
)
from synth.lines import (
    SIW,
    ApertureLine,
    BroadsidePair,
    CoupledMicrostrip,
    HalfModeSIW,
    Microstrip,
    Substrate,
)
from synth.reading import touchstone_text

SWEEP = 'sweep = { start = "1GHz", stop = "12GHz", points = 23 }\n'
LINE = '[[block]]\ntype = "line"\nz0 = 70\neps_eff = 1.9\nlength = "10mm"\n'
ELECTRICAL = """\
z0 = 50
sweep = { start = "1GHz", stop = "12GHz", points = 221 }

[[block]]
type = "line"            # métal
z0 = 70
eps_eff = 1.9
length = "10000µm"

[[block]]
type = "coupled"
z_even = 115
z_odd = 32
eps_even = 1.7
eps_odd = 1.9
length = "7.9mm"

[[block]]
type = "series"
l = "1nH"

[[block]]
type = "touchstone"
file = "parts/connector.s2p"
"""
CONNECTOR = Cascade([Series(l=0.2e-9), Shunt(c=0.1e-12)])
BOARD = Substrate(0.38e-3, 2.17, tand=0.001)
VIAS = 'via_diameter = "0.5mm", via_pitch = "0.6mm"'


@pytest.fixture
def load(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/connector.s2p").write_text(
        touchstone_text(CONNECTOR.network(np.linspace(1e9, 12e9, 221)))
    )

    def load(content):
        (tmp_path / "design.toml").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_design(tmp_path / "design.toml")

    return load


SAVED_AGAIN = {
    "plain": ELECTRICAL,
    "Windows line ends": ELECTRICAL.replace("\n", "\r\n"),
    "old Mac line ends": ELECTRICAL.replace("\n", "\r"),
    "byte-order mark": ELECTRICAL.encode("utf-8-sig"),
    "UTF-16": ELECTRICAL.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 big-endian": codecs.BOM_UTF16_BE + ELECTRICAL.encode("utf-16-be"),
    "UTF-16 with no mark": ELECTRICAL.encode("utf-16-le"),
    "code page": ELECTRICAL.encode("cp1252"),
    "end-of-file mark": ELECTRICAL + "\x1a",
    "no last line end": ELECTRICAL.rstrip(),
    "tabs": ELECTRICAL.replace(" = ", "\t=\t").replace("\n", " \n\t"),
    "Windows path": ELECTRICAL.replace('"parts/connector.s2p"', r"'parts\connector.s2p'"),
    "numbers in quotes": ELECTRICAL.replace("1.9", '"1.9"').replace("70", '"70 Ω"'),
    "bare SI numbers": ELECTRICAL.replace('"7.9mm"', "7.9e-3")
    .replace('"1nH"', "1e-9")
    .replace('"1GHz"', "1e9"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", SAVED_AGAIN)
def test_the_electrical_forms_however_they_are_saved(load, form):
    design = load(SAVED_AGAIN[form])
    pair = IdealPair(IdealLine(115, 1.7), IdealLine(32, 1.9))
    expected = Cascade([Section(IdealLine(70, 1.9), 0.01), Coupled(pair, 7.9e-3), Series(l=1e-9), CONNECTOR])
    assert abs(design.network().s - expected.s(np.linspace(1e9, 12e9, 221))).max() < 1e-12


@pytest.mark.filterwarnings("ignore::synth.SynthWarning")
@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        (
            'type = "short_stub", z0 = 30, eps_eff = 2, loss = "3dB/m"',
            lambda: ShortStub(IdealLine(30, 2, loss=3), 5e-3),
        ),
        ('type = "line", width = "1mm"', lambda: Section(Microstrip(1e-3, BOARD), 5e-3)),
        (
            'type = "open_stub", width = "1mm", fringing = true, substrate = { er = 3 }',
            lambda: OpenStub(Microstrip(1e-3, Substrate(0.38e-3, 3, tand=0.001)), 5e-3, fringing=True),
        ),
        (
            'type = "line", kind = "aperture", width = "1mm", aperture = "2mm", method = "formula"',
            lambda: Section(ApertureLine(1e-3, 2e-3, BOARD, method="formula"), 5e-3),
        ),
        ('type = "line", kind = "buried", width = "1mm"', lambda: Section(BuriedLine(1e-3, 0, BOARD), 5e-3)),
        (
            f'type = "line", kind = "siw", width = "15mm", {VIAS}',
            lambda: Section(SIW(15e-3, 5e-4, 6e-4, BOARD), 5e-3),
        ),
        (
            f'type = "line", kind = "hmsiw", width = "10mm", {VIAS}, impedance = "power-voltage"',
            lambda: Section(HalfModeSIW(0.01, 5e-4, 6e-4, BOARD, impedance="power-voltage"), 5e-3),
        ),
        (
            'type = "coupled", width = "1mm", gap = "0.2mm", output = "through", isolated = "short", '
            'coupled = { type = "shunt", r = 50 }',
            lambda: Coupled(
                CoupledMicrostrip(1e-3, 2e-4, BOARD),
                5e-3,
                output="through",
                isolated="short",
                coupled=Shunt(r=50),
            ),
        ),
        (
            'type = "coupled", kind = "broadside", width = "1mm", aperture = "2mm", reverse = true',
            lambda: Coupled(BroadsidePair(1e-3, 2e-3, BOARD), 5e-3).reversed(),
        ),
        (
            'type = "taper", width = "1mm", end = { width = "3mm" }, profile = "exponential"',
            lambda: Taper(Microstrip(1e-3, BOARD), Microstrip(3e-3, BOARD), 5e-3, profile="exponential"),
        ),
    ],
)
def test_every_kind_of_line(load, keys, expected):
    board = 'substrate = { height = "0.38mm", er = 2.17, tand = 0.001 }\n'
    design = load(f'{SWEEP}{board}block = [{{ {keys}, length = "5mm" }}]')
    assert abs(design.network().s - expected().s(design.f)).max() < 1e-12


def test_a_saved_model_unequal_ports_and_a_log_sweep(load, tmp_path):
    synth.Model(poles=[-1e12], residues=[np.full((2, 2), 1e14)], parameter="z").save(tmp_path / "m.json")
    sweep = 'z0 = [50, 75]\nsweep = { start = "1GHz", stop = "100GHz", points = 3, spacing = "log" }\n'
    network = load(sweep + 'block = [{ type = "model", file = "m.json" }]').network()
    expected = Shunt(r=100, c=1e-14, parallel=True).s([1e9, 1e10, 1e11], z0=(50, 75))
    assert abs(network.s - expected).max() < 1e-12


def test_saving_elsewhere_keeps_comments_and_finds_the_files(load, tmp_path):
    design = load(SAVED_AGAIN["UTF-16"])
    design.save(tmp_path / "parts/moved.toml")
    assert "# métal" in (tmp_path / "parts/moved.toml").read_text("utf-8")
    assert (load_design(tmp_path / "parts/moved.toml").network().s == design.network().s).all()
    for source in design.inputs:
        with pytest.raises(synth.InputError, match="replace an input"):
            design.save(source)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("length", "lenght", "line 11: block 2: unknown key 'lenght'; did you mean 'length'?"),
        ("10mm", "10GHz", "line 11: block 2, length: '10GHz' is not a quantity in m"),
        ('"line"', '"lime"', "line 8: block 2: unknown type 'lime'; did you mean 'line'?"),
        ('type = "line"\n', "", "block 2: the key 'type' is missing"),
        ("z0 = 70\n", "", "block 2: the key 'z0' is missing"),
        ("70", "-70", "block 2: z0 must be a number above 0"),
        ("70", "nan", "line 9: block 2, z0: nan is not a quantity"),
        ("70", "true", "line 9: block 2, z0: True is not a quantity"),
        ("70", '"$Z"', "block 2, z0: unknown variable 'Z'"),
        ("70", "{ value = 70, min = 80, max = 90 }", "block 2, z0: the value 70 is not between"),
        ("70", "{ value = 70, min = 10 }", "needs both min and max"),
        ("1.9", '1.9\nwidth = "1mm"', "line 9: block 2: the key 'z0' does not suit the kind 'microstrip'"),
        ("z0 = 70\neps_eff = 1.9", 'width = "1mm"', "block 2: the kind 'microstrip' needs a substrate"),
        ('"10mm"', "10mm", "line 11: broken TOML in 'length = 10mm'.* needs quotes"),
        ('"line"', "line", "line 8: .* a word needs quotes"),
        ('"10mm"', "“10mm”", "line 11: .* straight quotes"),
        ("1.9", "1,9", "line 10: .* decimal point"),
        ("z0 = ", "z0 =\xa0", "line 9: .* no-break"),
        (LINE, '[[block]]\ntype = "touchstone"\nfile = "parts\\connector.s2p"', "line 9: .* backslash"),
        (LINE, '[[block]]\ntype = "touchstone"\nfile = "lost.s2p"', "block 2: .*lost.s2p: cannot be read"),
        (
            LINE,
            '[[goal]]\ntype = "stop"\nband = [1e9, 2e9]\nrejection = -20',
            "line 10: goal 1: rejection is a loss",
        ),
        (LINE, '[[goal]]\ntype = "edges"\nlower = 2e9\nwithin = 2', 'goal 1, within: .* like "2%"'),
        (LINE, '[tolerance]\netch = "5%"', "line 8: tolerance: etch .* is a length"),
    ],
)
def test_a_fault_is_named_with_its_block_and_line(load, old, new, message):
    with pytest.raises(synth.InputError, match=f"design.toml.*{message}"):
        load(SWEEP + LINE + LINE.replace(old, new))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SWEEP, r"there is no \[\[block\]\]"),
        (LINE + SWEEP, "'sweep' is missing; above the first table"),
        (SWEEP + LINE.replace("[[block]]", "[block]"), "two brackets"),
        ("version = 3\nnew = 1\n" + SWEEP + LINE, "format version 3.*upgrade"),
        (SWEEP.replace("23", "10_000_000_000") + LINE, "points: must be less"),
        (SWEEP.replace("12GHz", "12MHz") + LINE, "stop must be above start"),
        ("a = " + "[" * 5000, "broken TOML"),
    ],
    ids=range(7),
)
def test_faults_of_the_whole_file(load, text, message):
    with pytest.raises(synth.InputError, match=message):
        load(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SWEEP + LINE.replace('"10mm"', "10"), 'write "10mm"'),
        (SWEEP + LINE.replace("10mm", "0.4"), 'write "0.4mm"'),
        (SWEEP + 'block = [{ type = "shunt", c = 2 }]', 'write "2pF"'),
        (SWEEP.replace('"1GHz"', "1") + LINE, 'write "1GHz"'),
        (SWEEP + LINE.replace("eps_eff = 1.9\n", ""), "block 1 gives no eps_eff"),
        (SWEEP + "variables = { Z = 50 }\n" + LINE, "variable Z is not used"),
    ],
    ids=range(6),
)
def test_likely_slips_draw_a_warning(load, text, message):
    with pytest.warns(synth.SynthWarning, match=message):
        load(text)


def test_a_damaged_design_gives_a_result_or_our_own_error(load):
    tail = """
[[block]]
type = "coupled"
width = "$W"
gap = { value = "0.3mm", min = "0.1mm", max = "1mm", tolerance = "1%" }
length = "3mm"
through = { type = "open_stub", width = "$W", length = "1mm" }
[substrate]
height = "0.5mm"
er = 2.2
[variables]
W = "1mm"
[[goal]]
type = "pass"
band = ["3GHz", "8GHz"]
ripple = 1
"""
    lines = (ELECTRICAL + tail).replace("221", "3").split("\n")
    values = [
        "0",
        "-1",
        "1e200",
        "1e-200",
        "inf",
        '""',
        '"x"',
        "[]",
        "[1, 2]",
        "{}",
        "{ value = {} }",
        "true",
    ]
    values += ['"$W"', '"open"', '"taper"', "2020-01-01", "{ type = [] }", "[{}]", "9" * 400]
    choose, results = random.Random(0), 0
    for _ in range(300):
        damaged, at = list(lines), choose.randrange(len(lines))
        key = lines[at].partition("=")[0]
        damaged[at] = choose.choice([*(f"{key}= {value}" for value in values), "", choose.choice(lines)])
        with warnings.catch_warnings(action="ignore", category=synth.SynthWarning):
            try:
                network = load("\n".join(damaged)).network()
            except synth.SynthError:
                continue
        assert np.isfinite(network.s).all()
        results += 1
    assert 0 < results < 150
