"""Every kind of line, coupler and antenna that has a calculation, described as data.

The commands `line`, `coupler` and `antenna` and the page in the browser all work from `KINDS`.
"""

from synth.calculator.working import KINDS, calculate, sweep

__all__ = ["KINDS", "calculate", "sweep"]
