"""How time and memory grow with samples, order and ports, up to ten times the usual size.

    python benchmarks/scaling.py [--peer]

Each series ends with the power of its size that time and memory follow, from its first row to its last.
Memory there is the peak above that of a trivial fit. --peer puts scikit-rf beside each row. Linux only.
"""

import sys

import numpy as np
from measuring import HEADER, measured, networks


def line(samples, turns):
    """A matched lossy line whose phase makes so many turns. Each takes a pair of poles."""
    return networks.lossy_line(np.linspace(1e7, 1e10, samples), turns / 1e10, z0=50)


SERIES = {
    "samples": {size: lambda size=size: line(size, 15) for size in (2000, 6000, 20000)},
    "turns": {size: lambda size=size: line(4000, size) for size in (25, 80, 250)},
    "ports": {size: lambda size=size: networks.power_plane(size) for size in (10, 32, 100)},
}


def main(peer):
    idle = measured("rf-synth", line(20, 0.1)).megabytes
    for name, series in SERIES.items():
        print(f"{name:8} {HEADER}" + f"   {HEADER} (scikit-rf)" * peer)
        rows = []
        for size, make in series.items():
            data = make()
            ours = measured("rf-synth", data)
            rows.append([size, ours.seconds, max(ours.megabytes - idle, 1)])
            beside = f"   {measured('scikit-rf', data) or 'none within the caps'}" if peer else ""
            print(f"{size:8} {ours}{beside}", flush=True)
        size, seconds, memory = np.log(np.divide(rows[-1], rows[0]))
        print(f"time grows as {name}^{seconds / size:.1f}, and memory as {name}^{memory / size:.1f}\n")


if __name__ == "__main__":
    main("--peer" in sys.argv)
