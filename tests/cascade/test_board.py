"""Designs of version 2, against openEMS (run apart from this package), closed forms and physical limits."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from synth import InputError, SynthWarning
from synth.board.runs import LEFT, Run, Slab, Trace
from synth.board.statics import excess
from synth.cascade import Design, analyze, load_design, tune
from synth.lines import CoplanarWaveguide, CoupledStripline, Microstrip, Stripline, Substrate
from synth.lines.substrate import C0

BOARDS = Path(__file__).with_name("boards")
F = np.linspace(0.1e9, 6e9, 60)
LINE, STUB = (
    'type = "line", width = "1mm", length = "9mm"',
    'type = "open_stub", width = "1mm", length = "7mm"',
)
PAIR = 'type = "coupled", width = "1mm", gap = "0.3mm", length = "12mm"'
BROADSIDE = 'type = "coupled", kind = "broadside", width = "1mm", aperture = "2mm", length = "9mm"'


def board(*blocks, metal="conductivity = inf", top="version = 2", stop="6GHz"):
    tables = ", ".join(f"{{ {block} }}" for block in blocks)
    text = f"""{top}
        sweep = {{ start = "0.1GHz", stop = "{stop}", points = 60 }}
        substrate = {{ height = "0.5mm", er = 3.5, {metal} }}
        block = [{tables}]"""
    return Design(text, "board.toml")


@pytest.mark.filterwarnings("ignore::synth.SynthWarning")
@pytest.mark.parametrize(
    ("name", "edges", "zero", "within"),
    [
        ("open_stub", [0, 3.809e9], 5.333e9, 0.01),
        ("stepped_lowpass", [0, 2.375e9], None, 0.02),
        ("wide_lowpass", [0, 1.527e9], None, 0.02),
        ("dgs_filter", [2.869e9, 7.406e9], 8.94e9, 0.02),
        ("dgs_filter_no_stubs", [3.179e9, 8.463e9], None, 0.02),
    ],
)
def test_a_board_has_the_edges_and_the_zero_that_openems_gave(name, edges, zero, within):
    analysis = load_design(BOARDS / f"{name}.toml").analyze()
    band = analysis.pass_bands[0]
    assert [band.lower or 0, band.upper] == approx(edges, rel=within)
    assert zero is None or analysis.zeros[0] == approx(zero, rel=within)


def test_wide_blocks_have_the_skirt_that_openems_gave_and_a_warning_where_it_ends():
    with pytest.warns(SynthWarning, match=r"above (3\.\d|4) GHz"):
        design = load_design(BOARDS / "wide_lowpass.toml")
    f = np.linspace(1.7e9, 3e9, 200)
    loss = -20 * np.log10(abs(design.cascade.s(f)[:, 1, 0]))
    assert np.interp([20, 30], loss, f) == approx([2.052e9, 2.443e9], rel=0.025)


def line(width, length):
    return f'type = "line", width = "{width}mm", length = "{length}mm"'


@pytest.mark.filterwarnings("ignore::synth.SynthWarning")
@pytest.mark.parametrize("seed", range(6))
def test_the_same_copper_gives_the_same_answer_however_it_is_cut(seed):
    random = np.random.default_rng(seed)
    whole, cut, uneven = [], [], []
    for width, length in np.exp(random.uniform(np.log([0.3, 0.5]), np.log([12, 8]), (3, 2))):
        pieces, more = length * random.dirichlet([2] * 3), [[], [], [STUB], [PAIR]][random.integers(4)]
        whole += [line(width, length), *more]
        cut += [*(line(width, piece) for piece in pieces), *more]
        uneven += [*(line(width * (1 + 1e-5 * n), piece) for n, piece in enumerate(pieces)), *more]
    s = board(*whole).cascade.s(F)
    assert board(*cut).cascade.s(F) == approx(s, abs=1e-6)
    assert board(*uneven).cascade.s(F) == approx(s, abs=5e-3)


def test_a_short_wide_block_is_a_pair_of_stubs():
    narrow, stub = line(0.5, 4), 'type = "open_stub", width = "1mm", length = "4.75mm"'
    block, cross = (board(narrow, *middle, narrow).cascade.s(F) for middle in ([line(10, 1)], [stub] * 2))
    assert block == approx(cross, abs=0.04)


@pytest.mark.parametrize(("u", "er"), [(0.3, 2.2), (1, 4.4), (3, 10.2)])
def test_an_open_end_is_as_long_as_kirschning_jansen_and_koster_say(u, er):
    line = Microstrip(u * 1e-3, Substrate(1e-3, er))
    eps = float(line.eps_eff())
    capacitance = excess((Run(0, 0.0, -np.inf, (Trace(0, line.width, 1e-3, LEFT),)),), Slab(1e-3, er))[0][
        0, 0
    ]
    x1 = 0.434907 * (eps**0.81 + 0.26) / (eps**0.81 - 0.189) * (u**0.8544 + 0.236) / (u**0.8544 + 0.87)
    x3 = 1 + 0.5274 * np.arctan(0.084 * u ** (1.9413 / (1 + u**0.371 / (2.358 * er + 1)))) / eps**0.9236
    x4 = 1 + 0.0377 * np.arctan(0.067 * u**1.456) * (6 - 5 * np.exp(0.036 * (1 - er)))
    extension = 1e-3 * x1 * x3 * (1 - 0.218 * np.exp(-7.5 * u)) / x4
    assert capacitance * C0 * line.z0() / eps**0.5 == approx(extension, rel=0.15)


def test_a_line_as_wide_as_its_feeds_has_no_junctions():
    line = Microstrip.for_z0(50, Substrate(0.5e-3, 3.5, conductivity=np.inf))
    half = f'type = "line", width = {line.width}, length = "5mm"'
    s = board(half, half).cascade.s(F)
    assert s[:, 1, 0] == approx(np.exp(-line.gamma(F) * 10e-3), abs=2e-3)


@pytest.mark.filterwarnings("ignore::synth.SynthWarning")
@pytest.mark.parametrize("seed", range(4))
def test_a_board_without_loss_keeps_power_and_is_the_same_turned_round(seed):
    random = np.random.default_rng(seed)
    blocks = []
    for kind in ("line", "open_stub", "line", "short_stub")[seed % 2 :]:
        width, length = random.uniform([0.3, 3], [3, 9])
        blocks.append(f'type = "{kind}", width = "{width}mm", length = "{length}mm"')
    blocks += [LINE, PAIR][: seed // 2 * 2]
    s, turned = board(*blocks).cascade.s(F), board(*blocks[::-1]).cascade.s(F)
    assert s @ s.conj().transpose(0, 2, 1) == approx(np.tile(np.eye(2), (len(F), 1, 1)), abs=1e-6)
    assert s[:, 0, 1] == approx(s[:, 1, 0], abs=1e-9)
    assert s == approx(turned[:, ::-1, ::-1], abs=2e-3)


def test_a_thinner_via_lowers_a_shorted_stubs_notch():
    stubs = (
        f'type = "short_stub", width = "1mm", length = "18mm", via = "{via}"' for via in ("0.8mm", "0.2mm")
    )
    thick, thin = (board(stub).analyze().zeros[0] for stub in stubs)
    assert 0.96 < thin / thick < 0.995


def test_version_1_keeps_its_numbers():
    """These are the released code's, for thick metal too."""
    design = board(LINE, STUB, PAIR, metal='tand = 0.01, thickness = "35um"', top="")
    assert design.cascade.s(3e9)[0, :, 0] == approx(
        [(-0.1553499600058 + 0.9354154841477j), (-0.0910057592611 - 0.2231391775488j)], abs=1e-12
    )


def test_only_version_2_has_resistance_at_dc():
    strip = 'type = "line", width = "0.1mm", length = "1m"'
    old, new = (board(strip, metal='thickness = "1oz"', top=top).cascade for top in ("", "version = 2"))
    assert abs(old.s(0)[0, 1, 0]) == approx(1)
    assert new.abcd(0)[0, 0, 1].real == approx(1 / (5.8e7 * 0.1e-3 * 35e-6), rel=0.01)


@pytest.mark.filterwarnings("ignore:.*ideal junctions")
@pytest.mark.parametrize(
    ("block", "line"),
    [
        ('kind = "cpw", gap = "0.2mm"', lambda sheet: CoplanarWaveguide(1e-3, 0.2e-3, sheet)),
        (
            'kind = "CPW", gap = "0.2mm", grounded = true',
            lambda sheet: CoplanarWaveguide(1e-3, 0.2e-3, sheet, grounded=True),
        ),
        ('kind = "stripline"', lambda sheet: Stripline(1e-3, sheet)),
    ],
)
def test_new_lines_of_90_degrees_are_quarter_waves(block, line):
    design = board(f'type = "LINE", width = "1mm", length = "90deg", frequency = "2GHz", {block}')
    z0 = line(Substrate(0.5e-3, 3.5, conductivity=np.inf)).z0(2e9)
    assert design.cascade.abcd(2e9)[0] == approx(np.array([[0, 1j * z0], [1j / z0, 0]]), abs=1e-6)


@pytest.mark.filterwarnings("ignore:.*ideal junctions")
def test_a_quarter_wave_of_coupled_stripline_is_an_inverter():
    block = 'type = "COUPLED", kind = "stripline", width = "0.3mm", gap = "0.1mm", length = "90deg"'
    pair = CoupledStripline(0.3e-3, 0.1e-3, Substrate(0.5e-3, 3.5))
    chain = board(block, top='version = 2\nfrequency = "2GHz"').cascade.abcd(2e9)[0]
    assert abs(chain[0]) == approx([0, (pair.even.z0() - pair.odd.z0()) / 2], abs=1e-3)


@pytest.mark.parametrize(
    ("blocks", "cause"),
    [
        ([STUB] * 3, "a cross has two stubs"),
        ([f'{STUB}, side = "left"'] * 2, "copper would overlap"),
        ([f'{PAIR}, through = {{ {STUB}, side = "right" }}'], "would overlap the other strip"),
        (['type = "short_stub", width = "1mm", length = "5mm", via = "2mm"'], "via's diameter"),
        ([STUB.replace("7mm", "1e300mm")], "length is 2e.300 times the board's thickness"),
        ([PAIR.replace("0.3mm", "0.4um")], "gap is 0.0008 times"),
        (['type = "line", width = "1mm", length = "90deg"'], "needs frequency"),
    ],
)
@pytest.mark.filterwarnings("ignore::synth.SynthWarning")
def test_a_board_that_cannot_be_made_is_refused(blocks, cause):
    with pytest.raises(InputError, match=cause):
        board(*blocks)


@pytest.mark.parametrize(
    ("blocks", "caution"),
    [
        ([LINE, 'type = "line", width = "22mm", length = "3mm"', LINE], "too large for its model"),
        (['type = "taper", width = "1mm", length = "2mm", end = { width = "5mm" }'], "flares by 45°"),
        ([LINE, BROADSIDE], "the boards differ"),
        ([f'{BROADSIDE}, through = "short"'], "would meet the aperture"),
        ([STUB, 'type = "line", width = "1mm", length = "0.3mm"', STUB], "share a field"),
        (['type = "line", kind = "stripline", width = "1mm", length = "3mm"'], "has ideal junctions"),
    ],
)
def test_a_junction_outside_the_model_draws_a_warning(blocks, caution):
    with pytest.warns(SynthWarning) as told:
        board(*blocks)
    assert any(caution in str(each.message) for each in told)


def test_tuning_allows_for_the_junctions_and_names_a_bound():
    def notch(most):
        stub = f'type = "open_stub", width = "1mm", length = {{ value = "7mm", min = "5mm", max = "{most}" }}'
        goal = 'goal = [{ type = "stop", band = ["4.98GHz", "5.02GHz"], rejection = "30dB" }]'
        return tune(board(stub, top=f"version = 2\n{goal}"))

    assert analyze(notch("12mm").cascade, F).zeros == approx([5e9], rel=1e-3)
    with pytest.warns(SynthWarning, match="block 1, length stopped at its bound of 8 mm"):
        notch("8mm")


def test_a_notch_in_the_pass_band_is_an_edge_only_in_version_1():
    goal = 'goal = [{ type = "edges", upper = "3GHz", within = "2%" }]'
    trap = 'type = "shunt", l = "70nH", c = "39fF"'
    old, new = (board(trap, top=f"version = {version}\n{goal}").check()[0] for version in (1, 2))
    assert (old.met, new.met) == (True, False)
