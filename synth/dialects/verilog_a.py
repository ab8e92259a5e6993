"""Verilog-A, with nothing but currents, `ddt`, `absdelay` and white noise, so that OpenVAF compiles it too.

OpenVAF silently drops a `ddt` in three cases, which the text avoids. One is a grounded capacitor behind a
branch that has a voltage contribution: so an inductor's current is the voltage of a node, 1 V for 1 A.
Another is a `ddt` that is the same as another one. The third may follow `white_noise`, so all come first.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

from synth.circuit.elements import GROUND, Capacitor, Coupling, IdealLine, Inductor, Resistor, Vccs, nodes_of
from synth.circuit.subcircuit import Subcircuit
from synth.dialects.dialect import Dialect, number, wrapped

_FOUR_K = 4 * 1.380649e-23  # Boltzmann's constant, since that of constants.vams depends on its age


def _lines(subcircuit: Subcircuit) -> Iterator[str]:
    elements = subcircuit.elements
    inductors = {e.name: e for e in elements if isinstance(e, Inductor)}
    wired = dict.fromkeys([*subcircuit.pins, *(node for e in elements for node in nodes_of(e))])
    nodes = [*(node for node in wired if node != GROUND), *(f"_{name}" for name in inductors)]
    nodes += [f"_{e.name}_{end}" for e in elements if isinstance(e, IdealLine) for end in "ab"]
    pins = wrapped(subcircuit.pins, ",\n    ", ", ")
    yield from ('`include "disciplines.vams"', "", f"module {subcircuit.name}({pins});", f"  inout {pins};")
    yield "  electrical " + wrapped(nodes, ",\n    ", ", ") + ";"
    yield "  analog begin"
    yield from _charges([e for e in elements if isinstance(e, Capacitor)])
    yield from _fluxes(inductors, [e for e in elements if isinstance(e, Coupling)])
    for e in elements:
        if isinstance(e, IdealLine):
            yield from _waves(e)
        elif not isinstance(e, Capacitor | Coupling):
            yield f"    I({_ends(e.a, e.b)}) <+ {_current(e)};  // {e.name}"
    yield from ("  end", "endmodule")


def _waves(line: IdealLine) -> Iterator[str]:
    """A node for each end holds the wave that arrives there: what left the other end, one delay ago."""
    ends = [_ends(node, line.common) * (node != line.common) for node in (line.a, line.b)]  # none if shorted
    waves = [f"_{line.name}_{end}" for end in "ab"]
    for here, wave, there, other in zip(ends, waves, ends[::-1], waves[::-1], strict=True):
        if here:
            yield f"    I({here}) <+ (V({here}) - 2 * V({wave})) / {number(line.z0)};  // {line.name}"
        sent = f"V({there}) - V({other})" if there else f"-V({other})"
        yield f"    I({wave}) <+ V({wave}) - absdelay({sent}, {number(line.value)});"


def _charges(capacitors: list[Capacitor]) -> Iterator[str]:
    """Capacitors in parallel share a line."""
    groups = defaultdict(list)
    for e in capacitors:
        groups[_ends(e.a, e.b)].append(e)
    for ends, group in groups.items():
        farads, names = number(sum(e.value for e in group)), ", ".join(e.name for e in group)
        yield f"    I({ends}) <+ ddt({farads} * V({ends}));  // {names}"


def _fluxes(inductors: dict[str, Inductor], couplings: list[Coupling]) -> Iterator[str]:
    """Each winding's equation has a scale of its own, since those of a 1:1 transformer are the same."""
    henries = {name: {name: e.value} for name, e in inductors.items()}
    for k in couplings:
        mutual = k.value * math.sqrt(inductors[k.first].value * inductors[k.second].value)
        henries[k.first][k.second] = henries[k.second][k.first] = mutual
    for name, e in inductors.items():
        scale = sorted(henries[name]).index(name) + 1
        flux = " + ".join(f"{number(scale * value)} * V(_{coil})" for coil, value in henries[name].items())
        yield f"    I(_{name}) <+ ddt({flux}) + {-scale * _direction(e.a)} * V({_ends(e.a, e.b)});"


def _ends(a: str, b: str) -> str:
    """Ground goes unnamed, and so always comes second."""
    return b if a == GROUND else a if b == GROUND else f"{a}, {b}"


def _direction(first_node: str) -> int:
    """-1 where `_ends` turns an element round."""
    return -1 if first_node == GROUND else 1


def _current(e: Resistor | Inductor | Vccs) -> str:
    if isinstance(e, Vccs):
        gain = e.value * _direction(e.a) * _direction(e.control_a)
        return f"{number(gain)} * V({_ends(e.control_a, e.control_b)})"
    if isinstance(e, Inductor):
        return f"{'-' * (e.a == GROUND)}V(_{e.name})"
    noise = f' + white_noise({number(_FOUR_K / abs(e.value))} * $temperature, "{e.name}")'
    return f"V({_ends(e.a, e.b)}) / {number(e.value)}{noise * e.noisy}"


# The language's keywords, and the names that disciplines.vams takes.
_RESERVED = """above abs absdelay absdelta abstol ac_stim acceleration access acos acosh aliasparam always
    analog analysis and angle asin asinh assign atan atan2 atanh automatic begin branch buf bufif0 bufif1
    case casex casez ceil cell charge cmos config connect connectmodule connectrules continuous cos cosh
    cross current ddt ddt_nature ddx deassign default defparam design disable discipline discrete domain
    driver_update edge electrical else end endcase endconfig endconnectrules enddiscipline endfunction
    endgenerate endmodule endnature endparamset endprimitive endspecify endtable endtask event exclude exp
    final_step flicker_noise floor flow flux for force forever fork from function generate genvar ground
    highz0 highz1 hypot i idt idt_nature idtmod if ifnone impulse incdir include inf initial initial_step
    inout input instance integer join kinematic laplace_nd laplace_np laplace_zd laplace_zp large
    last_crossing liblist library limexp ln localparam log logic macromodule magnetic max medium merged min
    module nand nature negedge net_resolution nmos noise_table noise_table_log nor noshowcancelled not
    notif0 notif1 or output parameter paramset pmos posedge position potential pow power primitive pull0
    pull1 pulldown pullup rcmos real realtime reg release repeat resolveto rnmos rotational rpmos rtran
    rtranif0 rtranif1 scalared showcancelled signed sin sinh slew small specify specparam split sqrt string
    strong0 strong1 supply0 supply1 table tan tanh task temperature thermal time timer tran tranif0 tranif1
    transition tri tri0 tri1 triand trior trireg units unsigned use uwire v vectored velocity voltage wait
    wand weak0 weak1 while white_noise wire wor wreal xnor xor zi_nd zi_np zi_zd zi_zp"""

VERILOG_A = Dialect(extensions=(".va",), comment="//", reserved=frozenset(_RESERVED.split()), lines=_lines)
