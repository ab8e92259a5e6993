"""Two steps in ngspice, each beside the one that the data itself gives.

    python benchmarks/steps.py [PICTURE]

A differential step goes through the corpus's backplane into matched ports. A load of 1 A steps on at port 2
of its power rail, whose port 1 is shorted through 1 mΩ, as by a regulator. The data's own responses are
Fourier integrals.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.special import erf

import synth
from synth.responses import step_response

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support import CORPUS, ngspice

REGULATOR = 1e-3


def edge(rise):
    """A source that steps by 1 with a Gaussian edge, and the time of its middle."""
    t = np.linspace(0, 4 * rise, 201)
    levels = (1 + erf((t - 2 * rise) / (rise / 2.563 * 2**0.5))) / 2
    return "dc 0 pwl(" + " ".join(f"{a:.9g} {b:.9g}" for a, b in zip(t, levels, strict=True)) + ")", 2 * rise


def simulated(data, lines, step, end, output):
    netlist = synth.export(synth.synthesize(synth.fit(data)))
    return ngspice.run(netlist, lines, [f"tran {step} {end}", f"wrdata out {output}"], 3600).T


def backplane(rise=2e-10):
    data, (source, middle) = synth.read(CORPUS / "channel/backplane_700mm.s4p"), edge(rise)
    lines = [f"vin in 0 {source}", "x1 a b c d dut", "e1 p 0 in 0 1", "e3 n 0 in 0 -1"]
    lines += ["r1 p a 50", "r3 n c 50", "r2 b 0 50", "r4 d 0 50"]
    t, volts = simulated(data, lines, rise / 50, 30e-9, "v(b,d)")
    own = step_response(data, "Sdd21", pairs=[(1, 3), (2, 4)], rise=rise, duration=15e-9)
    return t - middle, volts, own.t, own.values


def rail(rise=1e-7):
    data, (source, middle) = synth.read(CORPUS / "board/pdn_1v8.s3p"), edge(rise)
    lines = [f"iin 0 b {source}", "x1 a b c dut", f"r1 a 0 {REGULATOR}", "r3 c 0 1e9"]
    t, volts = simulated(data, lines, rise / 4, 2e-4, "v(b)")
    z = data.z[:, 1, 1] - data.z[:, 1, 0] * data.z[:, 0, 1] / (data.z[:, 0, 0] + REGULATOR)
    f = np.union1d(np.geomspace(1e-2, 1e4, 2000), np.arange(1e4, 2 / rise, 200))
    spectrum = np.interp(f, data.f, z) * np.exp(-2 * (np.pi * f * rise / 2.563) ** 2) / f
    times = np.geomspace(rise / 10, 2e-4 - middle, 300)
    own = [
        z[0].real / 2 + np.trapezoid((spectrum * np.exp(2j * np.pi * f * x)).imag, f) / np.pi for x in times
    ]
    return t - middle, volts, times, np.array(own)


def main():
    warnings.simplefilter("ignore")
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    cases = (
        ("backplane, differential step", backplane, 1e9, "ns", 1, "V"),
        ("power rail, droop for 1 A", rail, 1e6, "µs", 1e3, "mV"),
    )
    for axes, (name, case, per_second, time, per_volt, unit) in zip(
        figure.subplots(1, 2), cases, strict=True
    ):
        t, volts, own_t, own = case()
        worst, late = abs(np.interp(own_t, t, volts) - own).max() / abs(own).max(), volts[t > 0.5 * t[-1]]
        print(f"{name}: worst difference {worst:.1%} of the peak")
        print(f"    ends at {volts[-1] * per_volt:.4g} {unit}, and the data at {own[-1] * per_volt:.4g}")
        print(f"    moves by {np.ptp(late) / abs(volts).max():.2%} in the second half")
        axes.plot(own_t * per_second, own * per_volt, color="0.7", linewidth=4, label="data")
        axes.plot(t * per_second, volts * per_volt, linewidth=1.2, label="netlist in ngspice")
        axes.set(title=name, xlabel=time, ylabel=unit)
        if case is rail:
            axes.set(xscale="log", xlim=own_t[[0, -1]] * per_second)
    axes.legend(frameon=False)
    if sys.argv[1:]:
        figure.savefig(sys.argv[1], dpi=90)


if __name__ == "__main__":
    main()
