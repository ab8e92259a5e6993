"""An antenna matched in two bands with four parts, beside SciPy's differential evolution.

python benchmarks/matching.py

SciPy has its default settings, and evaluates a generation at once. It gets the same topologies, the same
range of values and the same few frequencies, and only those of exactly four parts. Both results are then
judged here, at 101 frequencies in each band. The status is 1 if a target is missed.
"""

import sys
import time
from pathlib import Path

import numpy as np
from scipy.optimize import differential_evolution
from threadpoolctl import threadpool_limits

from synth.ladders.parts import Parts
from synth.matching import design_match
from synth.matching.design import _pieces
from synth.matching.request import requested
from synth.matching.topologies import grown

MOST_SECONDS, LEAST_SHARE = 10, 0.87
ANTENNA = Path(__file__).resolve().parents[1] / "measurements" / "ifa" / "stub_0mm.s1p"
BANDS, PARTS, Q = [(902e6, 928e6), (1850e6, 1910e6)], 4, 50
FINE = np.concatenate([np.linspace(*band, 101) for band in BANDS])
USUAL = {"port": None, "z0": 50, "library": None, "substrate": None, "for_noise": False, "loss": 1}
REQUEST = requested(ANTENNA, BANDS, Parts(q=Q), most=PARTS, **USUAL)


def worst_share(arms, f):
    """A function of the parts' values, from the source on. An arm is (is_in_series, kinds)."""
    reflection, s = REQUEST.subject.block.s(f)[:, 0, 0], 2j * np.pi * f
    load, per_henry = 50 * (1 + reflection) / (1 - reflection), s + 2 * np.pi * REQUEST.parts.frequency / Q

    def share(values):
        voltage, current, each = load, 1, iter(np.asarray(values)[::-1, ..., None])
        for is_in_series, kinds in reversed(arms):
            own = [next(each) * per_henry if kind == "l" else 1 / (next(each) * s) for kind in kinds[::-1]]
            if is_in_series:
                voltage = voltage + current / sum(1 / z for z in own)
            else:
                current = current + voltage / sum(own)
        return (200 * load.real / abs(voltage + 50 * current) ** 2).min(axis=-1)

    return share


def with_synth():
    design = design_match(ANTENNA, BANDS, parts=PARTS, q=Q)
    arms = [
        (type(block).__name__ == "Series", "".join(kind for kind in "lc" if getattr(block, kind)))
        for block in design.cascade.blocks[:-1]
    ]
    return worst_share(arms, FINE)(list(design.free.values()))


def with_scipy():
    pieces, topologies, shares = _pieces(REQUEST), [()], []
    for _ in range(PARTS):
        topologies = sorted({new for old in topologies for new in grown(old, pieces)})
    for topology in topologies:
        arms = [pieces[k].arm for k in topology]
        bounds = np.log([pieces[0].choices[kind] for arm in arms for kind in arm.kinds])
        rough = worst_share(arms, REQUEST.rough)
        found = differential_evolution(
            lambda logs, rough=rough: -rough(np.exp(logs)),
            bounds,
            rng=0,
            vectorized=True,
            updating="deferred",
        )
        shares.append(worst_share(arms, FINE)(np.exp(found.x)))
    print(f"{len(topologies)} topologies")
    return max(shares)


def timed(function):
    start = time.process_time()
    with threadpool_limits(1):
        share = function()
    return time.process_time() - start, share


if __name__ == "__main__":
    rows = {"rf-synth": timed(with_synth), "SciPy": timed(with_scipy)}
    print("          CPU s  worst share")
    for name, (seconds, share) in rows.items():
        print(f"{name:8} {seconds:6.2f} {share:12.4f}")
    print(f"Targets: {MOST_SECONDS} s, and a share of {LEAST_SHARE}.")
    sys.exit(int(rows["rf-synth"][0] > MOST_SECONDS or rows["rf-synth"][1] < LEAST_SHARE))
