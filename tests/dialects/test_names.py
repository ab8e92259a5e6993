"""Names and elements that one simulator treats in its own way."""

import pytest

import synth
from synth.circuit import Capacitor, Circuit, IdealLine, Port, Resistor

from support.simulators import read_ads

LOAD = Circuit(elements=[Resistor("R1", "p", "e0", 50), Capacitor("C0", "e0", "0", 1e-12)], ports=[Port("p")])


@pytest.mark.parametrize("dialect", ["spice", "hspice", "ltspice", "ads", "spectre", "verilog-a"])
def test_ground_is_no_name(dialect):
    with pytest.raises(synth.InputError, match="reserved"):
        synth.export(LOAD, dialect=dialect, name="Ground")


def test_ads_gets_no_name_of_a_constant():
    _, parts = read_ads(synth.export(LOAD, dialect="ads"))
    assert (parts["R1"][2], parts["C0_"][1]) == ("e0_", "e0_")


@pytest.mark.parametrize("dialect", ["spice", "hspice"])
def test_a_line_warns_the_user_of_xyce(dialect):
    line = IdealLine(name="T1", a="p", b="q", common="0", value=1e-9, z0=50)
    assert "Xyce's T line" in synth.export(
        Circuit(elements=[line], ports=[Port("p"), Port("q")]), dialect=dialect
    )
    assert "Xyce's T line" not in synth.export(LOAD, dialect=dialect)
