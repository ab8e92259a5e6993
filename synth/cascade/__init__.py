"""Two-ports in a row: their response, design files, tuning and yield. Everything is in SI units.

>>> stub = OpenStub(IdealLine(50, 4.0), 12.5e-3)
>>> [round(f / 1e9, 3) for f in analyze(Cascade([stub]), [1e9, 2e9, 3.2e9, 4e9]).zeros]
[2.998]
"""

from synth.components.block import Block, Cascade
from synth.components.branch_line import BranchLine, design_branch_line
from synth.components.coupled import Coupled
from synth.components.data import Data
from synth.components.dielectric import resonator
from synth.components.lumped import Series, Shunt
from synth.components.media import BuriedLine, IdealLine, IdealPair
from synth.components.sections import OpenStub, Section, ShortStub
from synth.components.taper import Taper
from synth.design.design import Design, load_design
from synth.design.figures import Analysis, PassBand, analyze
from synth.design.goals import Outcome
from synth.design.tolerance import Yield, estimate_yield
from synth.design.tuning import tune

__all__ = [
    "Analysis",
    "Block",
    "BranchLine",
    "BuriedLine",
    "Cascade",
    "Coupled",
    "Data",
    "Design",
    "IdealLine",
    "IdealPair",
    "OpenStub",
    "Outcome",
    "PassBand",
    "Section",
    "Series",
    "ShortStub",
    "Shunt",
    "Taper",
    "Yield",
    "analyze",
    "design_branch_line",
    "estimate_yield",
    "load_design",
    "resonator",
    "tune",
]
