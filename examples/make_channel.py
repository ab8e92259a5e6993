"""Write a computed channel to try the commands on, in the current folder. Nothing in it is measured.

pair.s4p is 100 mm of coupled stripline on FR-4, with a via at each end and 2 ps of skew. board.s4p is the
same without skew between two fixtures, and thru.s4p is those back to back. All go from 1 to 2 and 3 to 4.
"""

from functools import reduce
from pathlib import Path

import numpy as np
from skrf import Frequency, Network
from skrf.media import DefinedGammaZ0

from synth.lines import CoupledStripline, Substrate
from synth.reading import touchstone_text

F = 5e7 * np.arange(1, 301)
FR4 = Substrate(0.4e-3, 4.2, tand=0.02, causal=True)
PAIR = CoupledStripline(0.17e-3, 0.2e-3, FR4)
VIA = DefinedGammaZ0(Frequency.from_f(F, unit="Hz"), z0=50).shunt_capacitor(0.15e-12)


def four_port(*parts: float | Network) -> np.ndarray:
    """S of a row of parts: lengths of the pair in metres, and two-ports that are in both of its lines."""
    odd, even = (
        reduce(pow, (part if isinstance(part, Network) else medium.line(part, "m") for part in parts)).s
        for medium in (PAIR.odd.medium(F, z0_port=50), PAIR.even.medium(F, z0_port=50))
    )
    return (np.kron([[1, -1], [-1, 1]], odd) + np.kron([[1, 1], [1, 1]], even)) / 2


skew = np.exp(-2j * np.pi * np.outer(F, [0, 0, 0, 2e-12]))
for name, s in {
    "pair": four_port(VIA, 0.1, VIA) * skew[:, None] * skew[..., None],
    "board": four_port(VIA, 0.03, VIA, 0.1, VIA, 0.03, VIA),
    "thru": four_port(VIA, 0.06, VIA),
}.items():
    text = touchstone_text(Network(f=F, f_unit="Hz", s=s), ["Computed by examples/make_channel.py"])
    Path(f"{name}.s4p").write_text(text, encoding="ascii")
