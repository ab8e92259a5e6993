"""Time and memory to read a 100 MB Touchstone file, beside scikit-rf.

    python benchmarks/reading.py [MEGABYTES]

Each reader runs in a process of its own. Time is CPU time, and memory is how far the peak resident size
rises above that after the imports. The status is 1 if rf-synth is slower, or needs five times the file.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

MOST_MEMORY = 5  # times the size of the file
# Ports, the form of the values, and their format. Short numbers are the hardest case for memory.
CASES = [(1, "RI", "%.6f"), (2, "DB", "%.9e"), (4, "MA", "%.6f"), (32, "RI", "%.15e")]


def write_file(path, ports, form, number, megabytes):
    """Seeded random values in the standard layout."""
    rng = np.random.default_rng(ports)
    pair = f" {number} {number}"
    row = [pair * min(4, ports - start) for start in range(0, ports, 4)]
    record = "%d" + (pair * ports**2 if ports <= 2 else "\n".join(row * ports)) + "\n"
    with path.open("w") as file:
        size, f = file.write(f"# Hz S {form} R 50\n"), 1_000_000
        while size < megabytes * 1e6:
            for values in rng.uniform(0, 1 / ports, (1 + 5000 // ports**2, 2 * ports**2)).tolist():
                f += 1000
                size += file.write(record % (f, *values))


def peak_bytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def read_once(reader, path):
    import skrf

    from synth import read

    before, start = peak_bytes(), time.process_time()
    if reader == "rf-synth":
        network = read(path)
    else:
        network = skrf.Network()
        network.read_touchstone(path)
    seconds, memory = time.process_time() - start, peak_bytes() - before
    print(json.dumps([seconds, memory, float(network.s.real.sum())]))


def measure(reader, path):
    """Seconds, memory as a multiple of the file's size, and a checksum of the values."""
    run = subprocess.run([sys.executable, __file__, reader, path], capture_output=True, check=True)
    seconds, memory, checksum = json.loads(run.stdout)
    return seconds, memory / path.stat().st_size, checksum


def main(megabytes):
    print(f"{megabytes:g} MB file      rf-synth         scikit-rf")
    met = True
    for ports, form, number in CASES:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / f"large.s{ports}p"
            write_file(path, ports, form, number, megabytes)
            ours, theirs = measure("rf-synth", path), measure("scikit-rf", path)
        np.testing.assert_allclose(ours[2], theirs[2], rtol=1e-9)
        figures = "   ".join(f"{seconds:5.2f} s {memory:4.1f} ×" for seconds, memory, _ in (ours, theirs))
        print(f"{ports:2}-port {form} {number:5} {figures}", flush=True)
        met &= ours[0] <= theirs[0] and ours[1] < MOST_MEMORY
    return 0 if met else 1


if __name__ == "__main__":
    if len(sys.argv) == 3:
        read_once(*sys.argv[1:])
    else:
        sys.exit(main(float(sys.argv[1]) if sys.argv[1:] else 100))
