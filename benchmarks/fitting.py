"""`synth.fit` beside scikit-rf on the corpus, both with their defaults, and the time of a small command.

    python benchmarks/fitting.py [core | delay | large]

Time is the wall time of the fit and its passivity repair. Memory is the peak of the whole process. Gain is
the largest singular value of S on a dense sweep. Linux only.
"""

import csv
import subprocess
import sys
import tempfile
import time
import warnings

import numpy as np
from measuring import CAP_BYTES, CAP_SECONDS, CORPUS, HEADER, measured, networks

import synth


def cases(group):
    if group == "large":
        yield from ((f"power plane, {ports} ports", networks.power_plane(ports)) for ports in (32, 100))
        return
    for case in csv.DictReader((CORPUS / "cases.tsv").read_text().splitlines(), delimiter="\t"):
        if case["group"] == group:
            yield case["path"].split("/")[-1], synth.read(CORPUS / case["path"])


def command_seconds():
    """The least of five runs of the whole command on a small one-port."""
    times = []
    with tempfile.TemporaryDirectory() as folder:
        arguments = ["fit", CORPUS / "antenna" / "ring_slot_measured.s1p", "-o", f"{folder}/a.cir"]
        for _ in range(5):
            start = time.perf_counter()
            subprocess.run([sys.executable, "-m", "synth", *arguments], check=True, capture_output=True)
            times.append(time.perf_counter() - start)
    return min(times)


def main(group="core"):
    warnings.simplefilter("ignore", synth.SynthWarning)
    print(f"{'':24} {'rf-synth':38}   scikit-rf\n{'':24} {HEADER}   {HEADER}   ratio")
    ratios, many_ports, with_gain = [], [], np.zeros(2, int)
    for name, data in cases(group):
        ours, theirs = measured("rf-synth", data), measured("scikit-rf", data)
        if theirs is None:
            print(f"{name:24} {ours}   none in {CAP_SECONDS} s and {CAP_BYTES >> 30} GB", flush=True)
            continue
        ratios.append(theirs.seconds / ours.seconds)
        many_ports += ratios[-1:] * (data.nports >= 6)
        with_gain += [ours.gain > 1 + 1e-9, theirs.gain > 1 + 1e-9]
        print(f"{name:24} {ours}   {theirs} {ratios[-1]:7.1f}", flush=True)
    for label, values in (("all", ratios), ("six ports or more", many_ports)):
        if values:
            print(f"Geometric mean of the ratios, {label}: {np.exp(np.log(values).mean()):.1f}")
    print(f"Left with gain, of {len(ratios)}: rf-synth {with_gain[0]}, scikit-rf {with_gain[1]}")
    print(f"synth fit on a small one-port, start to end: {command_seconds():.2f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
