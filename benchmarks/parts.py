"""Named circuits for computed parts of every kind and for the corpus's parts: accuracy and CPU time.

python benchmarks/parts.py [COUNT [FIRST_SEED]] draws COUNT parts of each kind, without noise and with 1e-3.
"""

import sys
import time
from pathlib import Path

import numpy as np

import synth

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support import CORPUS
from support.parts import MAKERS


def timed(data, **options):
    start = time.process_time()
    return synth.extract(data, **options), time.process_time() - start


def computed(maker, seeds, noise):
    """How often the kind and the parts are the true ones, and the error of each part's worst value."""
    right, errors, seconds = 0, [], []
    for seed in seeds:
        r = np.random.default_rng(seed)
        part = maker(r)
        circuit, spent = timed(part.sampled(r, noise), length=part.length)
        found = circuit.values | circuit.figures
        right += circuit.kind == part.kind and all(found.get(name) for name in part.truth)
        errors.append(max(abs((found.get(name) or 0) / value - 1) for name, value in part.truth.items()))
        seconds.append(spent)
    figures = f"{np.median(errors):9.1e} {max(errors):9.1e} {np.median(seconds):6.1f} {max(seconds):6.1f}"
    print(f"{maker.__name__:20} {noise:6g} {right:5}/{len(seeds)} {figures}", flush=True)


def main(count=10, first=0):
    print(f"{'part':20}  noise    found    median     worst  CPU s   most")
    for maker in MAKERS:
        for noise in (0, 1e-3):
            computed(maker, range(first, first + count), noise)
    for path in sorted(CORPUS.glob("component/*")):
        try:
            circuit, seconds = timed(path)
        except synth.InputError as error:
            print(f"{path.name}: {error}")
        else:
            print(f"{path.name}, {seconds:.1f} s:", *(text for _, text in circuit.fields()[:3]), sep="\n  ")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
