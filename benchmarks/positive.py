"""Positive ladders for the corpus's antennas and for made-up noisy ones: accuracy, rounding and CPU time.

python benchmarks/positive.py [COUNT [FIRST_SEED]]
"""

import sys
import time
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

import synth

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support import CORPUS, ngspice
from support.antennas import noisy_antenna


def rms(difference):
    return float(np.sqrt(np.mean(abs(difference) ** 2)))


def rounded(circuit, digits):
    return replace(
        circuit, elements=[replace(e, value=float(f"{e.value:.{digits}g}")) for e in circuit.elements]
    )


def measure(data):
    start = time.process_time()
    model = synth.fit(data)
    fitted = time.process_time()
    circuit = synth.synthesize(model, topology="positive")
    seconds = time.process_time() - fitted
    netlist, f = synth.export(circuit, name="dut"), data.f[:: len(data.f) // 20]
    spice = abs(ngspice.s_parameters(netlist, model.z0, f) - model.s(f)).max()
    peak = abs(ngspice.pulse_response(netlist, model.z0 / 50, 1 / f[-1])[1]).max()
    errors = [rms(c.s(data.f) - data.s) for c in (model, circuit, rounded(circuit, 6), rounded(circuit, 4))]
    figures = " ".join(f"{error:9.2e}" for error in (*errors, spice))
    sizes = f"{model.order:5} {len(circuit.elements):5}"
    return f"{sizes} {figures} {peak:6.2f} {fitted - start:6.2f} {seconds:6.2f}"


if __name__ == "__main__":
    warnings.simplefilter("ignore", synth.SynthWarning)
    count, first = (*map(int, sys.argv[1:]), *(40, 0)[len(sys.argv) - 1 :])
    cases = [synth.read(path) for path in sorted(CORPUS.glob("antenna/*"))]
    print(f"{'':24} order parts   fit RMS   circuit  6 digits  4 digits   ngspice  pulse  fit s  ladder s")
    for data in cases + [noisy_antenna(seed) for seed in range(first, first + count)]:
        try:
            print(f"{data.name:24} {measure(data)}", flush=True)
        except (synth.SynthError, AssertionError) as error:
            print(f"{data.name:24} FAILED: {error}", flush=True)
