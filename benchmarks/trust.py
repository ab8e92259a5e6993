"""How often the verdict of `synth.fit` is wrong, on computed ladders whose true response is known.

    python benchmarks/trust.py [FIRST:LAST]

A model is wrong if S is off by more than 0.03 anywhere in the band, and right if by less than 0.003.
"""

import sys
import warnings
from collections import Counter

import measuring  # noqa: F401 (it makes `support` importable)

import synth

from support.ladders import random_ladder, worst_error

if __name__ == "__main__":
    warnings.simplefilter("ignore", synth.SynthWarning)
    counts = Counter()
    for seed in range(*map(int, (sys.argv[1:] or ["0:1000"])[0].split(":"))):
        data, truth = random_ladder(seed)
        model = synth.fit(data)
        error, topics = (
            worst_error(model, truth, data.f),
            {caution.topic for caution in model.origin.cautions},
        )
        told = bool(topics & {"error", "between samples"})
        kind = "wrong" if error > 0.03 else "right" if error < 0.003 else "in between"
        counts[kind, told] += 1
        if (kind, told) in (("wrong", False), ("right", True)):
            print(f"seed {seed}: {kind}, off by {error:.2g}, with the cautions {sorted(topics)}", flush=True)
    print(f"{'':12} {'silent':>8} {'cautioned':>10}")
    for kind in ("right", "in between", "wrong"):
        print(f"{kind:12} {counts[kind, False]:8} {counts[kind, True]:10}")
