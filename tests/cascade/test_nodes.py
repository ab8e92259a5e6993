"""Designs with ports and nodes, against closed forms and scikit-rf."""

import numpy as np
import pytest
import skrf

import synth
from synth.cascade import Design, estimate_yield, load_design, tune
from synth.components import wired
from synth.errors import InputError, SynthWarning
from synth.network.topology import schedule

from support import ROOT
from support.designs import EXAMPLES, block, design_of, line, random_design

C0 = 299_792_458.0


def test_a_wilkinson_divider_has_its_closed_form():
    design = load_design(EXAMPLES / "wilkinson.toml")
    # In the even mode a line of √2 joins 2 to 1. In the odd mode it is shorted, beside half the resistor.
    angle, z = np.pi / 2 * design.f / 2.4e9, 2**0.5
    cos, sin = np.cos(angle), 1j * np.sin(angle)
    divisor = 3 * cos + (z + 2 / z) * sin
    s11, s21 = (-cos + (z - 2 / z) * sin) / divisor, 2 / divisor
    even, odd = (cos + (z - 2 / z) * sin) / divisor, -cos / (cos + 2 * z * sin)
    s22, s32 = (even + odd) / 2, (even - odd) / 2
    expected = np.moveaxis(np.array([[s11, s21, s21], [s21, s22, s32], [s21, s32, s22]]), -1, 0)
    assert abs(design.network().s - expected).max() < 1e-9
    assert design.network().port_names == ["in", "left", "right"]
    assert all(outcome.met for outcome in design.check())


def test_two_four_ports_in_a_row_are_what_scikit_rf_connects():
    one = skrf.Network(ROOT / "measurements/pair.s4p").subnetwork([0, 2, 1, 3])
    expected = skrf.network.connect(one, 2, one, 0, num=2).subnetwork([0, 2, 1, 3])
    assert abs(load_design(EXAMPLES / "two_channels.toml").network().s - expected.s).max() < 1e-9


def test_a_coupled_section_shows_its_four_ends():
    k, modes = 0.6, {"z_even": 100, "z_odd": 25, "eps_even": 1, "eps_odd": 1}
    design = design_of(block("coupled", "a b c d", length=0.03, **modes), ports=list("abcd"))
    angle = 2 * np.pi * design.f * 0.03 / C0
    divisor = (1 - k**2) ** 0.5 * np.cos(angle) + 1j * np.sin(angle)
    expected = np.stack(
        [0 * angle, (1 - k**2) ** 0.5 / divisor, 1j * k * np.sin(angle) / divisor, 0 * angle], 1
    )
    assert abs(design.network().s[:, :, 0] - expected).max() < 1e-12


@pytest.mark.parametrize(
    ("blocks", "at_dc"),
    [
        ([block("series", "a b", r=0)] * 2, [[0, 1], [1, 0]]),
        ([block("series", "a b", l=1e-9), line("a b"), line("a b", z0=70)], [[0, 1], [1, 0]]),
        ([block("series", n, c=1e-12) for n in ("a x", "x y", "y b", "x 0")], [[1, 0], [0, 1]]),
        (
            [block("shunt", "a", l=1e-9), block("shunt", "a", r=0), line("a b"), line("b 0")],
            [[-1, 0], [0, -1]],
        ),
        ([line("a x"), line("x y"), line("y a"), block("series", "x b", c=0)], [[1, 0], [0, 1]]),
    ],
)
def test_ideal_throughs_opens_and_shorts_stay_finite(blocks, at_dc):
    s = design_of(*blocks, ports=["a", "b"]).network().s
    assert abs(s[0] - at_dc).max() < 1e-9
    assert abs(s @ s.conj().mT - np.eye(2)).max() < 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_a_random_network_is_passive_and_reciprocal_in_any_order(seed):
    design = random_design(seed)
    s, keys = design.network().s, design._source.tables
    assert np.linalg.svd(s, compute_uv=False).max() < 1 + 1e-9
    assert abs(s - s.mT).max() < 1e-9
    assert abs(Design(keys | {"block": keys["block"][::-1]}).network().s - s).max() < 1e-9


def test_a_chain_with_nodes_is_the_chain_without():
    parts = [line(z0=70), block("shunt", c=2e-12), block("series", l=5e-9, r=3), line(z0=30)]
    named = [
        part | {"nodes": list(nodes)} for part, nodes in zip(parts, ("ax", "x", "xy", "yb"), strict=True)
    ]
    chain, network = design_of(*parts, z0=[50, 75]), design_of(*named, z0=[50, 75], ports=["a", "b"])
    assert abs(chain.network().s - network.network().s).max() < 1e-12
    assert str(chain.analyze()) == str(network.analyze())


def test_a_long_sweep_is_solved_a_part_at_a_time(monkeypatch):
    whole = random_design(3).network().s
    monkeypatch.setattr(wired, "_ENTRIES", 500)
    assert abs(random_design(3).network().s - whole).max() < 1e-12


def test_a_long_ladder_holds_few_matrices_at_once():
    nodes = tuple(own for n in range(500) for own in ((f"n{n}", f"n{n + 1}"), (f"n{n}",)))
    assert schedule(nodes, ("n0", "n500")).held < 100


HEAD = 'ports = ["a", "b"]\nsweep = { start = 0, stop = "1GHz", points = 3 }\n'


def part(nodes, kind="series"):
    return f'[[block]]\ntype = "{kind}"\nr = 50\nnodes = {nodes.split()}\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + part("a b") + part("x y"), "line 10: block 2: this block is floating"),
        (HEAD + part("a 0"), "line 1: ports: no block touches the port 'b'"),
        (HEAD + part("a b c"), "line 6: block 1: this block takes 2 nodes, not 3"),
        (HEAD + part("a b") + part("a b", "shunt"), "line 10: block 2: this block takes 1 node, not 2"),
        (
            HEAD + part("a b") + part("B 0"),
            "line 10: block 2, nodes: 'B' differs from the node 'b' only in case",
        ),
        (HEAD + part("a b") + part("a GND"), 'line 10: block 2, nodes: ground is "0"'),
        (HEAD.partition("\n")[2] + part("a b"), "line 5: block 1: nodes need ports"),
        (HEAD + part("a b").partition("nodes")[0], "line 4: block 1: the key 'nodes' is missing"),
        (HEAD.replace('"b"', '"0"') + part("a 0"), "line 1: ports: .* not ground"),
        ("z0 = [50, 60, 70]\n" + HEAD + part("a b"), "line 1: z0: .* each of the 2 ports"),
    ],
)
def test_a_wrong_connection_is_named_with_its_line(text, message):
    with pytest.raises(InputError, match=message):
        Design(text)


def test_a_part_with_a_loose_end_draws_a_warning():
    with pytest.warns(SynthWarning, match="line 10: block 2: this part carries no current.*'typo'"):
        Design(HEAD + part("a b") + part("a typo"))


def splitter(*goals, length=0.03):
    """Resistors of 50 Ω and 100 Ω to the outputs, and a line behind the second."""
    blocks = block("series", "in a", r=50), block("series", "in x", r=100), line("x b", length=length)
    return design_of(*blocks, ports=["in", "a", "b"], goal=[{"band": [1e9, 1.1e9], **goal} for goal in goals])


def decibels(ratio):
    return 20 * np.log10(ratio)


@pytest.mark.parametrize(
    ("goal", "reached"),
    [
        ({"type": "pass", "port": "in", "return_loss": 10}, decibels(11)),
        ({"type": "pass", "path": ["in", "a"], "insertion_loss": 10}, decibels(11 / 6)),
        ({"type": "stop", "path": ["in", "b"], "rejection": 3}, decibels(11 / 4)),
        ({"type": "isolation", "path": ["a", "b"], "isolation": 3}, decibels(11 / 2)),
        ({"type": "balance", "outputs": ["a", "b"], "amplitude": 4}, decibels(1.5)),
        ({"type": "balance", "outputs": ["a", "b"], "phase": 50}, 360 * 1.1e9 * 0.03 / C0),
        ({"type": "balance", "outputs": ["a", "b"], "phase": 5, "offset": -40}, 40 - 360 * 1e9 * 0.03 / C0),
        ({"type": "impedance", "port": "a", "impedance": 100}, 87.5),
    ],
)
def test_a_goal_names_its_path_or_port(goal, reached):
    (outcome,) = splitter(goal).check()
    assert (outcome.reached, outcome.met) == (pytest.approx(reached), True)


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ({"type": "pass", "insertion_loss": 1}, "has 3 ports, so name two"),
        ({"type": "stop", "rejection": 1, "path": ["in", "x"]}, "unknown port 'x'"),
        ({"type": "isolation", "isolation": 1, "path": ["a", "a"]}, "names one port twice"),
        ({"type": "balance", "phase": 1, "outputs": ["in", "a"]}, "two other outputs"),
        ({"type": "impedance", "impedance": 1}, "name the port"),
    ],
)
def test_a_goal_on_no_path_is_refused(goal, message):
    with pytest.raises(InputError, match=message):
        splitter(goal)


def test_tuning_and_yield_work_on_a_network():
    goal = {"type": "balance", "outputs": ["a", "b"], "phase": 5, "offset": -90}
    tuned = tune(splitter(goal, length={"value": "3cm", "min": "1cm", "max": "10cm", "tolerance": "2%"}))
    assert tuned.free["block 3, length"] == pytest.approx(C0 / 1.05e9 / 4, rel=1e-3)
    # The band uses 90°/21 of the 5°, so the length may be 0.76% long or 0.83% short.
    low, high = estimate_yield(tuned, trials=300).interval
    assert low < (0.76 + 0.83) / 4 < high


def test_a_power_plane_is_tuned_to_its_target_impedance():
    design = load_design(EXAMPLES / "power_plane.toml")
    with pytest.warns(SynthWarning, match="stopped at its bound"):
        tuned = tune(design)
    assert (design.check()[0].met, tuned.check()[0].met) == (False, True)
    digits = {round(value / 10 ** np.floor(np.log10(value * 1.001)), 9) for value in tuned.free.values()}
    assert digits <= {1, 1.5, 2.2, 3.3, 4.7, 6.8}

    plane = skrf.Network(ROOT / "measurements/plane.s5p")
    s, (far, middle, near) = 2j * np.pi * plane.f, tuned.free.values()
    supply = 1 / (5e-3 + s * 30e-9) + 1 / (4e-3 + s * 0.9e-9 + 1 / (s * 47e-6))
    parts = [(0.03, 0.3e-9, near), (0.02, 0.4e-9, middle), (0.01, 0.6e-9, far)]
    loads = np.stack([0 * s, *(1 / (r + s * coil + 1 / (s * c)) for r, coil, c in parts), supply], axis=1)
    z = np.linalg.inv(np.linalg.inv(plane.z) + loads[:, :, None] * np.eye(5))[:, 0, 0]
    assert abs(z[plane.f <= 50e6]).max() < 0.07
    assert tuned.cascade.network(plane.f).z[:, 0, 0] == pytest.approx(z, rel=1e-4)


def test_a_saved_model_takes_a_node_for_each_port(tmp_path):
    tee = design_of(*(block("series", f"{n} x", l=2e-9, r=5) for n in "abc"), ports=list("abc"))
    synth.fit(tee.network(), tol=1e-8).save(tmp_path / "tee.json")
    design = design_of(block("model", "a 0 c", file=tmp_path / "tee.json"), ports=["a", "c"])
    arm = 5 + 2j * np.pi * design.f * 2e-9
    assert design.network().z[:, 1, 0] == pytest.approx(arm, rel=1e-6)


def test_a_design_is_a_value_that_python_can_build(tmp_path):
    design = random_design(1)
    design.save(tmp_path / "saved.toml")
    assert load_design(tmp_path / "saved.toml") == design != random_design(2)
    with pytest.raises(AttributeError):
        design.z0 = (75.0,)
