"""The coupling matrices of computed band-passes, which are detuned, noisy and behind cables.

python benchmarks/bandpass.py
"""

import sys
import time
from itertools import product
from pathlib import Path

import synth

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.filters import coupled_filter

PLAIN = [(order, [], detuning) for order in range(2, 9) for detuning in (0.15, 0.4)]
CROSSED = [(3, [(1, 3, 0.3)]), (4, [(1, 4, -0.2)]), (4, [(1, 4, 0.15)]), (6, [(2, 5, -0.15)])]

if __name__ == "__main__":
    worst, slowest, missed = dict.fromkeys(("f", "k", "Qe", "Qu"), 0.0), 0.0, 0
    filters = list(product([*PLAIN, *((*each, 0.1) for each in CROSSED)], range(3)))
    for seed, (shape, _) in enumerate(filters, 5000):
        (data, truth), start = coupled_filter(seed, *shape), time.process_time()
        found = synth.extract(data, circuit="filter", order=shape[0])
        slowest = max(slowest, time.process_time() - start)
        if set(found.values) != set(truth):
            missed += 1
            print(f"seed {seed}, {shape}: {sorted(found.values)}", *found.cautions)
            continue
        for name, value in truth.items():
            kind = name.rstrip("0123456789")
            worst[kind] = max(worst[kind], abs(found.values[name] / value - 1))
    print(f"{len(filters) - missed} of {len(filters)} have the right couplings; at most {slowest:.1f} s each")
    print(", ".join(f"{kind} within {error:.3%}" for kind, error in worst.items()))
