"""1000 bits at 10 Gb/s through each channel of the corpus in ngspice, with and without delays in the model.

    python benchmarks/bits.py [--models FOLDER] [WORD...]      the channels whose path holds a word

The bits are PRBS-10 with edges of 40 ps, into matched ports, and differential for a pair. ngspice has its
default options and a step of 1/32 bit; its time is CPU time. The eye's height is set beside the data's, which
adds up the data's own response to each of the same bits. So is the model's, computed in the same way: the
rest is the simulator's error. Fits are kept in FOLDER, and those found there are used again.
"""

import argparse
import resource
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import synth
from synth.responses.eyes import RISE, measured_eye, prbs, pulse
from synth.responses.probes import probe_for

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support import CORPUS, ngspice

CHANNELS = (
    "channel/backplane_700mm.s4p",
    "channel/cable_28dB.s4p",
    "channel/pcie_lane.s4p",
    "line/stripline_238mm.s2p",
)
RATE, BITS, STEP = 10e9, prbs()[:1000], 1e-10 / 32
RAMP = RISE / 2.563 * 12**0.5 / RATE  # as wide, by its variance, as the Gaussian edge of the data's response
START = 1 / RATE  # the middle of the first edge


def source(amplitude):
    levels = amplitude * np.r_[0, BITS - 0.5, 0]
    edges = np.flatnonzero(np.diff(levels))
    corners = [(START + k / RATE + (side - 0.5) * RAMP, levels[k + side]) for k in edges for side in (0, 1)]
    return "dc 0 pwl(0 0\n+ " + "\n+ ".join(f"{t:.9g} {volts:.9g}" for t, volts in corners) + ")"


def simulated(netlist, probe, z0, end):
    """ngspice's CPU seconds, and the times with the wave that `probe` takes."""
    inputs, outputs = (list(dict.fromkeys(ports)) for ports in (probe.columns, probe.rows))
    lines = [f"x1 {' '.join(f'n{k}' for k in range(len(z0)))} dut", f"vin in 0 {source(2)}"]
    lines += [f"r{k} n{k} {f's{k}' if k in inputs else 0} {ohms}" for k, ohms in enumerate(z0)]
    lines += [f"e{k} s{k} 0 in 0 {(-1) ** n / len(inputs)}" for n, k in enumerate(inputs)]
    volts = " ".join(f"v(n{k})" for k in outputs)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    table = ngspice.run(netlist, lines, [f"save {volts}", f"tran {STEP} {end}", f"wrdata out {volts}"], 3600)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return seconds, table[:, 0], table[:, 1:] @ [1, -1][: len(outputs)]


def computed(subject, probe):
    """The times and the wave, and the time at which one bit peaks."""
    one = pulse(subject, probe, RATE)
    arrival = START + one.t[abs(one.values).argmax()]
    t = np.arange(0, arrival + (len(BITS) + 2) / RATE, STEP / 2)
    bits = enumerate(BITS - 0.5)
    return t, sum(bit * np.interp(t - START - k / RATE, one.t, one.values, 0, 0) for k, bit in bits), arrival


def height(t, wave, arrival):
    return measured_eye("", lambda times: np.interp(times, t, wave), BITS, RATE, arrival).height


def fitted(data, delays, path):
    if not path.exists():
        synth.fit(data, delays=delays).save(path)
    return synth.load_model(path)


def main(words, folder):
    warnings.simplefilter("ignore", synth.SynthWarning)
    print(f"{'':36} states lines elements  steps seconds     eye    error  of the model")
    for path in (Path(path) for path in CHANNELS if any(word in path for word in words or [""])):
        data = synth.read(CORPUS / path)
        probe = probe_for(data, None)
        t, wave, arrival = computed(data, probe)
        wanted, times = height(t, wave, arrival), []
        for delays, label in ((True, "delays"), (False, "no_delays")):
            model = fitted(data, delays, folder / f"{path.stem}_{label}.json")
            circuit = synth.synthesize(model, noise=False)
            seconds, *found = simulated(synth.export(circuit), probe, data.z0[0].real, t[-1])
            eye, counts = height(*found, arrival), circuit.counts
            size = f"{counts['C']:6} {counts.get('T', 0):5} {len(circuit.elements):8} {len(found[0]):6}"
            errors = f"{eye / wanted - 1:+8.1%} {height(*computed(model, probe)) / wanted - 1:+8.1%}"
            print(f"{path.name:24} {label:11} {size} {seconds:7.1f} {eye:7.4f} {errors}", flush=True)
            times.append(seconds)
        print(f"{'':24} time with delays over that without: {times[0] / times[1]:.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("words", nargs="*")
    parser.add_argument("--models", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        main(arguments.words, arguments.models or Path(scratch))
