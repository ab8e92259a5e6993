"""The whole `synth fit` on a small file, beside a Python that only imports NumPy and SciPy's linear algebra.

    python benchmarks/startup.py [RUNS]

The two take turns, and the median CPU time of each counts. The status is 1 if the ratio is 2 or more.
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
MOST = 2


def cpu_seconds(*arguments):
    # Idle BLAS threads spin, which would count as work. An installed package has its bytecode.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *arguments], cwd=ROOT, env=environment, capture_output=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main(runs):
    with tempfile.TemporaryDirectory() as folder:
        fit = ("-m", "synth", "fit", "measurements/ifa/stub_0mm.s1p", "-o", Path(folder, "model.cir"))
        turns = [
            (cpu_seconds(*fit), cpu_seconds("-c", "import numpy, scipy.linalg")) for _ in range(runs + 1)
        ]
    ours, bare = map(statistics.median, zip(*turns[1:], strict=True))  # the first turn compiles the modules
    print(f"synth fit {ours:.3f} s, the imports alone {bare:.3f} s: {ours / bare:.2f} times")
    return 0 if ours < MOST * bare else 1


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 15))
