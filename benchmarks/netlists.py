"""Our netlists beside scikit-rf's for the same files: elements, and the time and error of a transient.

    python benchmarks/netlists.py [WORD...]      the corpus's core cases whose path holds a word

Each tool fits with its defaults. scikit-rf runs in a process of its own, under a cap on time and memory,
and without its passivity repair, which changes no element count. The transient is a train of 1 V pulses into
matched ports, 1000 periods of the top frequency long; its time is ngspice's CPU time, the least of three
runs. Its error is the largest difference, in the first 100 periods, from a run with steps 20 times as fine.
"""

import csv
import multiprocessing
import resource
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from skrf.vectorFitting import VectorFitting

import synth

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support import CORPUS, ngspice

PEER_SECONDS, PEER_BYTES = 60, 4 << 30


def write_peer_netlist(data, path):
    resource.setrlimit(resource.RLIMIT_AS, (PEER_BYTES, PEER_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (PEER_SECONDS, PEER_SECONDS))
    warnings.simplefilter("ignore")
    fit = VectorFitting(data)
    fit.auto_fit()
    fit.write_spice_subcircuit_s(str(path), fitted_model_name="dut")


def peer_netlist(data):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "peer.sp")
        process = multiprocessing.Process(target=write_peer_netlist, args=(data, path))
        process.start()
        process.join()
        return None if process.exitcode else path.read_text()


def transient(netlist, data, periods, steps=4):
    """ngspice's CPU seconds, and the times with the voltages of the first and the last port."""
    t = 1 / data.f[-1]
    lines, volts = ngspice.bench(
        f"dc 0 pulse(0 1 {2 * t} {2 * t} {2 * t} {18 * t} {40 * t})", data.z0[0].real
    )
    probes = f"{volts[0]} {volts[-1]}"
    commands = [f"save {probes}", f"tran {t / steps} {periods * t}", f"wrdata out {probes}"]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    table = ngspice.run(netlist, lines, commands)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, table


def measure(netlist, data):
    """Capacitors (one a state), elements, seconds, and the error in volts."""
    letters = [line[0] for line in netlist.splitlines() if line[:1].isalpha()]
    seconds = min(transient(netlist, data, 1000)[0] for _ in range(3))
    coarse, fine = (transient(netlist, data, 100, steps)[1] for steps in (4, 80))
    error = max(abs(coarse[:, k] - np.interp(coarse[:, 0], fine[:, 0], fine[:, k])).max() for k in (1, 2))
    return letters.count("C"), len(letters), seconds, error


def main(words):
    warnings.simplefilter("ignore", synth.SynthWarning)
    cases = csv.DictReader((CORPUS / "cases.tsv").read_text().splitlines(), delimiter="\t")
    paths = [c["path"] for c in cases if c["group"] == "core" and any(w in c["path"] for w in words or [""])]
    header, row = "states elements seconds error V", "{:6} {:8} {:7.3f} {:7.1e}"
    print(f"{'':24} {'rf-synth':31}   scikit-rf\n{'':24} {header}   {header}")
    ratios = []
    for path in paths:
        data = synth.read(CORPUS / path)
        ours, peer = measure(synth.export(synth.synthesize(synth.fit(data))), data), peer_netlist(data)
        theirs = measure(peer, data) if peer else None
        ratios += [np.divide(ours, theirs)] if theirs else []
        beside = row.format(*theirs) if theirs else "no fit within the caps"
        print(f"{Path(path).name:24} {row.format(*ours)}   {beside}", flush=True)
    if ratios:
        means = "states {:.2f}, elements {:.2f}, time {:.2f}, error {:.2f}"
        print("Ours over scikit-rf's, geometric mean:", means.format(*np.exp(np.log(ratios).mean(axis=0))))
        print(f"Ours is slower in {sum(ratio[2] > 1 for ratio in ratios)} of {len(ratios)} cases")


if __name__ == "__main__":
    main(sys.argv[1:])
