"""What a netlist's text says, and that no outside text can add to it."""

import re
from dataclasses import replace

import numpy as np
import pytest

import synth
from synth.circuit import Circuit, Port, Resistor
from synth.dialects import DIALECTS, dialect_for, name_for
from synth.model import Caution
from synth.synthesis.netlist import NetlistOptions

from support import ROOT, ngspice

PIFA = synth.load_model(ROOT / "netlists" / "pifa.json")
BREAKS = ["\n", "\r", "\r\n", "\v", "\f", "\x1c", "\x85", "\u2028", "\0", "\\", " " * 300, "x" * 300]
NUMBER = re.compile(r"-?\d+\.\d+(?:e[-+]\d+)?|-?\d+e[-+]\d+")


def statements(netlist, dialect):
    return [line for line in netlist.splitlines() if not line.startswith(DIALECTS[dialect].comment + " ")]


def saying(text):
    verdict = {"dc": text, "accuracy": (text,), "cautions": (Caution(text, text),)}
    return replace(PIFA, origin=replace(PIFA.origin, source=text, notes=(f"Note {text}",), **verdict))


@pytest.mark.parametrize("topology", ["rlcg", "state-space"])
@pytest.mark.parametrize("dialect", DIALECTS)
def test_the_reference_exports_are_what_the_code_writes(dialect, topology):
    kept = (ROOT / "netlists" / f"pifa_{topology}{DIALECTS[dialect].extensions[0]}").read_text()
    written = synth.export(synth.synthesize(PIFA, topology=topology), dialect=dialect, name="pifa")
    assert NUMBER.sub("#", written) == NUMBER.sub("#", kept)
    # The last digits of the noise's gains, which come from eigenvectors, differ between processors.
    np.testing.assert_allclose(*(np.array(NUMBER.findall(x), float) for x in (written, kept)), rtol=1e-8)


def test_the_header_says_what_the_model_is():
    header = synth.export(synth.synthesize(PIFA)).split(".subckt")[0]
    for fact in ("pifa_table2.s1p", "2 MHz to 4 GHz", "Ports: 1", "order 12", "RMS", "Passivity: passive"):
        assert fact in header


def test_the_header_gives_the_verdict_and_says_each_thing_once():
    cautions = (Caution("dc", "the gap is wide"), Caution("noise", "a path is lost"))
    notes = ("the gap is wide", "noise: a path is lost", "an old note")
    origin = replace(PIFA.origin, dc="open", accuracy=("Q within 1%",), cautions=cautions, notes=notes)
    text = NetlistOptions().netlist(replace(PIFA, origin=origin), "a.cir", ["Pin 1: x", "an old note"]).text
    for fact in (
        "* DC: open",
        "Q within 1%",
        "the gap is wide",
        "a path is lost",
        "an old note",
        "* Pin 1: x",
    ):
        assert text.count(fact) == 1
    assert text.count("CAUTION") == 2


@pytest.mark.parametrize("dialect", DIALECTS)
def test_a_source_or_a_note_adds_no_statement(dialect):
    plain = statements(synth.export(synth.synthesize(PIFA), dialect=dialect), dialect)
    for joint in BREAKS:
        netlist = synth.export(synth.synthesize(saying(f"Ω{joint}Rextra p1 0 1{joint}")), dialect=dialect)
        assert statements(netlist, dialect) == plain
        assert netlist.isascii() and "\\" not in netlist and "Rextra" in netlist


def test_ngspice_takes_any_note_as_a_comment():
    model = saying("# quit\n*# quit\n.end\n+ 1\n.include x {a 'b \"c $d `e` ;f \\")
    assert ngspice.s_parameters(synth.export(synth.synthesize(model)), 50, [1e9]) == pytest.approx(
        PIFA.s([1e9])
    )


@pytest.mark.parametrize("name", ["a\nR1 1 0 1", "a\n", "a b", "1a", "", "é", "a;b", "a(b)", "gnd", None])
def test_a_name_is_one_plain_word(name):
    with pytest.raises(synth.InputError, match="name"):
        synth.export(synth.synthesize(PIFA), name=name)


@pytest.mark.parametrize("text", ["p\nR2 p 0 1", "p\n", "p q", "p*"])
def test_nodes_and_elements_are_named_by_one_plain_word(text):
    with pytest.raises(synth.InputError, match="node"):
        Circuit(elements=[], ports=[Port(text)])
    with pytest.raises(synth.InputError, match="name"):
        Circuit(elements=[Resistor(f"R{text}", "p", "0", 1)], ports=[Port("p")])


@pytest.mark.parametrize(
    ("path", "dialect", "name"),
    [
        ("Filter.CIR", "spice", "Filter"),
        ("2.4 GHz antenna.ads", "ads", "dut_2_4_GHz_antenna"),
        ("a\n.end.sub", "ltspice", "a_end"),
        ("inductor.scs", "spectre", "dut_inductor"),
        ("module.va", "verilog-a", "dut_module"),
        ("Réseau.txt", "spice", "Reseau"),
        ("天线", "spice", "dut"),
    ],
)
def test_a_file_gives_a_dialect_and_a_usable_name(path, dialect, name):
    assert (dialect_for(path), name_for(path, dialect)) == (dialect, name)


def test_choices_are_taken_in_any_case():
    loud = synth.export(synth.synthesize(PIFA, topology="RLCG"), dialect="ADS", pins="Pairs")
    assert loud == synth.export(synth.synthesize(PIFA, topology="rlcg"), dialect="ads", pins="pairs")


def test_wrong_arguments_are_named():
    circuit = synth.synthesize(PIFA)
    with pytest.raises(synth.InputError, match="takes a Circuit"):
        synth.export(PIFA)
    with pytest.raises(synth.InputError, match="choose from spice, ltspice"):
        synth.export(circuit, dialect="eldo")
    with pytest.raises(synth.InputError, match="choose from ground"):
        synth.export(circuit, pins="floating")
