"""A section of the 20-60 GHz half-mode SIW of [lai2009], from its dimensions to a netlist.

Everything here is computed from closed forms, which leave radiation out. Writes hmsiw.s2p and hmsiw.cir.
"""

from pathlib import Path

import numpy as np

import synth
from synth.lines import HalfModeSIW, Substrate, compare_losses, multiline
from synth.reading import touchstone_text

board = Substrate(0.254e-3, 2.2, tand=0.001)
guide = HalfModeSIW(2.5e-3, 0.5e-3, 0.6e-3, board, impedance="power-voltage")
print("One mode from {:.3f} to {:.2f} GHz".format(*np.divide(guide.single_mode_band, 1e9)))

print("\nLoss at 40 GHz in Np/m: conductor, dielectric")
for name, (conductor, dielectric) in compare_losses(guide, 40e9).items():
    print(f"{name:10}  {conductor:.3f}  {dielectric:.3f}")

# Two lengths between 50 Ω ports give the propagation constant back, as they would on the bench.
f = np.linspace(18e9, 60e9, 421)
medium = guide.medium(f, z0_port=50)
lengths = [40e-3, 100e-3]
found = multiline([medium.line(length, "m") for length in lengths], lengths)
alpha, beta = (np.interp(40e9, found.frequency, values) for values in (found.alpha, found.beta))
print(f"\nFrom 40 and 100 mm, at 40 GHz: alpha {alpha:.3f} Np/m, beta {beta:.1f} rad/m")

section = medium.line(10, "mm")
model = synth.fit(section)
Path("hmsiw.s2p").write_text(touchstone_text(section, ["Computed: 10 mm of half-mode SIW"]))
Path("hmsiw.cir").write_text(synth.export(synth.synthesize(model), name="hmsiw"))
print(f"Wrote hmsiw.s2p, and hmsiw.cir with {model.order} poles, for 10 mm")
