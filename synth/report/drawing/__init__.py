"""Schematics of circuits and cascades, as SVG."""

from typing import TYPE_CHECKING

from synth.cascade import Block, Design
from synth.circuit import Circuit
from synth.components.wired import Wired
from synth.errors import InputError
from synth.parts.named import NamedCircuit

if TYPE_CHECKING:
    from synth.report.drawing.sheet import Sheet

MOST_STAGES = 600  # in one file; beyond this a netlist is easier to read


class Svg(str):
    """The text of an SVG file, which a notebook shows as a picture."""

    def _repr_svg_(self) -> str:
        return str(self)


def schematic(subject: Circuit | Design | Block) -> str:
    """An RLCG or positive circuit with its values, or the blocks of a cascade, as the text of an SVG file."""
    from synth.report.drawing.sheet import stacked

    return Svg(stacked(sheets_of(subject, MOST_STAGES)))


def has_schematic(circuit: Circuit) -> bool:
    return circuit.table is not None or circuit.topology == "positive" or isinstance(circuit, NamedCircuit)


def sheets_of(subject: Circuit | Design | Block, most: int) -> "list[Sheet]":
    """The drawing in rows of one width, between which a page may break. It ends after `most` stages."""
    from synth.report.drawing.blocks import block_sheets  # schemdraw loads pyplot, which is slow
    from synth.report.drawing.circuit import circuit_sheets
    from synth.report.drawing.named import named_sheets
    from synth.report.drawing.nodes import node_sheets

    if isinstance(subject, NamedCircuit):
        return named_sheets(subject)
    if isinstance(subject, Circuit):
        return circuit_sheets(subject, most)
    blocks = subject.cascade if isinstance(subject, Design) else subject
    if isinstance(blocks, Wired):
        return node_sheets(blocks, most)
    if isinstance(blocks, Block):
        return block_sheets(blocks, most)
    hint = "; synth.synthesize makes a circuit of it" if type(subject).__name__ == "Model" else ""
    raise InputError(
        f"a schematic is of a Circuit, a Design or a Block, not a {type(subject).__name__}{hint}"
    )
