"""Two-ports in a row: their response, design files, tuning and yield. Everything is in SI units.

>>> stub = OpenStub(IdealLine(50, 4.0), 12.5e-3)
>>> [round(f / 1e9, 3) for f in analyze(Cascade([stub]), [1e9, 2e9, 3.2e9, 4e9]).zeros]
[2.998]
"""

from synth.cascade.block import Block, Cascade
from synth.cascade.branch_line import BranchLine, design_branch_line
from synth.cascade.coupled import Coupled
from synth.cascade.data import Data
from synth.cascade.design import Design, load_design
from synth.cascade.dielectric import resonator
from synth.cascade.figures import Analysis, PassBand, analyze
from synth.cascade.goals import Outcome
from synth.cascade.lumped import Series, Shunt
from synth.cascade.media import BuriedLine, IdealLine, IdealPair
from synth.cascade.sections import OpenStub, Section, ShortStub
from synth.cascade.taper import Taper
from synth.cascade.tolerance import Yield, estimate_yield
from synth.cascade.tuning import tune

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
