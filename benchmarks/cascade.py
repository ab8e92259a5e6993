"""Twenty blocks at 10,001 frequencies, against scikit-rf's media and `**`: time, and the largest difference.

python benchmarks/cascade.py [REPEATS]

Both sides start from the same numbers and end with a `skrf.Network`, so making the lines is timed too. Each
time is the least CPU time of REPEATS runs. The status is 1 if a target is missed.
"""

import sys
import time
from functools import reduce
from operator import pow as cascaded

import numpy as np
from skrf import Frequency
from skrf.media import DefinedGammaZ0, MLine

from synth.cascade import Cascade, IdealLine, OpenStub, Section, Series, ShortStub, Shunt
from synth.lines import Microstrip, Substrate, dispersion

LEAST_RATIO, LARGEST_DIFFERENCE = 50, 1e-9
C0, LOSS = 299_792_458.0, 2.0  # m/s, dB/m
HEIGHT, ER = 0.78e-3, 2.17
F = np.linspace(0.1e9, 12e9, 10_001)
KINDS = ["line", "open stub", "line", "inductor", "line", "short stub", "line", "capacitor"]


def recipe(count=20):
    """Each block's kind, impedance, permittivity, and length. A part's value follows from the last."""
    random = np.random.default_rng(0)
    sizes = random.uniform([30, 1.5, 2e-3], [110, 4, 9e-3], (count, 3)).tolist()
    return [(KINDS[index % len(KINDS)], *size) for index, size in enumerate(sizes)]


def with_synth(blocks):
    def block(kind, z0, eps_eff, length):
        if kind == "inductor":
            return Series(l=length * 1e-7)
        if kind == "capacitor":
            return Shunt(c=length * 4e-11)
        form = {"line": Section, "open stub": OpenStub, "short stub": ShortStub}[kind]
        return form(IdealLine(z0, eps_eff, loss=LOSS), length)

    return Cascade(block(*values) for values in blocks).network(F)


def with_scikit_rf(blocks):
    sweep = Frequency.from_f(F, unit="Hz")
    ports = DefinedGammaZ0(sweep, z0=50)

    def block(kind, z0, eps_eff, length):
        if kind == "inductor":
            return ports.inductor(length * 1e-7)
        if kind == "capacitor":
            return ports.shunt_capacitor(length * 4e-11)
        gamma = LOSS * np.log(10) / 20 + 2j * np.pi * F * eps_eff**0.5 / C0
        medium = DefinedGammaZ0(sweep, z0_port=50, z0=z0, gamma=gamma)
        form = {
            "line": medium.line,
            "open stub": medium.shunt_delay_open,
            "short stub": medium.shunt_delay_short,
        }
        return form[kind](length, unit="m")

    return reduce(cascaded, (block(*values) for values in blocks))


def microstrip_with_synth(blocks):
    dispersion._shared.cache_clear()  # no run may profit from the one before
    board = Substrate(HEIGHT, ER, conductivity=np.inf)
    return Cascade(Section(Microstrip(0.1 / z0, board), length) for _, z0, _, length in blocks).network(F)


def microstrip_with_scikit_rf(blocks):
    sweep = Frequency.from_f(F, unit="Hz")
    board = {"h": HEIGHT, "ep_r": ER, "t": None, "tand": 0, "diel": "frequencyinvariant"}
    lines = (MLine(sweep, z0_port=50, w=0.1 / z0, **board).line(length, "m") for _, z0, _, length in blocks)
    return reduce(cascaded, lines)


def timed(function, blocks, repeats):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        network = function(blocks)
        times.append(time.process_time() - start)
    return min(times), network.s


def compare(label, *sides, repeats):
    (ours, s), (theirs, expected) = (timed(side, recipe(), repeats) for side in sides)
    ratio, difference = theirs / ours, abs(s - expected).max()
    print(f"{label:24} {ours * 1e3:8.1f} {theirs * 1e3:10.0f} {ratio:6.0f} {difference:11.1e}")
    return ratio, difference


if __name__ == "__main__":
    repeats = int(sys.argv[1]) if len(sys.argv) > 1 else 5
    print(f"{'CPU ms':24} rf-synth  scikit-rf  ratio  difference")
    rows = [
        compare("lines, stubs and parts", with_synth, with_scikit_rf, repeats=repeats),
        compare("dispersive microstrip", microstrip_with_synth, microstrip_with_scikit_rf, repeats=repeats),
    ]
    print(f"Targets: a ratio of {LEAST_RATIO}, and a difference of {LARGEST_DIFFERENCE:g}.")
    sys.exit(int(any(ratio < LEAST_RATIO or difference > LARGEST_DIFFERENCE for ratio, difference in rows)))
