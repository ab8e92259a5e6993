"""One record for each `type` of block: a table with its keys, which builds the component.

The component has the response, the netlist's elements and the title in a drawing.
"""

from synth.components.kinds.comb import HairpinTable, InterdigitalTable
from synth.components.kinds.coupled import CoupledTable
from synth.components.kinds.file import ModelTable, TouchstoneTable
from synth.components.kinds.line import LineTable, OpenStubTable, ShortStubTable, TaperTable
from synth.components.kinds.lumped import SeriesTable, ShuntTable
from synth.components.kinds.resonator import ResonatorTable

KINDS = (
    LineTable,
    CoupledTable,
    TaperTable,
    SeriesTable,
    ResonatorTable,
    OpenStubTable,
    ShortStubTable,
    ShuntTable,
    TouchstoneTable,
    ModelTable,
    HairpinTable,
    InterdigitalTable,
)
