"""Positive ladders for the corpus's antennas and for made-up noisy ones: accuracy, rounding and CPU time.

python benchmarks/positive.py [COUNT [FIRST_SEED]] takes COUNT made-up antennas of each kind. A ladder is
"met" if its RMS error is within 0.01, or twice that of the better of a passive and an unconstrained fit.
"""

import sys
import time
import warnings
from pathlib import Path

import numpy as np

import synth
from synth.synthesis.positive import rounded

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support import CORPUS, ngspice
from support.antennas import KINDS, antenna_of_kind, noisy_antenna

HEADER = "order parts  best fit   circuit  6 digits  4 digits   ngspice  pulse ladder s"


def measure(data):
    """A row of figures, and whether the limit is met as written, with six digits, and with four."""
    model = synth.fit(data)
    best = min(model.origin.rms, synth.fit(data, passive=False).origin.rms)
    start = time.process_time()
    circuit = synth.synthesize(model, topology="positive")
    seconds = time.process_time() - start
    netlist, f = synth.export(circuit, name="dut"), data.f[:: 1 + len(data.f) // 20]
    spice = abs(ngspice.s_parameters(netlist, model.z0, f) - model.s(f)).max()
    peak = abs(ngspice.pulse_response(netlist, model.z0 / 50, 1 / f[-1])[1]).max()
    circuits = (circuit, rounded(circuit, 6), rounded(circuit, 4))
    errors = np.sqrt([np.mean(abs(c.s(data.f) - data.s) ** 2) for c in circuits])
    figures = " ".join(f"{error:9.2e}" for error in (best, *errors, spice))
    row = f"{model.order:5} {len(circuit.elements):5} {figures} {peak:6.2f} {seconds:8.2f}"
    return row, errors <= max(0.01, 2 * best)


def report(cases):
    met = np.zeros(3, int)
    for data in cases:
        try:
            row, within = measure(data)
        except (synth.SynthError, AssertionError) as error:
            row, within = f"FAILED: {error}", np.zeros(3, bool)
        met += within
        print(f"{data.name:24} {row}{'' if within[0] else '  missed'}", flush=True)
    print(f"Of {len(cases)}, met: {met[0]} as written, {met[1]} with six digits, {met[2]} with four\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    count, first = (*map(int, sys.argv[1:]), *(10, 0)[len(sys.argv) - 1 :])
    seeds = range(first, first + count)
    print(f"{'':24} {HEADER}")
    report([synth.read(path) for path in sorted(CORPUS.glob("antenna/*"))])
    report([*map(noisy_antenna, seeds), *(antenna_of_kind(k, seed)[0] for k in KINDS for seed in seeds)])
