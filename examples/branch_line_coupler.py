"""The reduced-size branch-line coupler of [kawai2006]: 60° lines at 3 GHz, and a capacitor at each port.

Designs it, prints its figures beside those of the paper's rounded values, and writes coupler.s4p and
coupler.cir into the current folder. The response is computed, for ideal lines.
"""

from pathlib import Path

import numpy as np

import synth
from synth.cascade import BranchLine, design_branch_line
from synth.reading import touchstone_text

F0, Z0 = 3e9, 50.0


def figures(coupler):
    at_centre = coupler.s(F0)[0, :, 0]
    levels = 20 * np.log10(np.maximum(abs(at_centre), 1e-15))
    apart = np.angle(at_centre[1] / at_centre[2], deg=True)
    ratios = np.linspace(0.8, 1.2, 4001)
    s = coupler.s(ratios * F0)
    good = ratios[np.maximum(abs(s[:, 0, 0]), abs(s[:, 3, 0])) <= 0.1]
    return (
        f"  {coupler}\n"
        f"  {', '.join(f'S{port}1 {level:.2f} dB' for port, level in enumerate(levels, 1))}\n"
        f"  outputs {apart:.1f} degrees apart\n"
        f"  S11 and S41 below -20 dB from {good[0]:.3f} to {good[-1]:.3f} f0"
    )


if __name__ == "__main__":
    # The paper normalises to the ports: Y1 = 0.50, Y2 = 0.35 and ωC = 0.83.
    published = BranchLine(
        frequency=F0,
        z_main=Z0 / 0.50,
        z_branch=Z0 / 0.35,
        degrees=60,
        capacitance=0.83 / (2 * np.pi * F0 * Z0),
    )
    designed = design_branch_line(frequency=F0, degrees=60)
    print(f"published\n{figures(published)}\ndesigned\n{figures(designed)}")

    network = designed.network(np.linspace(0, 2 * F0, 241))
    model = synth.fit(network)
    Path("coupler.s4p").write_text(touchstone_text(network, ["Computed by branch_line_coupler.py"]))
    Path("coupler.cir").write_text(synth.export(synth.synthesize(model), name="coupler"))
    print(f"wrote coupler.s4p, and coupler.cir from a {repr(model).strip('<>')}")
