"""The calculator's plots of lines that need the field solver: interpolated, against solved at every point.

Run: python benchmarks/calculator.py
"""

import time

import numpy as np

from synth.calculator import sweep
from synth.web.calculator import calculated

BOARD = {"height": "0.508mm", "er": "3.66", "tand": "0.0037", "freq": "2.4GHz"}
CASES = {
    "coplanar, against width": ("cpw", {"width": "1.5mm", "gap": "0.15mm"}, "width"),
    "pair in 1 oz, against gap": ("coupled", {"width": "0.9mm", "gap": "0.2mm", "thickness": "1oz"}, "gap"),
    "100 Ω in 1 oz, against gap": ("coupled", {"z_diff": "100", "gap": "0.2mm", "thickness": "1oz"}, "gap"),
}
CHECKED = slice(3, None, 10)  # odd places, which are the last to be filled


def main() -> None:
    print("| plot | processor time | points solved | worst error at 13 points |\n|---|---|---|---|")
    for title, (kind, sizes, against) in CASES.items():
        events: list[dict] = []
        start = time.process_time()
        calculated(BOARD | sizes | {":kind": kind, ":against": against}, lambda to=events, **e: to.append(e))
        seconds, swept = time.process_time() - start, events[-1]["sweep"]
        solved = sweep(kind, BOARD | sizes, against, swept["values"][CHECKED])
        error = max(
            np.abs(np.divide(swept["figures"][key][CHECKED], y) - 1).max() for key, y in solved.items()
        )
        print(f"| {title} | {seconds:.1f} s | {sum('progress' in e for e in events)} of 129 | {error:.3%} |")


if __name__ == "__main__":
    main()
